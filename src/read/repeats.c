#include "read/repeats.h"

#include "read/expand_loops.h"

#include "base/once.h"
#include "base/region.h"

#include <stdlib.h>

#define CODED_TEXT "its coded text"

enum {
    /* Each resident block has room for a move past its end. */
    RESIDENT_STRIDE = WH_ANTHOLOGY_BLOCK + 2 * WH_MOVE
};

struct wh_repeat_table {
    wh_once loading;
    wh_repeat_map map;
    uint32_t *resident;
    wh_once expanding[WH_RESIDENT_BLOCKS];
};

wh_status wh_repeat_table_new(wh_repeat_table **out)
{
    wh_repeat_table *const table = calloc(1, sizeof *table);
    if (!table) return wh_fail_nomem();
    wh_once_init(&table->loading);
    for (size_t i = 0; i < WH_RESIDENT_BLOCKS; i++) wh_once_init(&table->expanding[i]);
    *out = table;
    return WH_OK;
}

static void unload(wh_repeat_table *table)
{
    wh_region_free(table->map.repeats);
    wh_region_free(table->map.class_of_repeat);
    wh_region_free(table->resident);
}

void wh_repeat_table_free(wh_repeat_table *table)
{
    if (!table) return;
    unload(table);
    wh_once_clear(&table->loading);
    for (size_t i = 0; i < WH_RESIDENT_BLOCKS; i++) wh_once_clear(&table->expanding[i]);
    free(table);
}

static wh_status load(wh_access *access, const wh_segment *segment, wh_repeat_table *table)
{
    const wh_directory *const directory = &segment->directory;
    const size_t resident = WH_MIN(wh_anthology_blocks(directory), WH_RESIDENT_BLOCKS);
    unload(table); /* what an earlier try left */
    table->map.repeats = wh_region_new(segment->repeat_count * sizeof(wh_repeat), WH_REGION_DENSE);
    table->map.class_of_repeat = wh_region_new((size_t)segment->symbol_count + 2, WH_REGION_DENSE);
    table->resident =
        wh_region_new(resident * RESIDENT_STRIDE * sizeof(uint32_t), WH_REGION_SPARSE);
    if (!table->map.repeats || !table->map.class_of_repeat || !table->resident)
        return wh_fail_nomem();

    const uint8_t *bytes = NULL;
    WH_TRY(
        wh_segment_read(access, segment, WH_SECTION_REPEATS, 0, directory->repeat_bytes, &bytes));
    WH_TRY(wh_blame(access->archive->db, "its table of repeats",
                    wh_repeats_read(bytes, directory->repeat_bytes, &segment->classes,
                                    wh_anthology_symbols(directory), table->map.repeats)));
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        const uint32_t count = wh_class_repeats(&segment->classes, class_id);
        const uint32_t first = segment->starts[class_id + 1].rank - count;
        table->map.shift[class_id] = first - segment->starts[class_id].repeat;
        memset(table->map.class_of_repeat + first, (int)class_id, count);
    }

    return WH_OK;
}

static wh_status need_table(wh_access *access, const wh_segment *segment)
{
    wh_repeat_table *const table = segment->repeats;
    if (!wh_once_begin(&table->loading)) return WH_OK;
    return wh_once_end(&table->loading, load(access, segment, table));
}

wh_status wh_find_repeat(wh_access *access, const wh_segment *segment, uint32_t rank,
                         const wh_repeat **repeat)
{
    *repeat = NULL;
    if (segment->repeat_count == 0) return WH_OK;
    WH_TRY(need_table(access, segment));
    if (segment->repeats->map.class_of_repeat[rank])
        *repeat = wh_repeat_of(&segment->repeats->map, rank);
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

static const wh_repeat *expand_portably(const wh_repeat_map *map, wh_expansion *work)
{
    return wh_expand_copies(map, work);
}

static wh_expand_fn pick_kernel(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX2) return wh_expand_avx2;
#endif
    (void)cpu;
    return expand_portably;
}

/* The kernel stops at each passage, since reading one can fail. */
static wh_status expand(wh_expander *expander, wh_access *access, wh_code_reader *codes,
                        wh_numbers *places, uint32_t *out)
{
    const wh_segment *const segment = codes->segment;
    const wh_block_entry *const block = codes->block;
    WH_TRY(need_table(access, segment));
    WH_TRY(wh_codes_decode_all(codes));
    WH_TRY(WH_RESERVE(*places, block->codes + 1));
    const wh_repeat_table *const table = segment->repeats;
    const size_t count =
        wh_list_repeats(codes->ranks, block->codes, table->map.class_of_repeat, places->items);
    wh_expansion work = {.ranks = codes->ranks,
                         .next = places->items,
                         .end = places->items + count,
                         .out = out,
                         .at = out,
                         .spare = block->symbols - block->codes,
                         .extra = codes->map.extra_bits,
                         .latest = 1,
                         .earlier = 1};
    const wh_expand_fn expand_copies = pick_kernel(segment->archive->cpu);
    for (const wh_repeat *passage;
         (passage = expand_copies(&table->map, &work)) && (block->flags & WH_BLOCK_PASSAGES);) {
        WH_TRY(
            wh_read_anthology(expander, access, segment, passage->from, passage->length, work.at));
        work.at += passage->length;
        work.next++;
    }
    if (work.next < work.end || work.spare > 0 || wh_bits_overran(&work.extra))
        return wh_fail_damaged(access->archive->db, CODED_TEXT);
    memcpy(work.at, work.ranks + work.taken, (block->codes - work.taken) * sizeof *out);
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
    wh_once *const expanding = &table->expanding[block];
    if (!wh_once_begin(expanding)) return WH_OK;
    return wh_once_end(expanding, expand_anthology(expander, access, segment, block, room));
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
