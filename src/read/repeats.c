#include "read/repeats.h"

#include "base/region.h"

#include <stdatomic.h>
#include <stdlib.h>

#define CODED_TEXT "its coded text"

enum {
    MOVE = 8, /* ranks are moved so many at a time, whether or not all are wanted */
    RESIDENT_LOCKS = 8,
    /* Each resident block has room for a move past its end. */
    RESIDENT_STRIDE = WH_ANTHOLOGY_BLOCK + 2 * MOVE
};

_Static_assert(2 * MOVE * sizeof(uint32_t) <= WH_SLACK, "a move may run past the end of an array");

struct wh_repeat_table {
    pthread_mutex_t lock;
    atomic_bool is_loaded;
    wh_repeat *repeats;         /* in order of rank */
    uint8_t *class_of_repeat;   /* by rank; 0 for a token or a phrase */
    uint32_t shift[WH_CLASSES]; /* a repeat's rank less its place in `repeats` */

    uint32_t *resident;
    atomic_bool is_resident[WH_RESIDENT_BLOCKS];
    pthread_mutex_t resident_locks[RESIDENT_LOCKS];
};

wh_status wh_repeat_table_new(wh_repeat_table **out)
{
    wh_repeat_table *const table = calloc(1, sizeof *table);
    if (!table) return wh_fail_nomem();
    pthread_mutex_init(&table->lock, NULL);
    for (size_t i = 0; i < RESIDENT_LOCKS; i++) pthread_mutex_init(&table->resident_locks[i], NULL);
    *out = table;
    return WH_OK;
}

static void unload(wh_repeat_table *table)
{
    wh_region_free(table->repeats);
    wh_region_free(table->class_of_repeat);
    wh_region_free(table->resident);
}

void wh_repeat_table_free(wh_repeat_table *table)
{
    if (!table) return;
    unload(table);
    pthread_mutex_destroy(&table->lock);
    for (size_t i = 0; i < RESIDENT_LOCKS; i++) pthread_mutex_destroy(&table->resident_locks[i]);
    free(table);
}

/* The row does not say what the segment uses. An anthology is of text that occurs twice, at two
 * bytes or more for a symbol on average. */
size_t wh_repeat_table_bytes(const wh_segment_row *row)
{
    return (size_t)(row->symbols +
                    WH_MIN(row->text_bytes / 4, WH_RESIDENT_SYMBOLS) * sizeof(uint32_t));
}

static wh_status load(wh_access *access, const wh_segment *segment, wh_repeat_table *table)
{
    const wh_directory *const directory = &segment->directory;
    const size_t resident = WH_MIN(wh_anthology_blocks(directory), WH_RESIDENT_BLOCKS);
    unload(table); /* what an earlier try left */
    table->repeats = wh_region_new(segment->repeat_count * sizeof(wh_repeat), WH_REGION_DENSE);
    table->class_of_repeat = wh_region_new((size_t)segment->symbol_count + 2, WH_REGION_DENSE);
    table->resident =
        wh_region_new(resident * RESIDENT_STRIDE * sizeof(uint32_t), WH_REGION_SPARSE);
    if (!table->repeats || !table->class_of_repeat || !table->resident) return wh_fail_nomem();

    const uint8_t *bytes = NULL;
    WH_TRY(
        wh_segment_read(access, segment, WH_SECTION_REPEATS, 0, directory->repeat_bytes, &bytes));
    WH_TRY(wh_blame(access->archive->db, "its table of repeats",
                    wh_repeats_read(bytes, directory->repeat_bytes, &segment->classes,
                                    wh_anthology_symbols(directory), table->repeats)));
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        const uint32_t count = wh_class_repeats(&segment->classes, class_id);
        const uint32_t first = segment->starts[class_id + 1].rank - count;
        table->shift[class_id] = first - segment->starts[class_id].repeat;
        memset(table->class_of_repeat + first, (int)class_id, count);
    }
    atomic_store_explicit(&table->is_loaded, true, memory_order_release);
    return WH_OK;
}

