#include "repair/mend.h"

#include "repair/erasure.h"
#include "repair/finder.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* Parity is at most as large as what it covers, so it cannot bring back more than it takes. */
    MOST_GROWTH = 2
};

typedef struct found_shard {
    uint64_t root_checksum, offset;
    uint32_t index, shard;
} found_shard;

typedef struct mender {
    wh_pages *pages;
    uint64_t patched;
    wh_finder *finder;
    WH_ARRAY(found_shard) found;
    bool has_root;
    uint64_t root_checksum;
    uint64_t sector_limit, reads_left;
    wh_erasure *code;
    wh_stripe stripe;
    uint8_t sector[WH_SECTOR_BYTES], mended[WH_SECTOR_BYTES];
} mender;

static wh_status note_row(void *context, const wh_find *find)
{
    mender *const work = context;
    if (find->table == WH_TABLE_ARCHIVE && !work->has_root) {
        work->has_root = true;
        work->root_checksum = wh_raw_checksum(find->table, &find->row);
    }
    wh_parity_row row;
    if (find->table != WH_TABLE_PARITY || !wh_parity_row_of(&find->row, &row)) return WH_OK;
    const wh_status status = wh_stripe_read(&row, &work->stripe);
    if (status != WH_OK) return status == WH_ERR_CORRUPT ? WH_OK : status;
    return WH_PUSH(work->found, (found_shard){work->stripe.root_checksum, find->offset,
                                              (uint32_t)((row.id - 1) % work->stripe.stripes),
                                              (uint32_t)((row.id - 1) / work->stripe.stripes)});
}

static int compare_shards(const void *a, const void *b)
{
    const found_shard *const left = a, *const right = b;
    if (left->index != right->index) return left->index < right->index ? -1 : 1;
    return (left->shard > right->shard) - (left->shard < right->shard);
}

/* Parity of another state would put old pages among the new ones. */
static void keep_current_shards(mender *work)
{
    found_shard *const found = work->found.items;
    const uint64_t state = work->has_root ? work->root_checksum : found[0].root_checksum;
    size_t kept = 0;
    for (size_t i = 0; i < work->found.count; i++) {
        if (found[i].root_checksum == state) found[kept++] = found[i];
    }
    work->found.count = kept;
    qsort(found, kept, sizeof *found, compare_shards);
}

static wh_status read_again(const mender *work, const found_shard *shard, wh_parity_row *row)
{
    wh_find find;
    WH_TRY(wh_find_at(work->finder, shard->offset, &find));
    return find.table == WH_TABLE_PARITY && wh_parity_row_of(&find.row, row) &&
                   row->len >= WH_SECTOR_BYTES
               ? WH_OK
               : WH_DONE;
}

/* Starts the code with the stripe's shards, and lists those. */
static wh_status load_shards(mender *work, const found_shard *found, size_t count, uint32_t *shards,
                             uint32_t *loaded)
{
    wh_parity_row row;
    WH_TRY(read_again(work, found, &row));
    WH_TRY(wh_stripe_read(&row, &work->stripe));
    const wh_members *const members = &work->stripe.members;
    if (members->count > work->reads_left ||
        members->items[members->count - 1].sector >= work->sector_limit)
        return WH_DONE;
    work->reads_left -= members->count;
    WH_TRY(wh_erasure_start(work->code, &work->stripe));
    for (size_t i = 0; i < count && found[i].shard < work->stripe.shards; i++) {
        if (i > 0 && found[i].shard == found[i - 1].shard) continue;
        WH_TRY(read_again(work, &found[i], &row));
        memcpy(wh_erasure_shard(work->code, found[i].shard), row.bytes + row.len - WH_SECTOR_BYTES,
               WH_SECTOR_BYTES);
        shards[(*loaded)++] = found[i].shard;
    }
    return WH_OK;
}

static wh_status patch(mender *work, wh_member member)
{
    if (wh_member_hash(work->mended) != member.hash) return WH_OK;
    WH_TRY(wh_pages_read(work->pages, (uint64_t)member.sector * WH_SECTOR_BYTES, work->sector,
                         WH_SECTOR_BYTES));
    for (size_t at = 0; at < WH_SECTOR_BYTES; at += WH_MIN_PAGE_BYTES) {
        if (member.mask >> at / WH_MIN_PAGE_BYTES & 1)
            memcpy(work->sector + at, work->mended + at, WH_MIN_PAGE_BYTES);
    }
    work->patched++;
    return wh_pages_patch(work->pages, member.sector, work->sector);
}

/* WH_DONE if too much of it is lost. */
static wh_status mend_stripe(mender *work, const found_shard *found, size_t count)
{
    uint32_t shards[WH_MAX_SHARDS], lost[WH_MAX_SHARDS], shard_count = 0, lost_count = 0;
    WH_TRY(load_shards(work, found, count, shards, &shard_count));
    const wh_member *const members = work->stripe.members.items;
    for (uint32_t i = 0, hash = 0; i < work->stripe.members.count; i++) {
        WH_TRY(wh_member_read(work->pages, members[i], work->sector, &hash));
        if (hash == members[i].hash)
            wh_erasure_add(work->code, i, work->sector);
        else if (lost_count < shard_count)
            lost[lost_count++] = i;
        else
            return WH_DONE;
    }
    for (uint32_t i = 0; i < lost_count; i++) {
        wh_erasure_solve(work->code, shards, lost, lost_count, i, work->mended);
        WH_TRY(patch(work, members[lost[i]]));
    }
    return WH_OK;
}

static wh_status mend_all(mender *work)
{
    WH_TRY(wh_finder_new(work->pages, &work->finder));
    WH_TRY(wh_find_in_linked_leaves(work->finder, false, note_row, work));
    WH_TRY(wh_find_in_loose_leaves(work->finder, false, note_row, work));
    if (work->found.count == 0) return WH_OK;
    keep_current_shards(work);
    WH_TRY(wh_erasure_new(&work->code));
    const found_shard *const found = work->found.items;
    for (size_t first = 0, end = 0; first < work->found.count; first = end) {
        while (end < work->found.count && found[end].index == found[first].index) end++;
        const wh_status status = mend_stripe(work, found + first, end - first);
        if (status != WH_DONE && status != WH_ERR_CORRUPT) WH_TRY(status);
    }
    return WH_OK;
}

wh_status wh_mend(wh_pages *pages, uint64_t *mended)
{
    const uint64_t sectors = MOST_GROWTH * (pages->file_bytes / WH_SECTOR_BYTES + 1);
    mender work = {.pages = pages, .sector_limit = sectors, .reads_left = sectors};
    const wh_status status = mend_all(&work);
    *mended = work.patched;
    wh_finder_free(work.finder);
    wh_erasure_free(work.code);
    free(work.found.items);
    free(work.stripe.members.items);
    return status;
}
