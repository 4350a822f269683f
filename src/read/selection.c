#include "read/selection.h"

#include "base/name_path.h"
#include "base/sort.h"
#include "read/archive.h"
#include "store/folders.h"
#include "text/encoding/legacy_names.h"

#include <stdlib.h>

typedef struct wanted_name {
    char *text;
    size_t len, given_at;
} wanted_name;

typedef struct selected {
    size_t given_at;
    uint64_t id;
} selected;

typedef struct selecting {
    WH_ARRAY(wanted_name) names;
    bool *is_found; /* by `given_at` */
    WH_ARRAY(selected) found;
} selecting;

static int compare_names(const void *a, const void *b)
{
    const wanted_name *const left = a, *const right = b;
    return wh_compare_bytes(left->text, left->len, right->text, right->len);
}

static int compare_selected(const void *a, const void *b)
{
    const selected *const left = a, *const right = b;
    if (left->given_at != right->given_at) return left->given_at < right->given_at ? -1 : 1;
    return (left->id > right->id) - (left->id < right->id);
}

static wh_status match_row(void *context, const wh_document_row *row)
{
    selecting *const work = context;
    const wanted_name *const names = work->names.items;
    const char *const name = row->about.name;
    for (size_t len = 1; name[len - 1]; len++) {
        if (name[len] != '/' && name[len] != '\0') continue;
        const wanted_name prefix = {(char *)name, len, 0};
        size_t at = 0;
        WH_PARTITION_POINT(at, work->names.count, compare_names(&names[at], &prefix) < 0);
        for (; at < work->names.count && compare_names(&names[at], &prefix) == 0; at++) {
            WH_TRY(WH_PUSH(work->found, (selected){names[at].given_at, row->about.id}));
            work->is_found[names[at].given_at] = true;
        }
    }
    return WH_OK;
}

static wh_status want(selecting *work, const char *name, size_t given_at)
{
    size_t len = strlen(name);
    while (len > 0 && name[len - 1] == '/') len--;
    WH_TRY(WH_RESERVE(work->names, work->names.count + 1));
    char *const text = strndup(name, len);
    if (!text) return wh_fail_nomem();
    work->names.items[work->names.count++] = (wanted_name){text, len, given_at};
    return WH_OK;
}

static wh_status want_other_spellings(selecting *work, const char *name, size_t given_at)
{
    wh_buffer other = {0};
    wh_status status = WH_OK;
    for (size_t way = 0; (status == WH_OK || status == WH_DONE) && way < WH_OTHER_SPELLINGS;
         way++) {
        status = wh_spell_name_otherwise(name, way, &other);
        if (status == WH_OK) status = want(work, wh_string_in(&other), given_at);
    }
    wh_buffer_free(&other);
    return status == WH_DONE ? WH_OK : status;
}

typedef wh_status (*want_fn)(selecting *work, const char *name, size_t given_at);

/* One pass over the table, for the names that are not found yet. */
static wh_status look_for(wh_db *db, const wh_root *root, const char *const *names, size_t count,
                          want_fn spell, selecting *work)
{
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < count; i++)
        if (!work->is_found[i]) status = spell(work, wh_name_of_path(names[i]), i);
    if (status == WH_OK && work->names.count > 0) {
        qsort(work->names.items, work->names.count, sizeof(wanted_name), compare_names);
        status = wh_documents_scan(db, root, match_row, work);
    }
    while (work->names.count > 0) free(work->names.items[--work->names.count].text);
    return status;
}

/* A name that has no document may still be that of an empty folder. */
static wh_status require_folders(wh_db *db, const char *const *names, size_t count,
                                 const bool *is_found)
{
    wh_folders folders = {0};
    wh_buffer path = {0};
    wh_status status = wh_folders_read(db, &folders);
    for (size_t i = 0; status == WH_OK && i < count; i++) {
        if (is_found[i]) continue;
        status = wh_set_path(&path, wh_name_of_path(names[i]));
        const size_t at = wh_folders_from(&folders, wh_string_in(&path));
        const bool is_folder = path.len && at < folders.count &&
                               wh_path_is_within(folders.items[at].path, wh_string_in(&path));
        if (status == WH_OK && !is_folder) status = wh_fail_no_document(db, names[i]);
    }
    wh_buffer_free(&path);
    wh_folders_clear(&folders);
    return status;
}

static wh_status select_by_name(wh_db *db, const wh_root *root, const char *const *names,
                                size_t count, bool forgives_damage, selecting *work)
{
    wh_status status = look_for(db, root, names, count, want, work);
    if (status == WH_OK) status = look_for(db, root, names, count, want_other_spellings, work);
    if (status != WH_OK && !(status == WH_ERR_CORRUPT && forgives_damage)) return status;
    if (!memchr(work->is_found, false, count)) return WH_OK;
    WH_TRY(status);
    return require_folders(db, names, count, work->is_found);
}

wh_status wh_select_documents(wh_db *db, const wh_root *root, const char *const *names,
                              size_t count, bool forgives_damage, wh_document_ids *ids)
{
    if (count == 0) return WH_OK;
    selecting work = {.is_found = calloc(count, sizeof *work.is_found)};
    if (!work.is_found) return wh_fail_nomem();
    wh_status status = select_by_name(db, root, names, count, forgives_damage, &work);
    const selected *const found = work.found.items;
    if (work.found.count)
        qsort(work.found.items, work.found.count, sizeof *found, compare_selected);
    for (size_t i = 0; status == WH_OK && i < work.found.count; i++)
        if (i == 0 || compare_selected(&found[i - 1], &found[i]) != 0)
            status = WH_PUSH(*ids, found[i].id);
    free(work.found.items);
    free(work.names.items);
    free(work.is_found);
    return status;
}

wh_status wh_fail_no_document(const wh_db *db, const char *name)
{
    return wh_fail(WH_ERR_NOT_FOUND, "%s: no document named '%s'; %s shows the names",
                   wh_db_name(db), name, wh_wording("listing the archive", "'wordhuff list'"));
}

wh_status wh_visit_selected(wh_db *db, const wh_root *root, const char *const *names, size_t count,
                            bool forgives_damage, wh_document_row_fn visit, void *context)
{
    if (count == 0) return wh_documents_scan(db, root, visit, context);
    wh_document_ids ids = {0};
    wh_kept_document kept = {0};
    wh_status status = wh_select_documents(db, root, names, count, forgives_damage, &ids);
    for (size_t i = 0; status == WH_OK && i < ids.count; i++) {
        status = wh_document_read(db, ids.items[i], &kept);
        if (status == WH_OK) status = visit(context, &kept.row);
    }
    wh_document_forget(&kept);
    free(ids.items);
    return status;
}

typedef struct listing {
    wh_document_fn visit;
    void *context;
} listing;

static wh_status list_row(void *context, const wh_document_row *row)
{
    const listing *const list = context;
    return list->visit(list->context, &row->about);
}

wh_status wh_archive_list(wh_archive *archive, const char *const *names, size_t name_count,
                          wh_document_fn visit, void *context)
{
    WH_TRY(wh_archive_require_whole(archive));
    listing list = {visit, context};
    const wh_status status = wh_visit_selected(archive->db, &archive->catalog.root, names,
                                               name_count, false, list_row, &list);
    return status == WH_DONE ? WH_OK : status;
}