static wh_status need_table(wh_access *access, const wh_segment *segment)
{
    wh_repeat_table *const table = segment->repeats;
    if (atomic_load_explicit(&table->is_loaded, memory_order_acquire)) return WH_OK;
    pthread_mutex_lock(&table->lock);
    const wh_status status = table->is_loaded ? WH_OK : load(access, segment, table);
    pthread_mutex_unlock(&table->lock);
    return status;
}

static const wh_repeat *repeat_of(const wh_repeat_table *table, uint32_t rank)
{
    return &table->repeats[rank - table->shift[table->class_of_repeat[rank]]];
}

wh_status wh_find_repeat(wh_access *access, const wh_segment *segment, uint32_t rank,
                         const wh_repeat **repeat)
{
    *repeat = NULL;
    if (segment->repeat_count == 0) return WH_OK;
    WH_TRY(need_table(access, segment));
    if (segment->repeats->class_of_repeat[rank]) *repeat = repeat_of(segment->repeats, rank);
    return WH_OK;
}

void wh_expander_clear(wh_expander *expander)
{
    free(expander->places.items);
    free(expander->anthology_places.items);
    wh_code_reader_clear(&expander->anthology_codes);
    free(expander->held.items);
    *expander = (wh_expander){0};
}

/* `from` is at least a move before `to`, or not before it at all. */
static WH_ALWAYS_INLINE void move_ranks(uint32_t *to, const uint32_t *from, size_t count)
{
    size_t done = 0;
    do {
        memmove(to + done, from + done, MOVE * sizeof *to);
        done += MOVE;
    } while (WH_UNLIKELY(done < count));
}

static WH_ALWAYS_INLINE void copy_back(uint32_t *to, size_t distance, size_t length)
{
    if (WH_UNLIKELY(distance < MOVE && distance < length)) {
        for (const uint32_t *from = to - distance; length > 0; length--) *to++ = *from++;
    } else {
        move_ranks(to, to - distance, length);
    }
}

/* Listing the repeats first spares a branch for each code, which no processor could predict. */
static size_t list_repeats(const uint32_t *ranks, uint32_t count, const uint8_t *class_of_repeat,
                           uint32_t *restrict places)
{
    size_t found = 0;
#pragma GCC unroll 4
    for (uint32_t at = 0; at < count; at++) {
        places[found] = at;
        found += class_of_repeat[ranks[at]] != 0;
    }
    return found;
}

/* `spare` is how many more symbols the block has than codes. A repeat uses all but one of its
 * length from it, so nothing is written past the block's symbols but for the end of a move. */
static wh_status expand(wh_expander *expander, wh_access *access, wh_code_reader *codes,
                        wh_numbers *places, uint32_t *out)
{
    const wh_segment *const segment = codes->segment;
    const wh_block_entry *const block = codes->block;
    WH_TRY(need_table(access, segment));
    WH_TRY(wh_codes_decode_all(codes));
    WH_TRY(WH_RESERVE(*places, block->codes));
    const wh_repeat_table *const table = segment->repeats;
    const uint32_t *const ranks = codes->ranks, *const listed = places->items;
    const size_t count = list_repeats(ranks, block->codes, table->class_of_repeat, places->items);

    wh_bit_reader extra = codes->map.extra_bits;
    size_t taken = 0, written = 0, spare = block->symbols - block->codes, i = 0;
    for (uint32_t latest = 1, earlier = 1; i < count; i++) {
        move_ranks(out + written, ranks + taken, listed[i] - taken);
        written += listed[i] - taken;
        taken = (size_t)listed[i] + 1;

        const wh_repeat repeat = *repeat_of(table, ranks[listed[i]]);
        const uint64_t bits =
            wh_take_bits(&extra, (uint32_t)repeat.length_bits + repeat.distance_bits);
        const uint32_t length = repeat.length + (uint32_t)(bits >> repeat.distance_bits);
        if (WH_UNLIKELY(length - 1 > spare)) break;
        spare -= length - 1;
        if (WH_UNLIKELY(repeat.kind == WH_PASSAGE)) {
            if (!(block->flags & WH_BLOCK_PASSAGES)) break;
            WH_TRY(
                wh_read_anthology(expander, access, segment, repeat.from, length, out + written));
        } else {
            const uint32_t stated =
                repeat.from + ((uint32_t)bits & ((1U << repeat.distance_bits) - 1));
            const uint32_t distance = stated |
                                      (latest & -(uint32_t)(repeat.kind == WH_COPY_OF_LATEST)) |
                                      (earlier & -(uint32_t)(repeat.kind == WH_COPY_OF_EARLIER));
            earlier = repeat.kind == WH_COPY_OF_LATEST ? earlier : latest;
            latest = distance;
            if (WH_UNLIKELY(distance > written)) break;
            copy_back(out + written, distance, length);
        }
        written += length;
    }
    if (i < count || spare > 0 || wh_bits_overran(&extra))
        return wh_fail_damaged(access->archive->db, CODED_TEXT);
    move_ranks(out + written, ranks + taken, block->codes - taken);
    return WH_OK;
}

