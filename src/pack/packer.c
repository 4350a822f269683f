#include "pack/packer.h"

#include "base/region.h"
#include "pack/broken_lines.h"
#include "pack/drafter.h"
#include "pack/reading_choice.h"
#include "pack/segment_writer.h"

#include <stdlib.h>

/* A document whose row is not written yet. */
typedef struct pending {
    wh_kept_document kept;
    uint64_t end; /* in the stream; UINT64_MAX while it is open */
    uint64_t drafted_bytes;
    wh_syntax syntax;
    bool is_abandoned, is_too_deep, has_broken_line;
} pending;

/* Text passes through three places, in the order of the stream:
 *
 *     ... stored | drafted | the running wave | the filling wave | the caller's ...
 *
 * `documents` has every document with text in the middle three. Their ids are consecutive, and the
 * first is that of the draft's first piece. A document can have text in all of them. */
struct wh_packer {
    wh_settings settings;
    wh_staging *staging;
    wh_meter *meter;
    wh_pool *pool;
    wh_drafter *drafter;
    wh_directory directory; /* the pieces drafted so far */

    WH_ARRAY(pending) documents;
    uint64_t next_id;
    size_t document_bytes, filling_document_bytes; /* their memory: all, and since the last wave */
    uint8_t last_byte;                             /* of the open document */
    wh_reading_chooser chooser;
    bool awaits_head; /* the open document has no syntax yet, so its text is held back */
    wh_buffer head;

    wh_wave waves[2];
    wh_wave *running, *filling; /* `running` may be NULL */
};

wh_status wh_packer_new(const wh_pack_options *options, wh_staging *staging, wh_meter *meter,
                        wh_packer **out)
{
    wh_packer *const packer = calloc(1, sizeof *packer);
    if (!packer) return wh_fail_nomem();
    packer->staging = staging;
    packer->meter = meter;
    packer->chooser.options = options;
    packer->next_id = staging->catalog.root.next_document;
    packer->filling = &packer->waves[0];
    packer->filling->first_document = packer->next_id;
    wh_status status = wh_settings_from(options, &packer->settings);
    if (status == WH_OK) status = wh_pool_new(packer->settings.threads, &packer->pool);
    if (status == WH_OK) status = wh_drafter_new(&packer->settings, packer->pool, &packer->drafter);
    if (status == WH_OK)
        *out = packer;
    else
        wh_packer_free(packer);
    return status;
}

void wh_packer_free(wh_packer *packer)
{
    if (!packer) return;
    if (packer->pool) wh_pool_cancel(packer->pool);
    wh_drafter_free(packer->drafter);
    wh_pool_free(packer->pool);
    for (size_t i = 0; i < packer->documents.count; i++)
        wh_document_forget(&packer->documents.items[i].kept);
    free(packer->documents.items);
    wh_buffer_free(&packer->head);
    wh_buffer_free(&packer->chooser.first_unread);
    wh_wave_clear(&packer->waves[0]);
    wh_wave_clear(&packer->waves[1]);
    wh_directory_clear(&packer->directory);
    free(packer);
}

/* The place in `documents` of a wave's first, which is also its piece's place in the draft. It is
 * their count if that document has not begun. */
static size_t first_of(const wh_packer *packer, const wh_wave *wave)
{
    return packer->documents.count - (size_t)(packer->next_id - wave->first_document);
}

static size_t memory_of(const pending *document)
{
    return sizeof *document + sizeof(wh_piece_entry) + wh_document_bytes(&document->kept.row);
}

/* Waits for the running wave, and credits its portions to the segment and to their documents. */
static wh_status absorb_wave(wh_packer *packer)
{
    const wh_wave *const wave = packer->running;
    if (!wave) return WH_OK;
    packer->running = NULL;
    WH_TRY(wh_drafter_finish(packer->drafter));
    wh_directory *const directory = &packer->directory;
    if (directory->pieces.count == 0) {
        const pending *const first = &packer->documents.items[0];
        directory->before = (wh_piece_entry){first->drafted_bytes, first->kept.row.about.lines};
        WH_TRY(WH_PUSH(directory->pieces, (wh_piece_entry){0, 0}));
    }
    for (size_t i = 0, start = 0; i < wave->portions.count; i++) {
        const wh_portion *const portion = &wave->portions.items[i];
        const size_t index = first_of(packer, wave) + i,
                     bytes = WH_MIN(portion->end, wave->cut_bytes) - start;
        if (index == wh_piece_count(directory)) {
            const wh_piece_entry so_far = directory->pieces.items[index];
            WH_TRY(WH_PUSH(directory->pieces, so_far));
            WH_TRY(wh_readings_add_piece(&directory->readings, portion->syntax));
        }
        directory->pieces.items[index + 1].byte += bytes;
        directory->pieces.items[index + 1].line += portion->lines;
        pending *const document = &packer->documents.items[index];
        if (!document->has_broken_line)
            document->has_broken_line =
                wh_tell_of_broken_line(&packer->chooser.options->observer,
                                       &document->kept.row.about, wave, portion, start);
        document->drafted_bytes += bytes;
        document->kept.row.about.lines += portion->lines;
        document->kept.row.about.words += portion->words;
        if (portion->is_too_deep && !document->is_too_deep)
            wh_warn_too_deep(&packer->chooser, document->kept.row.about.name);
        document->is_too_deep |= portion->is_too_deep;
        start += bytes;
    }
    return WH_OK;
}

