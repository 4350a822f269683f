#include "archive/claims.h"

#include "read/selection.h"
#include "text/encoding/legacy_names.h"

#include <inttypes.h>
#include <stdlib.h>

static wh_status enter_old(void *context, const wh_document_row *row)
{
    wh_claims *const claims = context;
    WH_TRY(wh_set_path(&claims->path, row->about.name));
    return wh_roster_put(claims->roster, wh_string_in(&claims->path),
                         (wh_holder){.kind = WH_HOLDER_OLD, .id = row->about.id});
}

wh_status wh_claims_open(wh_claims *claims, wh_revision *revision)
{
    claims->revision = revision;
    claims->next_id = 1;
    WH_TRY(wh_roster_new(&claims->roster));
    if (!revision->db) return WH_OK;
    WH_TRY(wh_documents_scan(revision->db, &revision->catalog.root, enter_old, claims));
    return wh_folder_list_load(&claims->folders, revision->db);
}

void wh_claims_close(wh_claims *claims)
{
    wh_roster_free(claims->roster);
    wh_folder_list_clear(&claims->folders);
    for (size_t i = 0; i < claims->givers.count; i++) free(claims->givers.items[i].lead);
    free(claims->givers.items);
    free(claims->cut.items);
    wh_buffer_free(&claims->path);
    wh_buffer_free(&claims->entry.path);
    wh_document_forget(&claims->found);
    *claims = (wh_claims){0};
}

wh_status wh_set_long_path(wh_buffer *path, const wh_document_row *member)
{
    WH_TRY(wh_set_path(path, member->origin));
    return wh_append_path(path, wh_member_name(member));
}

bool wh_have_one_origin(const wh_document_row *a, const wh_document_row *b)
{
    if (!a->origin || !b->origin) return !a->origin && !b->origin;
    return strcmp(a->origin, b->origin) == 0 &&
           wh_have_one_path(wh_member_name(a), wh_member_name(b));
}

wh_document_row wh_row_for(const wh_source *source)
{
    return (wh_document_row){.about = {.name = source->name,
                                       .mode = source->mode,
                                       .mtime_seconds = source->mtime_seconds,
                                       .mtime_nanoseconds = source->mtime_nanoseconds},
                             .origin = source->origin,
                             .member_bytes = source->member_bytes};
}

/* Leaves the source's giver last. */
static wh_status note_source(wh_claims *claims, const wh_source *source)
{
    WH_TRY(wh_set_path(&claims->path, source->name));
    wh_folder_list_note_document(&claims->folders, wh_string_in(&claims->path));
    const wh_text lead = source->lead;
    if (claims->givers.count > 0) {
        const wh_giver *const last = &claims->givers.items[claims->givers.count - 1];
        if (last->tar == source->tar && last->is_in_memory == source->is_in_memory &&
            wh_compare_bytes(last->lead, strlen(last->lead), lead.bytes, lead.len) == 0)
            return WH_OK;
    }
    WH_TRY(WH_RESERVE(claims->givers, claims->givers.count + 1));
    char *const copy = strndup(lead.len ? lead.bytes : "", lead.len);
    if (!copy) return wh_fail_nomem();
    claims->givers.items[claims->givers.count++] =
        (wh_giver){claims->next_id, copy, source->tar, source->is_in_memory};
    return WH_OK;
}

wh_status wh_claims_note_new(wh_claims *claims, const wh_source *source)
{
    WH_TRY(note_source(claims, source));
    claims->next_id++;
    return WH_OK;
}

static wh_status find_at_path(wh_claims *claims, const wh_document_row *given)
{
    WH_TRY(wh_roster_first(claims->roster, wh_string_in(&claims->path), &claims->entry));
    if (claims->entry.path.len != claims->path.len) return WH_DONE;
    WH_TRY(wh_document_read(claims->revision->db, claims->entry.holder.id, &claims->found));
    return wh_have_one_origin(given, &claims->found.row) ? WH_OK : WH_DONE;
}

/* Leaves in `found` the document that came from the same source. WH_DONE if there is none. */
static wh_status find_forerunner(wh_claims *claims, const wh_document_row *given)
{
    WH_TRY(wh_set_path(&claims->path, given->about.name));
    const wh_status status = find_at_path(claims, given);
    if (status != WH_DONE || !given->origin) return status;
    WH_TRY(wh_set_long_path(&claims->path, given));
    return find_at_path(claims, given);
}

