#include "archive/salvage.h"

#include "archive/namesakes.h"
#include "archive/remains.h"
#include "base/hash.h"
#include "store/roster.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_LEAF_BYTES = 220, /* with any ending that is added, it still fits a file system's 255 */
    ENDING_BYTES = 35
};

typedef struct salvager {
    wh_triage *triage;
    const wh_extraction *how;
    wh_repair_summary *summary;
    wh_reader reader;
    size_t next_damaged;
    wh_document_ids namesakes;
    wh_roster *roster; /* of all names; NULL until one must be made up */
    wh_roster_entry entry;
    wh_buffer name, path;
    wh_digest *digest;

    /* The damaged document in hand. */
    wh_kept_document old;
    const char *shown;
    wh_document_row row; /* of what is left of it */
    uint64_t offset;     /* in its text: all before is saved or named as lost */
    uint32_t mark_bytes; /* that the original has before its text */
    bool has_begun, is_converted;
} salvager;

static bool is_wanted(const salvager *work, uint64_t id)
{
    return !work->how->only || wh_document_ids_hold(work->how->only, id);
}

/* ---- Names ---- */

static wh_status enrol(void *context, const wh_document_row *row)
{
    salvager *const work = context;
    WH_TRY(wh_set_path(&work->path, row->about.name));
    return wh_roster_put(work->roster, wh_string_in(&work->path), (wh_holder){.id = row->about.id});
}

static wh_status need_roster(salvager *work)
{
    if (work->roster) return WH_OK;
    WH_TRY(wh_roster_new(&work->roster));
    const wh_archive *const archive = work->triage->lenient;
    const wh_status status = wh_documents_scan(archive->db, &archive->catalog.root, enrol, work);
    return status == WH_ERR_CORRUPT ? WH_OK : status;
}

/* Gives `row` its name with `ending`, and a number between the two if another document has that. */
static wh_status rename_apart(salvager *work, wh_document_row *row, const char *ending)
{
    WH_TRY(need_roster(work));
    const char *const name = row->about.name, *const slash = strrchr(name, '/');
    const size_t folder_len = slash ? (size_t)(slash - name) + 1 : 0;
    const int len = (int)WH_MIN(WH_MIN(strlen(name), folder_len + MAX_LEAF_BYTES),
                                WH_MAX_NAME_BYTES - ENDING_BYTES);
    wh_status status = WH_OK;
    for (uint64_t number = 0; status == WH_OK; number = WH_MAX(number + 1, row->about.id)) {
        work->name.len = 0;
        WH_TRY(number ? wh_buffer_printf(&work->name, "%.*s.~%" PRIu64 "~%s", len, name, number,
                                         ending)
                      : wh_buffer_printf(&work->name, "%.*s%s", len, name, ending));
        WH_TRY(wh_set_path(&work->path, wh_string_in(&work->name)));
        status = wh_roster_first(work->roster, wh_string_in(&work->path), &work->entry);
    }
    if (status != WH_DONE) return status;
    row->about.name = wh_string_in(&work->name);
    row->origin = NULL;
    return enrol(work, row);
}

/* ---- Damaged documents ---- */

static void name_gap(salvager *work, uint64_t end)
{
    if (end <= work->offset) return;
    work->summary->lost_bytes += end - work->offset;
    wh_report(work->how->observer, WH_PROBLEM, "%s: lost bytes %" PRIu64 " to %" PRIu64 "%s",
              work->shown,
              work->offset + (work->offset || end < work->row.text_bytes ? work->mark_bytes : 0),
              end + work->mark_bytes, work->is_converted ? " of its text in UTF-8" : "");
}

static wh_status begin_remains(salvager *work)
{
    const wh_extraction *const how = work->how;
    work->has_begun = true;
    WH_TRY(rename_apart(work, &work->row, ".partial"));
    WH_TRY(how->begin(how->context, &work->row));
    wh_digest_reset(work->digest);
    wh_digest_add(work->digest, WH_UTF8_MARK, work->mark_bytes);
    work->row.about.size = work->mark_bytes;
    return how->form == WH_EXTRACT_ORIGINAL
               ? how->write(how->context, WH_UTF8_MARK, work->mark_bytes)
               : WH_OK;
}