static wh_status write_ended_documents(void *context)
{
    const wh_packer *const packer = context;
    wh_staging *const staging = packer->staging;
    for (size_t i = 0; i < first_of(packer, packer->filling); i++) {
        const pending *const document = &packer->documents.items[i];
        if (!document->is_abandoned)
            WH_TRY(wh_document_add(staging->db, &staging->catalog.root, &document->kept.row));
    }
    return WH_OK;
}

/* Writes the segment, and the rows of the documents that end in it. */
static wh_status end_segment(wh_packer *packer, bool is_last)
{
    wh_staging *const staging = packer->staging;
    pending *const documents = packer->documents.items;
    wh_draft *draft = NULL;
    WH_TRY(wh_drafter_settle(packer->drafter, &draft));
    draft->meter = packer->meter;
    WH_TRY(wh_write_segment(staging, &packer->settings, packer->pool, draft, &packer->directory,
                            &(wh_segment_documents){documents[0].kept.row.about.id, is_last,
                                                    write_ended_documents, packer}));
    wh_drafter_reset(packer->drafter);
    /* The parsers and zstd leave much behind at these levels, which the next draft cannot use. */
    if (!is_last && packer->settings.level >= WH_LEVEL_BEST) wh_trim_heap();
    wh_directory_clear(&packer->directory);

    const size_t ended = first_of(packer, packer->filling);
    for (size_t i = 0; i < ended; i++) {
        if (documents[i].is_abandoned)
            WH_TRY(wh_catalog_mark_removed(&staging->catalog, documents[i].kept.row.about.id));
        packer->document_bytes -= memory_of(&documents[i]);
        wh_document_forget(&documents[i].kept);
    }
    packer->documents.count -= ended;
    memmove(documents, documents + ended, packer->documents.count * sizeof *documents);
    return wh_meter_end_segment(packer->meter);
}

static wh_status cut_wave(wh_packer *packer, bool takes_all)
{
    wh_wave *const wave = packer->filling;
    const size_t count = packer->documents.count - first_of(packer, packer->filling);
    WH_TRY(WH_RESERVE(wave->portions, count));
    WH_TRY(wh_buffer_reserve(&wave->text, 0));
    wave->portions.count = count;
    for (size_t i = 0; i < count; i++) {
        const pending *const document =
            &packer->documents.items[first_of(packer, packer->filling) + i];
        wave->portions.items[i] = (wh_portion){
            .end = (size_t)WH_MIN(document->end - packer->filling->start, wave->text.len),
            .syntax = document->syntax,
            .is_binary = strcmp(document->kept.row.about.encoding, WH_ENCODING_RAW) == 0};
    }
    WH_TRY(wh_wave_cut(wave, &packer->settings, takes_all));
    /* Documents that start in the part left over belong to the next wave alone. */
    while (!takes_all && wave->portions.count > 1 &&
           wave->portions.items[wave->portions.count - 2].end >= wave->cut_bytes)
        wave->portions.count--;
    return WH_OK;
}

/* Starts `next` with the text that `wave` left uncut. */
static wh_status carry_over(const wh_packer *packer, const wh_wave *wave, wh_wave *next)
{
    const pending *const last =
        &packer->documents.items[first_of(packer, wave) + wave->portions.count - 1];
    next->start = wave->start + wave->cut_bytes;
    next->first_document = last->kept.row.about.id + (last->end <= next->start);
    next->starts_in_atom = wave->ends_in_atom;
    next->start_state = wave->end_state;
    next->text.len = 0;
    return wh_buffer_append(&next->text, wave->text.bytes + wave->cut_bytes,
                            wave->text.len - wave->cut_bytes);
}

/* Sets the filling wave running, once the one before is drafted. With `takes_all`, no document may
 * be open. */
