#include "repair/stripe.h"

#include "base/bytes.h"
#include "base/hash.h"

enum {
    HASH_BYTES = 3, /* it only finds the bad member; the rows' own checksums judge the result */
    LEAST_MEMBER_BYTES = 1 + HASH_BYTES,
    OTHER_COLUMN_BYTES = 13 /* of a row, in SQLite's payload */
};

/* Small leaves share a sector with other tables' pages, and one would hold the starts of all the
 * shards. So each row is made to take more than half a leaf. */
static wh_status pad(uint32_t page_bytes, wh_buffer *out)
{
    while (wh_local_bytes((uint32_t)out->len + WH_SECTOR_BYTES + OTHER_COLUMN_BYTES, page_bytes) <
           page_bytes * 3 / 4)
        WH_TRY(wh_buffer_append(out, "", 1));
    return WH_OK;
}

wh_status wh_stripe_write(const wh_stripe *stripe, uint32_t page_bytes, wh_buffer *out)
{
    uint8_t bytes[8];
    wh_store_le64(bytes, stripe->root_checksum);
    out->len = 0;
    WH_TRY(wh_buffer_append(out, bytes, sizeof bytes));
    WH_TRY(wh_buffer_put_varint(out, stripe->stripes));
    WH_TRY(wh_buffer_put_varint(out, stripe->shards));
    WH_TRY(wh_buffer_put_varint(out, stripe->members.count));
    for (size_t i = 0, next = 0; i < stripe->members.count; i++) {
        const wh_member member = stripe->members.items[i];
        const bool has_mask = member.mask != WH_WHOLE_SECTOR;
        WH_TRY(wh_buffer_put_varint(out, 2 * (uint64_t)(member.sector - next) + has_mask));
        wh_store_le64(bytes, member.hash | (uint32_t)member.mask << 8 * HASH_BYTES);
        WH_TRY(wh_buffer_append(out, bytes, (size_t)HASH_BYTES + has_mask));
        next = (size_t)member.sector + 1;
    }
    return stripe->shards > 1 && page_bytes < WH_SECTOR_BYTES ? pad(page_bytes, out) : WH_OK;
}

wh_status wh_stripe_read(const wh_parity_row *row, wh_stripe *stripe)
{
    if (row->len < 8 + WH_SECTOR_BYTES) return WH_ERR_CORRUPT;
    stripe->root_checksum = wh_load_le64(row->bytes);
    wh_cursor in = wh_cursor_over(row->bytes + 8, row->len - 8 - WH_SECTOR_BYTES);
    stripe->stripes = wh_take_varint32(&in, UINT32_MAX);
    stripe->shards = wh_take_varint32(&in, WH_MAX_SHARDS);
    stripe->members.count = 0;
    const size_t count = (size_t)wh_take_varint(&in, wh_cursor_left(&in) / LEAST_MEMBER_BYTES);
    WH_TRY(WH_RESERVE(stripe->members, count));
    for (uint64_t next = 0; stripe->members.count < count; next++) {
        const uint64_t step = wh_take_varint(&in, 2 * (uint64_t)UINT32_MAX);
        const uint8_t *const bytes = wh_take_bytes(&in, HASH_BYTES + step % 2);
        next += step / 2;
        if (!bytes || in.failed || next >= UINT32_MAX) return WH_ERR_CORRUPT;
        stripe->members.items[stripe->members.count++] = (wh_member){
            (uint32_t)next, bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16,
            step % 2 ? bytes[HASH_BYTES] : WH_WHOLE_SECTOR};
    }
    const bool is_sound =
        !in.failed && stripe->members.count > 0 &&
        row->id <= (uint64_t)stripe->stripes * stripe->shards &&
        (stripe->shards == 1 || stripe->members.count + stripe->shards <= WH_MAX_CODED_STRIPE);
    return is_sound ? WH_OK : WH_ERR_CORRUPT;
}

uint32_t wh_member_hash(const uint8_t *sector)
{
    return (uint32_t)wh_hash(sector, WH_SECTOR_BYTES, 0) & ((1U << 8 * HASH_BYTES) - 1);
}

wh_status wh_member_read(const wh_pages *pages, wh_member member, uint8_t *sector, uint32_t *hash)
{
    WH_TRY(
        wh_pages_read(pages, (uint64_t)member.sector * WH_SECTOR_BYTES, sector, WH_SECTOR_BYTES));
    for (size_t part = 0; part < WH_SECTOR_BYTES / WH_MIN_PAGE_BYTES; part++) {
        if (!(member.mask >> part & 1))
            memset(sector + part * WH_MIN_PAGE_BYTES, 0, WH_MIN_PAGE_BYTES);
    }
    *hash = wh_member_hash(sector);
    return WH_OK;
}