wh_status wh_expand_block(wh_expander *expander, wh_access *access, wh_code_reader *codes,
                          uint32_t *out)
{
    return expand(expander, access, codes, &expander->places, out);
}

static wh_status expand_anthology(wh_expander *expander, wh_access *access,
                                  const wh_segment *segment, uint32_t block, uint32_t *out)
{
    wh_code_reader *const codes = &expander->anthology_codes;
    WH_TRY(wh_codes_open(codes, access, segment, WH_SECTION_ANTHOLOGY,
                         &segment->directory.anthology.items[block]));
    return expand(expander, access, codes, &expander->anthology_places, out);
}

static wh_status need_resident(wh_expander *expander, wh_access *access, const wh_segment *segment,
                               uint32_t block, const uint32_t **ranks)
{
    wh_repeat_table *const table = segment->repeats;
    uint32_t *const room = table->resident + (size_t)block * RESIDENT_STRIDE;
    *ranks = room;
    if (atomic_load_explicit(&table->is_resident[block], memory_order_acquire)) return WH_OK;
    pthread_mutex_t *const lock = &table->resident_locks[block % RESIDENT_LOCKS];
    pthread_mutex_lock(lock);
    const wh_status status = table->is_resident[block]
                                 ? WH_OK
                                 : expand_anthology(expander, access, segment, block, room);
    atomic_store_explicit(&table->is_resident[block], status == WH_OK, memory_order_release);
    pthread_mutex_unlock(lock);
    return status;
}

static wh_status need_distant(wh_expander *expander, wh_access *access, const wh_segment *segment,
                              uint32_t block, const uint32_t **ranks)
{
    WH_TRY(WH_RESERVE(expander->held, WH_ANTHOLOGY_BLOCK));
    *ranks = expander->held.items;
    if (expander->held_segment_id == segment->row->id && expander->held_block == block)
        return WH_OK;
    expander->held_block = 0; /* which is resident, and so never asked for here */
    WH_TRY(expand_anthology(expander, access, segment, block, expander->held.items));
    expander->held_segment_id = segment->row->id;
    expander->held_block = block;
    return WH_OK;
}

wh_status wh_read_anthology(wh_expander *expander, wh_access *access, const wh_segment *segment,
                            uint32_t from, uint32_t length, uint32_t *out)
{
    WH_TRY(need_table(access, segment));
    while (length > 0) {
        const uint32_t block = from >> WH_ANTHOLOGY_BLOCK_LOG, place = from % WH_ANTHOLOGY_BLOCK;
        const uint32_t count = WH_MIN(length, WH_ANTHOLOGY_BLOCK - place), *ranks = NULL;
        WH_TRY((block < WH_RESIDENT_BLOCKS ? need_resident : need_distant)(expander, access,
                                                                           segment, block, &ranks));
        memcpy(out, ranks + place, count * sizeof *out);
        out += count;
        from += count;
        length -= count;
    }
    return WH_OK;
}
