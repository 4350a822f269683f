#include "read/selection.h"

#include "base/names.h"
#include "base/sort.h"
#include "read/archive.h"

#include <stdlib.h>

typedef struct wanted_name {
    const char *text;
    size_t len, given_at;
} wanted_name;

typedef struct selected {
    size_t given_at;
    uint64_t id;
} selected;

typedef struct selecting {
    wanted_name *names;
    size_t count;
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
    const char *const name = row->about.name;
    for (size_t len = 1; name[len - 1]; len++) {
        if (name[len] != '/' && name[len] != '\0') continue;
        const wanted_name prefix = {name, len, 0};
        size_t at = 0;
        WH_PARTITION_POINT(at, work->count, compare_names(&work->names[at], &prefix) < 0);
        for (; at < work->count && compare_names(&work->names[at], &prefix) == 0; at++)
            WH_TRY(WH_PUSH(work->found, (selected){work->names[at].given_at, row->about.id}));
    }
    return WH_OK;
}

static wh_status select_by_name(wh_db *db, const wh_root *root, const char *const *names,
                                bool forgives_damage, selecting *work, wh_document_ids *ids)
{
    for (size_t i = 0; i < work->count; i++) {
        const char *const text = wh_name_of_path(names[i]);
        size_t len = strlen(text);
        while (len > 0 && text[len - 1] == '/') len--;
        work->names[i] = (wanted_name){text, len, i};
    }
    qsort(work->names, work->count, sizeof *work->names, compare_names);
    const wh_status scanned = wh_documents_scan(db, root, match_row, work);
    if (scanned != WH_OK && !(scanned == WH_ERR_CORRUPT && forgives_damage)) return scanned;
    if (work->found.count)
        qsort(work->found.items, work->found.count, sizeof(selected), compare_selected);

    size_t names_found = 0;
    for (size_t i = 0; i < work->found.count && work->found.items[i].given_at <= names_found; i++) {
        names_found = work->found.items[i].given_at + 1;
        WH_TRY(WH_PUSH(*ids, work->found.items[i].id));
    }
    if (names_found == work->count) return WH_OK;
    WH_TRY(scanned);
    return wh_fail(WH_ERR_NOT_FOUND, "%s: no document named '%s'; %s shows the names",
                   wh_db_name(db), names[names_found],
                   wh_wording("listing the archive", "'wordhuff list'"));
}

wh_status wh_select_documents(wh_db *db, const wh_root *root, const char *const *names,
                              size_t count, bool forgives_damage, wh_document_ids *ids)
{
    if (count == 0) return WH_OK;
    selecting work = {.names = calloc(count, sizeof *work.names), .count = count};
    if (!work.names) return wh_fail_nomem();
    const wh_status status = select_by_name(db, root, names, forgives_damage, &work, ids);
    free(work.found.items);
    free(work.names);
    return status;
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
