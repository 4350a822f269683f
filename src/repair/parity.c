#include "repair/parity.h"

#include "repair/cover.h"
#include "repair/erasure.h"

#include <stdlib.h>
#include <string.h>

#define PARITY "its parity"

enum {
    /* The default is a shard for each so many sectors of the file, and at least one; but none if
     * that would cost more than a byte for each so many of the text. */
    SECTORS_A_DEFAULT_SHARD = 2048,
    TEXT_A_DEFAULT_BYTE = 500,
    LEAST_SHARDS = 3, /* for a file so small that its percent would mend next to nothing */
    MEMBER_BYTES = 4, /* in a row, as a rule */
    ROW_OVERHEAD = 32 /* the rest of its head, and SQLite's */
};

typedef struct striper {
    wh_db *db;
    wh_pages pages;
    wh_erasure *code;
    wh_members all;
    wh_stripe stripe;
    wh_buffer row;
    uint8_t sector[WH_SECTOR_BYTES];
} striper;

static void clear(striper *work)
{
    wh_erasure_free(work->code);
    free(work->all.items);
    free(work->stripe.members.items);
    wh_buffer_free(&work->row);
}

uint32_t wh_parity_wanted(const wh_pack_options *options, uint32_t percent)
{
    if (options->parity == WH_PARITY_DEFAULT) return 0;
    return options->parity ? (uint32_t)options->parity : percent;
}

/* ---- Making ---- */

static uint64_t row_bytes(uint64_t members)
{
    return WH_SECTOR_BYTES + ROW_OVERHEAD + MEMBER_BYTES * members;
}

/* The longest stripes that the code allows, since they mend the most for their size. */
static void shape_for_percent(wh_stripe *stripe, uint64_t sectors, uint32_t percent)
{
    const uint64_t budget = sectors * WH_SECTOR_BYTES * percent / 100;
    for (uint64_t stripes = sectors / WH_MAX_CODED_STRIPE + 1;; stripes += 1 + stripes / 64) {
        const uint64_t members = (sectors + stripes - 1) / stripes, each = row_bytes(members);
        const uint64_t least = stripes == 1 ? WH_MIN(members, LEAST_SHARDS) : 1;
        const uint64_t shards = WH_MAX((budget / stripes + each / 2) / each, least);
        if (shards > WH_MAX_SHARDS || members + shards > WH_MAX_CODED_STRIPE) continue;
        stripe->stripes = (uint32_t)stripes;
        stripe->shards = (uint32_t)shards;
        return;
    }
}

static bool shape_default(striper *work, uint64_t text_bytes)
{
    const uint64_t sectors = work->pages.file_bytes / WH_SECTOR_BYTES,
                   page = work->pages.page_bytes;
    const uint64_t stripes = WH_MAX(WH_MIN(sectors / SECTORS_A_DEFAULT_SHARD, work->all.count), 1);
    work->stripe.stripes = (uint32_t)stripes;
    work->stripe.shards = 1;
    const uint64_t bytes = stripes * row_bytes(work->all.count / stripes + 1);
    return (bytes + page - 1) / page * page <= text_bytes / TEXT_A_DEFAULT_BYTE;
}

/* Dealt out in turn, so that a burst falls evenly on all stripes. */
static wh_status deal_members(striper *work, uint32_t index)
{
    work->stripe.members.count = 0;
    for (size_t i = index; i < work->all.count; i += work->stripe.stripes)
        WH_TRY(WH_PUSH(work->stripe.members, work->all.items[i]));
    return WH_OK;
}

static wh_status reserve_rows(striper *work)
{
    const wh_stripe *const stripe = &work->stripe;
    for (uint64_t id = 1; id <= (uint64_t)stripe->stripes * stripe->shards; id++) {
        WH_TRY(deal_members(work, (uint32_t)((id - 1) % stripe->stripes)));
        WH_TRY(wh_stripe_write(stripe, work->pages.page_bytes, &work->row));
        WH_TRY(wh_parity_reserve(work->db,
                                 &(wh_parity_row){id, NULL, work->row.len + WH_SECTOR_BYTES}));
    }
    return WH_OK;
}

