#include "archive/edits.h"

#include "base/name_path.h"
#include "base/sort.h"

#include <stdlib.h>
#include <string.h>

wh_status wh_edits_remove(wh_edits *edits, uint64_t id)
{
    return WH_PUSH(*edits, (wh_edit){.id = id});
}

wh_status wh_edits_rename(wh_edits *edits, uint64_t id, const char *path, bool keeps_origin)
{
    const size_t len = strlen(path) - 1;
    if (len > WH_MAX_NAME_BYTES) return wh_fail_long_name(path);
    WH_TRY(WH_RESERVE(*edits, edits->count + 1));
    char *const name = strndup(path, len);
    if (!name) return wh_fail_nomem();
    edits->items[edits->count++] = (wh_edit){id, name, keeps_origin};
    return WH_OK;
}

static wh_status apply(const wh_edit *edit, wh_db *db, wh_catalog *catalog)
{
    return edit->name
               ? wh_document_rename(db, &catalog->root, edit->id, edit->name, edit->keeps_origin)
               : wh_document_remove(db, catalog, edit->id);
}

/* By id, so that the members of a container go on sharing their details. */
wh_status wh_edits_apply(const wh_edits *edits, wh_db *db, wh_catalog *catalog)
{
    if (edits->count == 0) return WH_OK;
    wh_keyed *const order = edits->count <= UINT32_MAX ? calloc(edits->count, sizeof *order) : NULL;
    if (!order) return wh_fail_nomem();
    for (uint32_t i = 0; i < edits->count; i++) order[i] = (wh_keyed){edits->items[i].id, i};
    wh_status status = wh_sort_keyed(order, edits->count);
    for (size_t i = 0; status == WH_OK && i < edits->count; i++)
        status = apply(&edits->items[order[i].value], db, catalog);
    free(order);
    return status == WH_OK ? wh_details_delete_unused(db) : status;
}

void wh_edits_clear(wh_edits *edits)
{
    for (size_t i = 0; i < edits->count; i++) free(edits->items[i].name);
    free(edits->items);
    *edits = (wh_edits){0};
}