wh_status wh_claims_inherit_reading(wh_claims *claims, wh_document_row *row)
{
    const wh_status status = claims->revision->db ? find_forerunner(claims, row) : WH_DONE;
    if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
    row->about.reading = claims->found.row.about.reading;
    row->is_plain_by_choice = claims->found.row.is_plain_by_choice;
    return WH_OK;
}

wh_status wh_claims_find_stored(wh_claims *claims, const wh_source *source, uint64_t size)
{
    const wh_document_row given = wh_row_for(source);
    WH_TRY(find_forerunner(claims, &given));
    const wh_document *const a = &given.about, *const b = &claims->found.row.about;
    bool fits = size == b->size && a->mode == b->mode && a->mtime_seconds == b->mtime_seconds &&
                a->mtime_nanoseconds == b->mtime_nanoseconds;
    if (fits) WH_TRY(wh_revision_examine(claims->revision, b->id, &fits));
    return fits ? WH_OK : WH_DONE;
}

wh_status wh_claims_note_unchanged(wh_claims *claims, const wh_source *source)
{
    WH_TRY(note_source(claims, source));
    claims->entry.holder.giver = claims->givers.count;
    claims->entry.holder.turn = claims->next_id;
    return wh_roster_put(claims->roster, wh_string_in(&claims->entry.path), claims->entry.holder);
}

static wh_status remove_entry(wh_claims *claims, uint64_t *count)
{
    const wh_roster_entry *const entry = &claims->entry;
    (*count)++;
    WH_TRY(wh_edits_remove(&claims->revision->edits, entry->holder.id));
    return wh_roster_drop(claims->roster, wh_string_in(&entry->path), entry->holder);
}

/* Old archives can have both "a/b" and "a//b", or both "a" and "a/b". */
static wh_status remove_exactly(wh_claims *claims, const char *name, uint64_t *count)
{
    const char *const path = wh_string_in(&claims->path);
    wh_status status = wh_roster_first(claims->roster, path, &claims->entry);
    for (; status == WH_OK && claims->entry.path.len == claims->path.len;
         status = wh_roster_next(claims->roster, path, &claims->entry)) {
        WH_TRY(wh_document_read(claims->revision->db, claims->entry.holder.id, &claims->found));
        if (strcmp(claims->found.row.about.name, name) == 0) return remove_entry(claims, count);
    }
    return status == WH_OK ? WH_DONE : status;
}

/* WH_DONE if the name matches nothing. */
static wh_status remove_named(wh_claims *claims, const char *name, uint64_t *count)
{
    WH_TRY(wh_set_path(&claims->path, name));
    if (claims->path.len == 0) return WH_DONE;
    wh_status status = remove_exactly(claims, name, count);
    if (status != WH_DONE) return status;
    const char *const path = wh_string_in(&claims->path);
    bool is_found = wh_folder_list_remove(&claims->folders, path);
    while ((status = wh_roster_first(claims->roster, path, &claims->entry)) == WH_OK) {
        WH_TRY(remove_entry(claims, count));
        is_found = true;
    }
    return status == WH_DONE && is_found ? WH_OK : status;
}

wh_status wh_claims_remove(wh_claims *claims, const char *name, uint64_t *count)
{
    wh_status status = remove_named(claims, wh_name_of_path(name), count);
    wh_buffer other = {0};
    for (size_t i = 0; status == WH_DONE && i < WH_OTHER_SPELLINGS; i++) {
        status = wh_spell_name_otherwise(wh_name_of_path(name), i, &other);
        if (status == WH_OK) status = remove_named(claims, wh_string_in(&other), count);
    }
    wh_buffer_free(&other);
    return status == WH_DONE ? wh_fail_no_document(claims->revision->db, name) : status;
}

wh_status wh_claims_backup_path(wh_claims *claims, const char *path, size_t len, wh_buffer *backup)
{
    backup->len = 0;
    WH_TRY(wh_buffer_printf(backup, "%.*s.~", len ? (int)len - 1 : 0, path));
    const char *const start = wh_string_in(backup);
    uint64_t highest = 0;
    wh_status status = wh_roster_first(claims->roster, start, &claims->entry);
    for (; status == WH_OK; status = wh_roster_next(claims->roster, start, &claims->entry)) {
        char *end = NULL;
        const uint64_t number = strtoull(wh_string_in(&claims->entry.path) + backup->len, &end, 10);
        if (strncmp(end, "~/", 2) == 0 && number < WH_MAX_STORED_NUMBER)
            highest = WH_MAX(highest, number);
    }
    return status == WH_DONE ? wh_buffer_printf(backup, "%" PRIu64 "~/", highest + 1) : status;
}
