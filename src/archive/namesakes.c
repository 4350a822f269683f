#include "archive/namesakes.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

/* Two hashes stand for a name. To make one name pass for another, both would have to be forged. */
typedef struct hashed_name {
    uint64_t hashes[2], id;
} hashed_name;

typedef WH_ARRAY(hashed_name) hashed_names;

static wh_status hash_name(void *context, const wh_document_row *row)
{
    hashed_names *const names = context;
    const char *const name = row->about.name;
    const size_t len = strlen(name);
    return WH_PUSH(*names,
                   (hashed_name){{wh_hash(name, len, 0), wh_hash(name, len, 1)}, row->about.id});
}

static int compare_names(const void *a, const void *b)
{
    const hashed_name *const left = a, *const right = b;
    const int order = memcmp(left->hashes, right->hashes, sizeof left->hashes);
    return order ? order : (left->id > right->id) - (left->id < right->id);
}

wh_status wh_find_namesakes(wh_db *db, const wh_root *root, wh_document_ids *ids)
{
    hashed_names names = {0};
    wh_status status = wh_documents_scan(db, root, hash_name, &names);
    if (status == WH_ERR_CORRUPT) status = WH_OK;
    if (names.count) qsort(names.items, names.count, sizeof *names.items, compare_names);
    for (size_t i = 1; status == WH_OK && i < names.count; i++) {
        const hashed_name *const name = &names.items[i];
        if (memcmp(name->hashes, name[-1].hashes, sizeof name->hashes) == 0)
            status = WH_PUSH(*ids, name->id);
    }
    free(names.items);
    wh_document_ids_sort(ids);
    return status;
}
