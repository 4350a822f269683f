#include "read/extract.h"

#include "base/hash.h"
#include "read/feed.h"
#include "read/selection.h"
#include "text/encoding/exceptions.h"
#include "text/encoding/restorer.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>

enum {
    BATCH_DOCUMENTS = 8192,
    BATCH_NAME_BYTES = 4 << 20,
    CONVERTED_BYTES = 256 << 10 /* of text at a time, since the original can be much longer */
};

/* NOLINTNEXTLINE(misc-redundant-expression): two layers each set one of the limits. */
_Static_assert(WH_EXCEPTIONS_LIMIT <= WH_MAX_EXCEPTION_BYTES, "a row must hold any exceptions");

/* How one document's text becomes output. */
typedef struct recipe {
    wh_kept_document document;
    bool is_whole, writes_mark;
    bool stops_early; /* before the end of the text */
    wh_edition edition;
    uint64_t unwanted_text; /* at the start: restored only for what that teaches the restorer */
    uint64_t skip, keep;    /* of the restored bytes */
} recipe;

typedef struct extractor {
    wh_archive *archive;
    const wh_extraction *how;
    wh_feed *feed;
    wh_digest *digest;
    wh_buffer text, restored;
    uint64_t done_bytes, written;
    WH_ARRAY(recipe) recipes;
    WH_ARRAY(wh_stream_range) ranges; /* one for each recipe */
    size_t name_bytes;
} extractor;

static wh_status plan_lines(const extractor *work, const wh_document_row *row, wh_extent extent,
                            wh_stream_range *range)
{
    wh_reader *const reader = wh_feed_reader(work->feed);
    const uint64_t first = WH_MAX(work->how->from, 1), last = work->how->to, text_end = range->end;
    if (first > last || first > row->about.lines) {
        range->end = range->start;
        return WH_OK;
    }
    if (first > 1)
        WH_TRY(wh_reader_line_start(reader, extent.first_line + first - 1, &range->start));
    if (last < row->about.lines)
        WH_TRY(wh_reader_line_start(reader, extent.first_line + last, &range->end));
    if (range->start >= extent.start && range->start <= range->end && range->end <= text_end)
        return WH_OK;
    return wh_fail_damaged(work->archive->db, "its line counts");
}

static void plan_bytes(const wh_extraction *how, recipe *next, wh_stream_range *range)
{
    const wh_text_form form = wh_form_of(&next->document.row);
    const uint64_t from = how->from, to = WH_MAX(how->from, how->to),
                   len = range->end - range->start;
    if (wh_form_is_converted(&form) && how->form == WH_EXTRACT_ORIGINAL) {
        /* Only converting from the start tells where the original's bytes are. */
        next->skip = from;
        next->keep = to - from;
        return;
    }
    const uint64_t mark =
        form.has_byte_order_mark && !wh_form_is_converted(&form) ? WH_UTF8_MARK_BYTES : 0;
    range->end = range->start + WH_MIN(to - WH_MIN(to, mark), len);
    range->start += WH_MIN(from - WH_MIN(from, mark), len);
    next->writes_mark &= from < mark;
    if (next->writes_mark) {
        next->skip = from;
        next->keep = to - from;
    }
}

/* Gives a restorer the text of a range, or with none looks for a character that has two editions
 * and gives WH_DONE at the first. The original goes into the digest. */
static wh_status read_through(extractor *work, wh_stream_range range, wh_restorer *restorer)
{
    wh_buffer *const text = &work->text, *const restored = &work->restored;
    const uint64_t overlap = restorer ? 0 : WH_MAX_CHAR_BYTES;
    for (uint64_t at = range.start; at < range.end; at += CONVERTED_BYTES) {
        text->len = 0;
        WH_TRY(wh_reader_read(wh_feed_reader(work->feed), at,
                              WH_MIN(range.end, at + CONVERTED_BYTES + overlap), text));
        if (!restorer && wh_depends_on_edition(text->bytes, text->len)) return WH_DONE;
        if (!restorer) continue;
        WH_TRY(wh_restorer_convert(restorer, text->bytes, text->len, restored));
        wh_digest_add(work->digest, restored->bytes, restored->len);
        restored->len = 0;
    }
    return WH_OK;
}