static wh_status take_stretch(void *context, uint64_t offset, uint8_t *text, size_t len)
{
    salvager *const work = context;
    const wh_extraction *const how = work->how;
    if (offset < work->offset) return WH_OK; /* only if a directory lies */
    name_gap(work, offset);
    work->offset = offset + len;
    if (!work->has_begun) WH_TRY(begin_remains(work));
    if (how->form == WH_EXTRACT_STORED) WH_TRY(how->write(how->context, text, len));
    if (work->row.cr_lines) wh_replace_bytes(text, len, '\n', '\r');
    wh_digest_add(work->digest, text, len);
    work->row.about.size += len;
    work->summary->saved_bytes += len;
    return how->form == WH_EXTRACT_STORED ? WH_OK : how->write(how->context, text, len);
}

/* Remains stay in UTF-8: what restores another encoding exactly counts on the text being whole. */
static wh_status take_row(salvager *work, uint64_t id, char *made_up_name, size_t room)
{
    wh_document_row *const row = &work->row;
    const wh_status status = wh_document_read(work->triage->lenient->db, id, &work->old);
    if (status != WH_OK && status != WH_ERR_CORRUPT) return status;
    snprintf(made_up_name, room, "nameless-%" PRIu64, id);
    *row = status == WH_OK ? work->old.row
                           : (wh_document_row){.about = {.id = id,
                                                         .name = made_up_name,
                                                         .encoding = WH_ENCODING_UTF8,
                                                         .mode = 0600},
                                               .text_bytes = UINT64_MAX};
    const wh_text_form form = wh_form_of(row);
    work->is_converted = wh_form_is_converted(&form);
    if (work->is_converted) row->about.encoding = WH_ENCODING_UTF8;
    row->about.has_byte_order_mark &= !work->is_converted;
    row->exceptions = (wh_text){0};
    work->mark_bytes = row->about.has_byte_order_mark ? WH_UTF8_MARK_BYTES : 0;
    work->shown = row->about.name;
    work->offset = 0;
    work->has_begun = false;
    return WH_OK;
}

static void name_outcome(salvager *work, uint64_t text_bytes)
{
    const wh_observer *const observer = work->how->observer;
    const bool has_row = text_bytes != UINT64_MAX;
    if (has_row) name_gap(work, text_bytes);
    const char *const cause =
        !has_row ? "a document has lost its name, and perhaps its end"
        : work->row.about.size - work->mark_bytes == text_bytes && work->has_begun
            ? "it does not match its digest"
            : "damaged";
    if (work->has_begun)
        wh_report(observer, WH_PROBLEM, "%s: %s; what is left is saved as %s", work->shown, cause,
                  work->row.about.name);
    else
        wh_report(observer, WH_PROBLEM, "%s: %s; nothing of it is left", work->shown, cause);
    ++*(work->has_begun ? &work->summary->partial : &work->summary->lost);
}

static wh_status save_remains(salvager *work, uint64_t id)
{
    const wh_extraction *const how = work->how;
    char made_up_name[32];
    WH_TRY(take_row(work, id, made_up_name, sizeof made_up_name));
    wh_document_row *const row = &work->row;
    const uint64_t text_bytes = row->text_bytes;
    /* An empty document needs nothing of its segment. */
    const bool is_whole = text_bytes == 0 && !work->is_converted && work->mark_bytes == 0 &&
                          row->about.size == 0 && row->digest == wh_hash("", 0, 0) &&
                          !wh_document_ids_hold(&work->namesakes, id);
    wh_status status = is_whole ? how->begin(how->context, row)
                                : wh_read_remains(&work->reader, work->triage->is_lost, id,
                                                  text_bytes, take_stretch, work);
    if (work->has_begun) row->digest = wh_digest_value(work->digest);
    if (status == WH_OK && (is_whole || work->has_begun)) status = how->end(how->context, row);
    if (status != WH_OK) {
        const bool is_fatal = !how->failed || status == WH_ERR_CANCELLED || status == WH_ERR_NOMEM;
        return is_fatal ? status : how->failed(how->context, row, status);
    }
    work->summary->whole += is_whole;
    if (!is_whole) name_outcome(work, text_bytes);
    return WH_OK;
}