/* Reads the members and notes their hashes; computes the shards too, if there is a code. */
static wh_status read_members(striper *work, uint32_t *changed)
{
    if (work->code) WH_TRY(wh_erasure_start(work->code, &work->stripe));
    *changed = 0;
    for (uint32_t i = 0; i < work->stripe.members.count; i++) {
        wh_member *const member = &work->stripe.members.items[i];
        const uint32_t old = member->hash;
        WH_TRY(wh_member_read(&work->pages, *member, work->sector, &member->hash));
        *changed += member->hash != old;
        if (work->code) wh_erasure_add(work->code, i, work->sector);
    }
    return WH_OK;
}

static wh_status make_row(striper *work, uint32_t shard)
{
    WH_TRY(wh_stripe_write(&work->stripe, work->pages.page_bytes, &work->row));
    return wh_buffer_append(&work->row, wh_erasure_shard(work->code, shard), WH_SECTOR_BYTES);
}

static wh_status write_stripe(striper *work, uint32_t index)
{
    uint32_t changed = 0;
    WH_TRY(deal_members(work, index));
    WH_TRY(read_members(work, &changed));
    for (uint32_t shard = 0; shard < work->stripe.shards; shard++) {
        WH_TRY(make_row(work, shard));
        WH_TRY(wh_parity_write(work->db, &(wh_parity_row){wh_shard_id(&work->stripe, index, shard),
                                                          work->row.bytes, work->row.len}));
    }
    return WH_OK;
}

/* From the flush on, only the first page, free pages and those of parity change. None is covered.
 */
static wh_status renew(striper *work, const wh_catalog *catalog)
{
    const uint64_t text_bytes = catalog->root.original_bytes;
    const uint32_t percent = catalog->root.parity;
    WH_TRY(wh_parity_clear(work->db));
    if (percent == 0 && text_bytes / TEXT_A_DEFAULT_BYTE < WH_SECTOR_BYTES) return WH_OK;
    WH_TRY(wh_db_flush(work->db));
    work->pages = wh_pages_of(work->db);
    WH_TRY(wh_choose_members(work->db, catalog, percent == 0, &work->all));
    if (work->all.count == 0) return wh_fail_damaged(work->db, "its SQLite structure");
    if (percent > 0)
        shape_for_percent(&work->stripe, work->all.count, percent);
    else if (!shape_default(work, text_bytes))
        return WH_OK;
    work->stripe.root_checksum = catalog->root.checksum;
    WH_TRY(wh_erasure_new(&work->code));
    WH_TRY(reserve_rows(work));
    for (uint32_t index = 0; index < work->stripe.stripes; index++)
        WH_TRY(write_stripe(work, index));
    return WH_OK;
}

wh_status wh_parity_renew(wh_db *db, const wh_catalog *catalog)
{
    if (wh_db_format(db) == 1 || wh_db_has_log(db)) return WH_OK;
    striper work = {.db = db};
    const wh_status status = renew(&work, catalog);
    clear(&work);
    return status;
}

/* ---- Checking ---- */

static wh_status read_row(const striper *work, uint64_t id, wh_parity_row *row)
{
    const wh_status status = wh_parity_read(work->db, id, row);
    return status == WH_DONE ? wh_fail_damaged(work->db, PARITY) : status;
}

