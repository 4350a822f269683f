#include "read/fields.h"

#include "base/names.h"
#include "read/views.h"
#include "text/reading/json.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MAX_LISTED_BYTES = 1500
};

typedef struct survey {
    const char *path;
    bool is_missing;
    char listed[MAX_LISTED_BYTES + 1]; /* each path seen, after an LF, and an LF at the end */
    size_t listed_len;
    bool has_unlisted, has_json;
    wh_reader reader;
    wh_buffer stored;
    wh_view view;
} survey;

static void list_path(survey *work, const wh_json_state *state)
{
    char entry[WH_PATH_ROOM + 1] = "\n";
    for (size_t i = 1; i < state->path_len; i++)
        entry[i] = (char)(state->path[i] == WH_PATH_STEP ? '.' : WH_MAX(state->path[i], ' '));
    entry[state->path_len] = '\n';
    if (memmem(work->listed, work->listed_len, entry, state->path_len + 1)) return;
    work->has_unlisted = work->listed_len + state->path_len > MAX_LISTED_BYTES;
    if (work->has_unlisted) return;
    memcpy(work->listed + work->listed_len, entry + 1, state->path_len);
    work->listed_len += state->path_len;
}

static void note_member(void *context, wh_json_event event, const wh_json_state *state, size_t at)
{
    (void)at;
    survey *const work = context;
    if (event != WH_MEMBER_STARTS || state->unnamed) return;
    if (wh_path_is(state, work->path, false)) work->is_missing = false;
    if (!work->has_unlisted) list_path(work, state);
}

/* Most often the first record has the field, so that is read alone. */
static wh_status survey_piece(survey *work, wh_syntax syntax, wh_stream_range piece)
{
    work->has_json = true;
    for (uint64_t at = piece.start; at < piece.end && work->is_missing;) {
        wh_stream_range part;
        WH_TRY(wh_viewable_range(&work->reader, at == piece.start ? syntax : WH_SYNTAX_JSON, at,
                                 &part));
        part = (wh_stream_range){at, WH_MIN(part.end, piece.end)};
        wh_view_reset(&work->view);
        work->stored.len = 0;
        WH_TRY(wh_extend_view(&work->reader, syntax, part, &work->stored, &work->view));
        at = part.end;
    }
    return WH_OK;
}

static wh_status survey_archive(survey *work, const wh_archive *archive)
{
    WH_TRY(wh_archive_require_whole(archive));
    for (size_t index = 0; index < wh_segment_count(archive) && work->is_missing; index++) {
        WH_TRY(wh_reader_enter_segment(&work->reader, index));
        const wh_segment *const segment = work->reader.segment;
        const uint64_t first = segment->row->first_byte;
        for (uint32_t piece = 0; piece < wh_piece_count(&segment->directory); piece++) {
            const wh_piece_entry *const entry = &segment->directory.pieces.items[piece];
            const wh_syntax syntax = wh_syntax_at(segment, piece);
            if (wh_is_json(syntax) && !wh_piece_is_removed(segment->row, piece))
                WH_TRY(survey_piece(work, syntax,
                                    (wh_stream_range){first + entry->byte, first + entry[1].byte}));
        }
    }
    return WH_OK;
}

static wh_status fail_for_missing(const survey *work)
{
    const char *const path = work->path;
    if (!work->has_json)
        return wh_fail(WH_ERR_NOT_FOUND,
                       "no record has the field '%s': no document is read as JSON; see %s, or "
                       "compact the archive if it is from release 1.0",
                       path, wh_wording("wh_reading", "--as"));
    char list[2 * MAX_LISTED_BYTES] = "none";
    size_t len = 0;
    for (size_t i = 1; i + 1 < work->listed_len; i++) {
        if (work->listed[i] == '\n') list[len++] = ',';
        list[len++] = (char)(work->listed[i] == '\n' ? ' ' : work->listed[i]);
        list[len] = 0;
    }
    return wh_fail(
        WH_ERR_NOT_FOUND,
        "no record has the field '%s' (a path joins keys with dots); those seen are: %s%s", path,
        list, work->has_unlisted ? ", and more" : "");
}

wh_status wh_archive_check_field(wh_archive *archive, const char *path)
{
    if (strlen(path) > WH_MAX_FIELD_BYTES)
        return wh_fail(WH_ERR_LIMIT, "the path of a field can have at most %u bytes",
                       WH_MAX_FIELD_BYTES);
    survey work = {.path = path,
                   .is_missing = true,
                   .listed = "\n",
                   .listed_len = 1,
                   .reader = wh_reader_for(archive, 0)};
    work.view.options =
        (wh_view_options){.hides_nothing = true, .listen = note_member, .context = &work};
    wh_status status = survey_archive(&work, archive);
    if (status == WH_OK && work.is_missing) status = fail_for_missing(&work);
    wh_reader_close(&work.reader);
    wh_buffer_free(&work.stored);
    wh_view_clear(&work.view);
    return status;
}

/* ---- Documents that have no fields ---- */

typedef struct fieldless {
    const wh_name_filter *filter;
    char first[512]; /* the start of its name */
    uint64_t count;
} fieldless;

static wh_status count_fieldless(void *context, const wh_document_row *row)
{
    fieldless *const found = context;
    const wh_document *const about = &row->about;
    if (about->reading != WH_READING_JSON && about->size > 0 &&
        wh_name_filter_accepts(found->filter, about->name) && found->count++ == 0)
        (void)snprintf(found->first, sizeof found->first, "%s", about->name);
    return WH_OK;
}

wh_status wh_tell_of_fieldless(const wh_archive *archive, const wh_name_filter *filter,
                               const wh_observer *observer)
{
    if (!observer->report) return WH_OK;
    fieldless found = {.filter = filter};
    WH_TRY(wh_documents_scan(archive->db, &archive->catalog.root, count_fieldless, &found));
    if (found.count == 0) return WH_OK;
    char others[48] = ", which is";
    if (found.count > 1)
        (void)snprintf(others, sizeof others, " and %" PRIu64 " more, which are", found.count - 1);
    wh_report(observer, WH_NOTICE, "%s: %s passes over %s%s not read as JSON",
              wh_db_name(archive->db), wh_wording("the choice of fields", "--field"), found.first,
              others);
    return WH_OK;
}