static wh_status submit_wave(wh_packer *packer, bool takes_all)
{
    WH_TRY(cut_wave(packer, takes_all));
    WH_TRY(absorb_wave(packer));
    if (packer->directory.pieces.count > 0 &&
        (wh_drafter_is_full(packer->drafter) ||
         packer->document_bytes > packer->settings.document_bytes))
        WH_TRY(end_segment(packer, false));

    wh_wave *const wave = packer->filling, *const next = &packer->waves[wave == &packer->waves[0]];
    WH_TRY(carry_over(packer, wave, next));
    WH_TRY(wh_drafter_start(packer->drafter, wave));
    packer->running = wave;
    packer->filling = next;
    packer->filling_document_bytes = 0;
    return WH_OK;
}

wh_status wh_packer_begin(wh_packer *packer, const wh_document_row *row)
{
    WH_TRY(WH_RESERVE(packer->documents, packer->documents.count + 1));
    pending document = {.end = UINT64_MAX};
    WH_TRY(wh_document_keep(&document.kept, row));
    wh_document_row *const kept = &document.kept.row;
    kept->about.id = packer->next_id++;
    kept->about.lines = kept->about.words = kept->text_bytes = 0;
    packer->documents.items[packer->documents.count++] = document;
    packer->document_bytes += memory_of(&document);
    packer->filling_document_bytes += memory_of(&document);
    packer->last_byte = '\n';
    packer->awaits_head = true;
    packer->head.len = 0;
    return WH_OK;
}

static wh_status append(wh_packer *packer, const uint8_t *text, size_t len)
{
    /* What wh_wave_cut() holds back comes on top, so that a full wave yields wave_bytes. */
    const size_t full = packer->settings.wave_bytes + wh_wave_reserve(&packer->settings);
    while (len > 0) {
        if (packer->filling->text.len == full) WH_TRY(submit_wave(packer, false));
        wh_buffer *const buffer = &packer->filling->text;
        const size_t part = WH_MIN(len, full - buffer->len);
        WH_TRY(wh_buffer_append(buffer, text, part));
        packer->last_byte = text[part - 1];
        text += part;
        len -= part;
    }
    return WH_OK;
}

static pending *open_document(const wh_packer *packer)
{
    return &packer->documents.items[packer->documents.count - 1];
}

static wh_status take_head(wh_packer *packer)
{
    pending *const document = open_document(packer);
    packer->awaits_head = false;
    WH_TRY(wh_buffer_reserve(&packer->head, 0));
    WH_TRY(wh_choose_syntax(&packer->chooser, &document->kept.row, packer->head.bytes,
                            packer->head.len, &document->syntax));
    packer->settings.has_readings |= document->syntax != WH_SYNTAX_PLAIN;
    return append(packer, packer->head.bytes, packer->head.len);
}

wh_status wh_packer_text(wh_packer *packer, const uint8_t *text, size_t len)
{
    open_document(packer)->kept.row.text_bytes += len;
    if (packer->awaits_head) {
        const size_t part = WH_MIN(len, WH_HEAD_BYTES - packer->head.len);
        WH_TRY(wh_buffer_append(&packer->head, text, part));
        if (packer->head.len < WH_HEAD_BYTES) return WH_OK;
        WH_TRY(take_head(packer));
        text += part;
        len -= part;
    }
    return append(packer, text, len);
}

wh_status wh_packer_set_exceptions(wh_packer *packer, wh_text exceptions)
{
    wh_kept_document *const kept = &open_document(packer)->kept;
    wh_document_row row = kept->row;
    const size_t growth = exceptions.len - row.exceptions.len;
    row.exceptions = exceptions;
    WH_TRY(wh_document_keep(kept, &row));
    packer->document_bytes += growth;
    packer->filling_document_bytes += growth;
    return WH_OK;
}

wh_status wh_packer_end(wh_packer *packer, uint64_t size, uint64_t digest)
{
    if (packer->awaits_head) WH_TRY(take_head(packer));
    /* So that no line, and no word, runs from one document into the next. */
    if (packer->last_byte != '\n') WH_TRY(append(packer, (const uint8_t *)"\n", 1));
    pending *const document = open_document(packer);
    document->kept.row.about.size = size;
    document->kept.row.digest = digest;
    document->end = packer->filling->start + packer->filling->text.len;
    const bool is_crowded =
        packer->next_id - packer->filling->first_document >= packer->settings.wave_documents ||
        packer->filling_document_bytes > packer->settings.document_bytes / 2;
    return is_crowded ? submit_wave(packer, true) : WH_OK;
}

wh_status wh_packer_abandon(wh_packer *packer)
{
    open_document(packer)->is_abandoned = true;
    return wh_packer_end(packer, 0, 0);
}

wh_status wh_packer_finish(wh_packer *packer)
{
    if (packer->filling->first_document < packer->next_id) WH_TRY(submit_wave(packer, true));
    WH_TRY(absorb_wave(packer));
    wh_announce_unread_markup(&packer->chooser);
    return packer->documents.count > 0 ? end_segment(packer, true) : WH_OK;
}