/* From the first of its rows that is sound. */
static wh_status read_stripe(striper *work, const wh_stripe *shape, uint32_t index)
{
    wh_status status = WH_ERR_CORRUPT;
    for (uint32_t shard = 0; status == WH_ERR_CORRUPT && shard < shape->shards; shard++) {
        wh_parity_row row;
        status = read_row(work, wh_shard_id(shape, index, shard), &row);
        if (status == WH_OK) status = wh_stripe_read(&row, &work->stripe);
    }
    WH_TRY(wh_blame(work->db, PARITY, status));
    const bool agrees =
        work->stripe.stripes == shape->stripes && work->stripe.shards == shape->shards;
    return agrees ? WH_OK : wh_fail_damaged(work->db, PARITY);
}

/* With members that have changed, only the rows' checksums can be checked. */
static wh_status check_shards(striper *work, uint32_t index, bool compares)
{
    for (uint32_t shard = 0; shard < work->stripe.shards; shard++) {
        wh_parity_row row;
        WH_TRY(read_row(work, wh_shard_id(&work->stripe, index, shard), &row));
        WH_TRY(make_row(work, shard));
        if (compares &&
            (row.len != work->row.len || memcmp(row.bytes, work->row.bytes, row.len) != 0))
            return wh_fail_damaged(work->db, PARITY);
    }
    return WH_OK;
}

static wh_status check_stripe(striper *work, const wh_stripe *shape, uint32_t index,
                              uint64_t *sectors_left, wh_parity_state *state)
{
    WH_TRY(read_stripe(work, shape, index));
    if (work->stripe.members.count > *sectors_left) {
        *state = WH_PARITY_OUTDATED; /* the file has shrunk */
        return WH_OK;
    }
    *sectors_left -= work->stripe.members.count;
    uint32_t changed = 0;
    WH_TRY(read_members(work, &changed));
    if (changed > 0 && *state != WH_PARITY_OUTDATED)
        *state = changed <= shape->shards ? WH_PARITY_CAN_MEND : WH_PARITY_OUTDATED;
    return work->code ? check_shards(work, index, changed == 0) : WH_OK;
}

static wh_status check(striper *work, const wh_root *root, bool is_thorough, wh_parity_state *state)
{
    if (is_thorough) WH_TRY(wh_parity_check_rows(work->db));
    wh_parity_row first;
    const wh_status status = wh_parity_read_first(work->db, &first);
    if (status == WH_DONE && root->parity > 0 && !wh_db_has_log(work->db))
        return wh_fail_damaged(work->db, PARITY);
    if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
    WH_TRY(wh_blame(work->db, PARITY, wh_stripe_read(&first, &work->stripe)));
    const wh_stripe shape = {.stripes = work->stripe.stripes, .shards = work->stripe.shards};
    uint64_t sectors_left = work->pages.file_bytes / WH_SECTOR_BYTES + 1;
    if (shape.stripes > sectors_left) return wh_fail_damaged(work->db, PARITY);
    if (work->stripe.root_checksum != root->checksum) *state = WH_PARITY_OUTDATED;
    if (*state == WH_PARITY_OUTDATED || wh_db_has_log(work->db)) return WH_OK;
    if (is_thorough) WH_TRY(wh_erasure_new(&work->code));
    for (uint32_t index = 0; index < shape.stripes; index++) {
        const wh_status checked = check_stripe(work, &shape, index, &sectors_left, state);
        if (is_thorough || checked != WH_ERR_CORRUPT) WH_TRY(checked);
    }
    return WH_OK;
}

static wh_status run_check(wh_db *db, const wh_root *root, bool is_thorough, wh_parity_state *state)
{
    striper work = {.db = db, .pages = wh_pages_of(db)};
    *state = WH_PARITY_CURRENT;
    const wh_status status = check(&work, root, is_thorough, state);
    clear(&work);
    return status;
}

wh_status wh_parity_check(wh_db *db, const wh_root *root, wh_parity_state *state)
{
    return run_check(db, root, true, state);
}

wh_status wh_parity_glance(wh_db *db, const wh_root *root, wh_parity_state *state)
{
    const wh_status status = run_check(db, root, false, state);
    return status == WH_ERR_CORRUPT ? WH_OK : status;
}