/* Format 1 does not say which edition of GB18030 its writer had, but the digest tells. */
static wh_status find_edition(extractor *work, recipe *next, wh_stream_range wanted,
                              wh_stream_range whole)
{
    const wh_document_row *const row = &next->document.row;
    const wh_text_form form = wh_form_of(row);
    if (!wh_has_editions(&form, row->exceptions)) return WH_OK;
    wh_status status = read_through(work, wanted, NULL);
    if (status != WH_DONE) return status;
    wh_restorer *restorer = NULL;
    WH_TRY(wh_restorer_new(&form, row->exceptions, WH_EDITION_2005, &restorer));
    wh_digest_reset(work->digest);
    work->restored.len = 0;
    status = wh_restorer_begin(restorer, &work->restored);
    if (status == WH_OK) status = read_through(work, whole, restorer);
    wh_restorer_free(restorer);
    if (wh_digest_value(work->digest) != row->digest) next->edition = WH_EDITION_2022;
    return status;
}

static wh_status plan_document(extractor *work, recipe *next, wh_stream_range *range)
{
    const wh_extraction *const how = work->how;
    const wh_document_row *const row = &next->document.row;
    wh_extent extent;
    WH_TRY(wh_reader_find_document(wh_feed_reader(work->feed), row, &extent));
    const wh_stream_range whole = *range =
        (wh_stream_range){extent.start, extent.start + row->text_bytes};
    next->is_whole = how->unit == WH_RANGE_ALL && how->form == WH_EXTRACT_ORIGINAL;
    next->writes_mark = how->form == WH_EXTRACT_ORIGINAL && how->unit != WH_RANGE_LINES;
    next->keep = UINT64_MAX;
    if (how->unit == WH_RANGE_BYTES) plan_bytes(how, next, range);
    if (how->unit == WH_RANGE_LINES) WH_TRY(plan_lines(work, row, extent, range));
    const bool has_no_line = how->unit == WH_RANGE_LINES && range->start == range->end;
    next->stops_early = range->end < whole.end || has_no_line;
    if (how->form != WH_EXTRACT_ORIGINAL || has_no_line) return WH_OK;
    if (row->exceptions.len) {
        next->unwanted_text = range->start - whole.start;
        range->start = whole.start;
    }
    return find_edition(work, next, *range, whole);
}

static wh_status emit(extractor *work, recipe *current, bool digests, const uint8_t *bytes,
                      size_t len)
{
    if (digests) wh_digest_add(work->digest, bytes, len);
    work->written += len;
    const size_t skipped = (size_t)WH_MIN(current->skip, len);
    const size_t kept = (size_t)WH_MIN(current->keep, len - skipped);
    current->skip -= skipped;
    current->keep -= kept;
    return kept ? work->how->write(work->how->context, bytes + skipped, kept) : WH_OK;
}

static wh_status emit_restored(extractor *work, recipe *current, bool digests)
{
    const size_t len = work->restored.len;
    work->restored.len = 0;
    return len ? emit(work, current, digests, work->restored.bytes, len) : WH_OK;
}

/* Names the document in a restorer's failure. */
static wh_status explain(const extractor *work, const recipe *current, wh_status status)
{
    if (status != WH_ERR_UNAVAILABLE && status != WH_ERR_NEWER_FORMAT)
        return wh_blame(work->archive->db, "a document's exceptions", status);
    return wh_fail(status, "%.1000s: %s", current->document.row.about.name, wh_last_error());
}

static wh_status convert_text(extractor *work, recipe *current, wh_restorer *restorer, wh_text text,
                              bool digests)
{
    WH_TRY(explain(
        work, current,
        wh_restorer_convert(restorer, (const uint8_t *)text.bytes, text.len, &work->restored)));
    if (current->unwanted_text == 0) return emit_restored(work, current, digests);
    current->unwanted_text -= text.len;
    work->restored.len = 0;
    return WH_OK;
}