static wh_status save_remains_before(salvager *work, uint64_t id)
{
    const wh_document_ids *const damaged = &work->triage->damaged;
    while (work->next_damaged < damaged->count && damaged->items[work->next_damaged] < id) {
        const uint64_t next = damaged->items[work->next_damaged++];
        if (is_wanted(work, next)) WH_TRY(save_remains(work, next));
    }
    return WH_OK;
}

/* ---- Whole documents ---- */

static wh_status begin_whole(void *context, const wh_document_row *row)
{
    salvager *const work = context;
    WH_TRY(save_remains_before(work, row->about.id));
    work->row = *row;
    if (wh_document_ids_hold(&work->namesakes, row->about.id)) {
        WH_TRY(rename_apart(work, &work->row, ""));
        wh_report(work->how->observer, WH_PROBLEM,
                  "%s: a second document of this name is saved as %s", row->about.name,
                  work->row.about.name);
    }
    return work->how->begin(work->how->context, &work->row);
}

static wh_status write_whole(void *context, const void *bytes, size_t len)
{
    const salvager *const work = context;
    return work->how->write(work->how->context, bytes, len);
}

static wh_status end_whole(void *context, const wh_document_row *row)
{
    const salvager *const work = context;
    WH_TRY(work->how->end(work->how->context, &work->row));
    work->summary->whole++;
    work->summary->saved_bytes += row->text_bytes;
    return WH_OK;
}

/* They were whole a moment ago, so the fault is not theirs. A corrupt status would be taken for the
 * damage to the wreck's tables, which is expected. */
static wh_status fail_whole(void *context, const wh_document_row *row, wh_status status)
{
    const salvager *const work = context;
    if (status == WH_ERR_CORRUPT) return WH_ERR_IO;
    return work->how->failed ? work->how->failed(work->how->context, row, status) : status;
}

static wh_status save_all(salvager *work, wh_document_ids *whole)
{
    const wh_triage *const triage = work->triage;
    wh_archive *const archive = triage->lenient;
    WH_TRY(wh_digest_new(&work->digest));
    WH_TRY(wh_find_namesakes(archive->db, &archive->catalog.root, &work->namesakes));
    for (size_t i = 0; i < triage->whole.count; i++) {
        if (is_wanted(work, triage->whole.items[i]))
            WH_TRY(WH_PUSH(*whole, triage->whole.items[i]));
    }
    const wh_extraction extraction = {.only = whole,
                                      .form = work->how->form,
                                      .observer = work->how->observer,
                                      .begin = begin_whole,
                                      .write = write_whole,
                                      .end = end_whole,
                                      .failed = fail_whole,
                                      .context = work};
    const wh_status status = wh_extract(archive, &extraction);
    if (status != WH_ERR_CORRUPT) WH_TRY(status);
    return save_remains_before(work, UINT64_MAX);
}

wh_status wh_salvage(wh_triage *triage, const wh_extraction *how, wh_repair_summary *summary)
{
    salvager work = {.triage = triage,
                     .how = how,
                     .summary = summary,
                     .reader = wh_reader_for(triage->strict, 0)};
    wh_document_ids whole = {0};
    const wh_status status = save_all(&work, &whole);
    free(whole.items);
    wh_reader_close(&work.reader);
    free(work.namesakes.items);
    wh_roster_free(work.roster);
    wh_buffer_free(&work.entry.path);
    wh_buffer_free(&work.name);
    wh_buffer_free(&work.path);
    wh_digest_free(work.digest);
    wh_document_forget(&work.old);
    return status;
}
