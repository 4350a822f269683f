#include "store/btree.h"

#include "base/buffer.h"
#include "base/bytes.h"

enum {
    CELL_COUNT_AT = 3,
    CONTENT_START_AT = 5,
    LAST_CHILD_AT = 8,
    LEAF_HEADER_BYTES = 8,
    INTERIOR_HEADER_BYTES = 12,
    MAX_VARINT_BYTES = 9,
    /* The least of a payload that SQLite keeps in a page of any size, so it holds all of this. */
    MAX_RECORD_HEADER_BYTES = 39,
    FIRST_STRING_TYPE = 12
};

_Static_assert(WH_SLACK >= 2 * MAX_VARINT_BYTES + 2 * MAX_RECORD_HEADER_BYTES,
               "parsing may run on past a page before it sees that a cell does not fit");

static uint32_t load_be16(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

uint32_t wh_load_be32(const uint8_t *bytes)
{
    return load_be16(bytes) << 16 | load_be16(bytes + 2);
}

/* SQLite's kind: big-endian, and the last of nine bytes gives all its bits. */
static uint64_t take_varint(const uint8_t **at)
{
    uint64_t value = 0;
    for (int i = 1; i < MAX_VARINT_BYTES; i++) {
        const uint8_t byte = *(*at)++;
        value = value << 7 | (byte & 0x7f);
        if (byte < 0x80) return value;
    }
    return value << 8 | *(*at)++;
}

uint32_t wh_cell_count(const uint8_t *page, uint32_t page_bytes, wh_page_kind kind)
{
    const uint32_t count = load_be16(page + CELL_COUNT_AT);
    return page[0] == kind && INTERIOR_HEADER_BYTES + 2 * count < page_bytes ? count : 0;
}

uint32_t wh_child_of(const uint8_t *page, uint32_t page_bytes, uint32_t index, uint64_t *last_id)
{
    *last_id = UINT64_MAX;
    if (index == load_be16(page + CELL_COUNT_AT)) return wh_load_be32(page + LAST_CHILD_AT);
    const uint32_t place = load_be16(page + INTERIOR_HEADER_BYTES + 2 * (size_t)index);
    if (place >= page_bytes) return 0;
    const uint8_t *key = page + place + WH_PAGE_LINK_BYTES;
    *last_id = take_varint(&key);
    return wh_load_be32(page + place);
}

uint32_t wh_leaf_content_start(const uint8_t *page)
{
    return load_be16(page + CONTENT_START_AT);
}

uint32_t wh_leaf_cell_place(const uint8_t *page, uint32_t index)
{
    return load_be16(page + LEAF_HEADER_BYTES + 2 * (size_t)index);
}

uint32_t wh_local_bytes(uint32_t payload_bytes, uint32_t page_bytes)
{
    const uint32_t most = page_bytes - 35, least = (page_bytes - 12) * 32 / 255 - 23;
    if (payload_bytes <= most) return payload_bytes;
    const uint32_t filling = least + (payload_bytes - least) % (page_bytes - WH_PAGE_LINK_BYTES);
    return filling <= most ? filling : least;
}

/* More than any payload for a type that no archive has: NULL, a fraction, or a reserved one. */
static uint64_t bytes_of_type(uint64_t type)
{
    static const uint32_t fixed[FIRST_STRING_TYPE] = {UINT32_MAX, 1, 2, 3,          4,         6, 8,
                                                      UINT32_MAX, 0, 0, UINT32_MAX, UINT32_MAX};
    return type < FIRST_STRING_TYPE ? fixed[type]
                                    : WH_MIN((type - FIRST_STRING_TYPE) / 2, UINT32_MAX);
}

bool wh_parse_cell(const uint8_t *page, uint32_t page_bytes, uint32_t place, wh_cell *cell)
{
    if (place >= page_bytes) return false;
    const uint8_t *at = page + place;
    const uint64_t payload_bytes = take_varint(&at);
    cell->id = take_varint(&at);
    /* The column of the id is stored as NULL. */
    const uint8_t *const payload = at;
    if (payload[1] != 0 || payload[0] < 3 || payload[0] > MAX_RECORD_HEADER_BYTES ||
        payload_bytes > WH_MAX_ROW_BYTES || cell->id >= WH_MAX_STORED_NUMBER)
        return false;
    uint64_t total = payload[0];
    size_t columns = 1;
    for (at = payload + 2; at < payload + payload[0]; columns++)
        total += bytes_of_type(take_varint(&at));
    if (total != payload_bytes || at != payload + payload[0] ||
        columns > WH_COUNT((wh_raw_row){0}.values))
        return false;
    cell->payload_bytes = (uint32_t)payload_bytes;
    cell->local_bytes = wh_local_bytes(cell->payload_bytes, page_bytes);
    cell->start = (uint32_t)(payload - page);
    const bool has_chain = cell->local_bytes < cell->payload_bytes;
    cell->end = cell->start + cell->local_bytes + (has_chain ? WH_PAGE_LINK_BYTES : 0);
    if (cell->end > page_bytes) return false;
    cell->chain = has_chain ? wh_load_be32(payload + cell->local_bytes) : 0;
    return true;
}

size_t wh_column_count(const uint8_t *payload)
{
    size_t count = 0;
    for (const uint8_t *at = payload + 1; at < payload + payload[0]; count++) take_varint(&at);
    return count;
}

void wh_parse_payload(const wh_cell *cell, const uint8_t *payload, wh_raw_row *row)
{
    row->values[0] = wh_number(cell->id);
    row->count = 1;
    const uint8_t *content = payload + payload[0];
    for (const uint8_t *at = payload + 2; at < payload + payload[0];) {
        const uint64_t type = take_varint(&at), len = bytes_of_type(type);
        wh_value value = {type % 2 ? WH_VALUE_TEXT : WH_VALUE_BLOB, len, (const char *)content};
        if (type < FIRST_STRING_TYPE) {
            value = wh_number(len == 0 ? type % 2 : -(uint64_t)(content[0] >> 7));
            for (size_t i = 0; i < len; i++) value.number = value.number << 8 | content[i];
        }
        row->values[row->count++] = value;
        content += len;
    }
}