static wh_status copy_text(extractor *work, recipe *current, uint64_t left, wh_restorer *converter,
                           bool digests)
{
    while (left > 0) {
        const uint8_t *text = NULL;
        size_t len = 0;
        const uint64_t most = current->unwanted_text ? current->unwanted_text : left;
        WH_TRY(wh_feed_take(work->feed, converter ? WH_MIN(most, CONVERTED_BYTES) : left, &text,
                            &len));
        left -= len;
        WH_TRY(converter ? convert_text(work, current, converter,
                                        (wh_text){(const char *)text, len}, digests)
                         : emit(work, current, digests, text, len));
        work->done_bytes += len;
        const uint64_t total =
            work->how->name_count ? 0 : work->archive->catalog.root.original_bytes;
        WH_TRY(wh_report_progress(work->how->observer,
                                  total ? WH_MIN(work->done_bytes, total) : work->done_bytes,
                                  total));
    }
    return WH_OK;
}

static wh_text_form form_to_restore(const wh_extraction *how, const wh_document_row *row)
{
    if (how->form == WH_EXTRACT_ORIGINAL) return wh_form_of(row);
    return (wh_text_form){WH_ENCODING_UTF8, false, how->form == WH_EXTRACT_UTF8 && row->cr_lines};
}

static wh_status run_restorer(extractor *work, recipe *current, uint64_t text_bytes,
                              wh_restorer *restorer, bool converts, bool digests)
{
    const bool has_exceptions =
        current->document.row.exceptions.len && work->how->form == WH_EXTRACT_ORIGINAL;
    if (current->writes_mark || has_exceptions)
        WH_TRY(explain(work, current, wh_restorer_begin(restorer, &work->restored)));
    if (!current->writes_mark) work->restored.len = 0;
    WH_TRY(emit_restored(work, current, digests));
    WH_TRY(copy_text(work, current, text_bytes, converts ? restorer : NULL, digests));
    if (has_exceptions && current->stops_early) return WH_OK;
    WH_TRY(explain(work, current, wh_restorer_end(restorer, &work->restored)));
    return emit_restored(work, current, digests);
}

static wh_status fail_to_match(const extractor *work, const wh_document_row *row)
{
    const wh_text_form form = wh_form_of(row);
    if (!wh_needs_converter(&form, row->exceptions))
        return wh_fail_damaged(work->archive->db, "a document's digest");
    /* Its text has just passed the checksums of the rows that hold it. */
    return wh_fail(WH_ERR_UNAVAILABLE,
                   "%.1000s: cannot be restored exactly, since this ICU converts %s otherwise than "
                   "the one that packed it; restore it where it was packed, or get the text by %s",
                   row->about.name, form.encoding, wh_wording("reading it as UTF-8", "cat --utf8"));
}

static wh_status restore(extractor *work, recipe *current, uint64_t text_bytes)
{
    const wh_document_row *const row = &current->document.row;
    const wh_text_form form = form_to_restore(work->how, row);
    const bool converts = wh_form_is_converted(&form) || form.cr_lines;
    const bool digests = current->is_whole && (converts || work->how->checks_digests);
    if (digests) wh_digest_reset(work->digest);
    work->written = work->restored.len = 0;
    wh_restorer *restorer = NULL;
    if (converts || form.has_byte_order_mark)
        WH_TRY(explain(work, current,
                       wh_restorer_new(&form, row->exceptions, current->edition, &restorer)));
    const wh_status status =
        restorer ? run_restorer(work, current, text_bytes, restorer, converts, digests)
                 : copy_text(work, current, text_bytes, NULL, digests);
    wh_restorer_free(restorer);
    WH_TRY(status);
    if (current->is_whole && (work->written != row->about.size ||
                              (digests && wh_digest_value(work->digest) != row->digest)))
        return fail_to_match(work, row);
    return WH_OK;
}

static wh_status forgive(const extractor *work, const wh_document_row *row, wh_status status)
{
    const bool is_fatal =
        !work->how->failed || status == WH_ERR_CANCELLED || status == WH_ERR_NOMEM;
    return is_fatal ? status : work->how->failed(work->how->context, row, status);
}

static wh_status deliver_batch(extractor *work)
{
    const wh_extraction *const how = work->how;
    bool is_in_step = false;
    for (size_t i = 0; i < work->recipes.count; i++) {
        const wh_stream_range *const range = &work->ranges.items[i];
        const wh_document_row *const row = &work->recipes.items[i].document.row;
        if (!is_in_step) WH_TRY(wh_feed_start(work->feed, range, work->recipes.count - i));
        wh_status status = how->begin ? how->begin(how->context, row) : WH_OK;
        if (status == WH_OK)
            status = restore(work, &work->recipes.items[i], range->end - range->start);
        if (status == WH_OK && how->end) status = how->end(how->context, row);
        is_in_step = status == WH_OK;
        if (!is_in_step) WH_TRY(forgive(work, row, status));
    }
    return WH_OK;
}

static wh_status flush_batch(extractor *work, bool delivers)
{
    const wh_status status = delivers ? deliver_batch(work) : WH_OK;
    wh_feed_stop(work->feed);
    for (size_t i = 0; i < work->recipes.count; i++)
        wh_document_forget(&work->recipes.items[i].document);
    work->recipes.count = work->ranges.count = work->name_bytes = 0;
    return status;
}

static wh_status enqueue(void *context, const wh_document_row *row)
{
    extractor *const work = context;
    if (row->about.id < work->how->first_id ||
        (work->how->only && !wh_document_ids_hold(work->how->only, row->about.id)))
        return WH_OK;
    WH_TRY(WH_RESERVE(work->recipes, work->recipes.count + 1));
    WH_TRY(WH_RESERVE(work->ranges, work->ranges.count + 1));
    recipe next = {0};
    WH_TRY(wh_document_keep(&next.document, row));
    const wh_status status = plan_document(work, &next, &work->ranges.items[work->ranges.count]);
    if (status != WH_OK) {
        wh_document_forget(&next.document);
        return forgive(work, row, status);
    }
    work->recipes.items[work->recipes.count++] = next;
    work->ranges.count++;
    work->name_bytes += wh_document_bytes(row);
    const bool is_full =
        work->recipes.count == BATCH_DOCUMENTS || work->name_bytes > BATCH_NAME_BYTES;
    return is_full ? flush_batch(work, true) : WH_OK;
}

static wh_status extract_all(extractor *work)
{
    const wh_extraction *const how = work->how;
    wh_archive *const archive = work->archive;
    const bool salvages = how->failed != NULL;
    if (!salvages) WH_TRY(wh_archive_require_whole(archive));
    wh_failure listing;
    wh_failure_keep(&listing, wh_visit_selected(archive->db, &archive->catalog.root, how->names,
                                                how->name_count, salvages, enqueue, work));
    WH_TRY(flush_batch(work,
                       listing.status == WH_OK || (salvages && listing.status == WH_ERR_CORRUPT)));
    if (listing.status == WH_OK || listing.status == WH_ERR_CORRUPT)
        WH_TRY(wh_archive_require_whole(archive));
    return wh_failure_raise(&listing);
}

wh_status wh_extract(wh_archive *archive, const wh_extraction *extraction)
{
    extractor work = {.archive = archive, .how = extraction};
    wh_status status = wh_feed_new(archive, &work.feed);
    if (status == WH_OK) status = wh_digest_new(&work.digest);
    if (status == WH_OK) status = extract_all(&work);
    wh_feed_free(work.feed);
    wh_digest_free(work.digest);
    wh_buffer_free(&work.text);
    wh_buffer_free(&work.restored);
    free(work.recipes.items);
    free(work.ranges.items);
    return status;
}

wh_status wh_archive_read(wh_archive *archive, const char *const *names, size_t name_count,
                          const wh_read_options *options, wh_write_fn write, void *context)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    const wh_read_options given = options ? *options : (wh_read_options){0};
    const wh_extraction extraction = {.names = names,
                                      .name_count = name_count,
                                      .form = given.utf8 ? WH_EXTRACT_UTF8 : WH_EXTRACT_ORIGINAL,
                                      .unit = given.unit,
                                      .from = given.from,
                                      .to = given.to,
                                      .write = write,
                                      .context = context};
    return wh_extract(archive, &extraction);
}
