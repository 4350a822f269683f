#include "search/plan/narrow.h"
#include "format/splits.h"

#include <stdlib.h>

typedef struct narrowing {
    wh_access *access;
    const wh_segment *segment;
    const wh_clues *clues;
    const wh_numbers *tokens;
    wh_supply *supplies;
    uint32_t block_count;
    wh_supply glue; /* of the glue tokens, once it `has_split` */
    wh_index_reader index;
    uint16_t list[WH_MAX_BLOCKS];
} narrowing;

static uint32_t flags_of(const wh_segment *segment, uint32_t block)
{
    return segment->directory.blocks.items[block].flags;
}

static wh_status add_token(narrowing *work, uint32_t token, wh_supply *supply, uint8_t *blocks,
                           bool *is_everywhere)
{
    const wh_index_entry entry = work->index.entries[token];
    supply->occurrences += entry.count;
    supply->in_phrase |= entry.in_phrase;
    supply->in_passage |= entry.in_passage;
    *is_everywhere |= entry.listed == 0;
    if (*is_everywhere) return WH_OK;
    WH_TRY(wh_blame(work->access->archive->db, "its index",
                    wh_index_read_list(&work->index, token, work->list)));
    for (uint32_t i = 0; i < entry.listed; i++) blocks[work->list[i]] = 1;
    return WH_OK;
}

static wh_status add_glue(narrowing *work, wh_supply *supply)
{
    const wh_segment *const segment = work->segment;
    const wh_numbers *const glue = &segment->directory.glue;
    for (size_t i = 0, chunk = SIZE_MAX; !work->glue.has_split && i < glue->count; i++) {
        const uint32_t rank = glue->items[i];
        if (rank >= segment->symbol_count || !wh_is_token(segment, rank))
            return wh_fail_damaged(segment->archive->db, "a segment's directory");
        const uint32_t wanted = wh_chunk_of_token(segment, rank);
        if (wanted != chunk)
            WH_TRY(wh_segment_open_index(work->access, segment, wanted, &work->index));
        chunk = wanted;
        const wh_index_entry entry = work->index.entries[rank - segment->chunk_ranks[chunk]];
        work->glue.in_phrase |= entry.in_phrase;
        work->glue.in_passage |= entry.in_passage;
    }
    supply->has_split = work->glue.has_split = true;
    supply->in_phrase |= work->glue.in_phrase;
    supply->in_passage |= work->glue.in_passage;
    return WH_OK;
}

static wh_status narrow_clue(narrowing *work, size_t node, uint8_t *blocks)
{
    const wh_segment *const segment = work->segment;
    const wh_numbers *const tokens = &work->tokens[node];
    bool is_everywhere = false, has_split = false;
    for (size_t i = 0, chunk = SIZE_MAX; i < tokens->count; i++) {
        const uint32_t rank = tokens->items[i], wanted = wh_chunk_of_token(segment, rank);
        if (wanted != chunk)
            WH_TRY(wh_segment_open_index(work->access, segment, wanted, &work->index));
        chunk = wanted;
        has_split |= wh_is_split(wh_entry_flags(wh_known_entry(segment->spellings, rank)));
        WH_TRY(add_token(work, rank - segment->chunk_ranks[chunk], &work->supplies[node], blocks,
                         &is_everywhere));
    }
    if (is_everywhere) memset(blocks, 1, work->block_count);
    return has_split ? add_glue(work, &work->supplies[node]) : WH_OK;
}

/* A stored line can end inside a tag or a record, where the line as read goes on. */
static bool joins_lines(const wh_segment *segment, const wh_clues *clues, uint32_t block)
{
    const wh_readings *const readings = &segment->directory.readings;
    return clues->query->by_line && (readings->has_markup || clues->by_record) &&
           (wh_has_state(readings, block) || wh_has_state(readings, block + 1));
}

/* Whether the parts of one match may be further apart than a block each way from here. */
static bool is_loose(const wh_segment *segment, const wh_clues *clues, uint32_t block)
{
    const wh_query *const query = clues->query;
    const bool ends_line = flags_of(segment, block) & WH_BLOCK_ENDS_LINE;
    const bool starts_line = block == 0 || (flags_of(segment, block - 1) & WH_BLOCK_ENDS_LINE);
    const bool splits_line = !ends_line || !starts_line || joins_lines(segment, clues, block);
    if (query->reach == 0 || (clues->whole_lines && splits_line)) return splits_line;
    return (flags_of(segment, block) & WH_BLOCK_SPARSE) || query->reach + 2 >= WH_DENSE_RUNS;
}

/* In blocks. With AND, two phrases can lead away from their shared line in both directions. */
static uint32_t radius_of(const wh_clues *clues)
{
    return clues->query->reach == 0 ? 0 : clues->whole_lines ? 2 : 1;
}

uint32_t wh_border_blocks(const wh_segment *segment, const wh_clues *clues)
{
    if (!clues->has_all || !wh_segment_continues(segment->archive, segment->index)) return 0;
    uint32_t block = 0;
    for (uint32_t firm = 0;
         block < wh_block_count(&segment->directory) && firm < WH_MAX(radius_of(clues), 1); block++)
        firm += !is_loose(segment, clues, block);
    return block;
}

/* Clears each of `blocks` that has none of `others` near it. What lies past a loose block, or past
 * the segment's edge, is not known; nor is what a raw block holds. */
static void keep_near(const narrowing *work, uint8_t *others, uint8_t *blocks)
{
    const wh_segment *const segment = work->segment;
    const uint32_t count = work->block_count, radius = radius_of(work->clues);
    for (uint32_t block = 0; block < count; block++)
        others[block] |=
            (flags_of(segment, block) & WH_BLOCK_RAW) || is_loose(segment, work->clues, block);
    others[0] |= wh_segment_continues(segment->archive, segment->index);
    others[count - 1] |= wh_segment_continues(segment->archive, segment->index + 1);
    for (uint32_t block = 0; block < count; block++) {
        uint8_t is_near = 0;
        for (uint32_t at = block - WH_MIN(block, radius); at <= block + radius && at < count; at++)
            is_near |= others[at];
        blocks[block] &= is_near;
    }
}

static wh_status narrow_node(narrowing *work, size_t node, uint8_t *blocks);

static wh_status narrow_all(narrowing *work, size_t node, uint8_t *blocks)
{
    const wh_clue_node *const nodes = work->clues->nodes.items;
    const size_t count = work->block_count;
    size_t children = 0;
    for (size_t child = node + 1; child < nodes[node].end; child = nodes[child].end) children++;
    uint8_t *const sets = calloc(children * count + 1, 1), *set = sets, *anchor_set = sets;
    if (!sets) return wh_fail_nomem();
    wh_supply *const supply = &work->supplies[node];
    supply->occurrences = UINT64_MAX;
    wh_status status = WH_OK;
    for (size_t child = node + 1; status == WH_OK && child < nodes[node].end;
         child = nodes[child].end, set += count) {
        status = narrow_node(work, child, set);
        if (work->supplies[child].occurrences >= supply->occurrences) continue;
        *supply =
            (wh_supply){.occurrences = work->supplies[child].occurrences, .anchor_child = child};
        anchor_set = set;
    }
    for (set = sets; set < sets + children * count; set += count) {
        if (set != anchor_set) keep_near(work, set, anchor_set);
    }
    for (size_t block = 0; block < count; block++) blocks[block] |= anchor_set[block];
    free(sets);
    return status;
}

static wh_status narrow_node(narrowing *work, size_t node, uint8_t *blocks)
{
    const wh_clue_node *const nodes = work->clues->nodes.items;
    if (wh_clue_is_leaf(nodes[node].clue)) return narrow_clue(work, node, blocks);
    if (nodes[node].clue->kind == WH_CLUE_ALL) return narrow_all(work, node, blocks);
    for (size_t child = node + 1; child < nodes[node].end; child = nodes[child].end) {
        WH_TRY(narrow_node(work, child, blocks));
        work->supplies[node].occurrences += work->supplies[child].occurrences;
    }
    return WH_OK;
}

wh_status wh_narrow(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                    const wh_numbers *tokens, wh_supply *supplies, uint8_t *blocks)
{
    narrowing *const work = malloc(sizeof *work);
    if (!work) return wh_fail_nomem();
    work->access = access;
    work->segment = segment;
    work->clues = clues;
    work->tokens = tokens;
    work->supplies = supplies;
    work->glue = (wh_supply){0};
    work->block_count = wh_block_count(&segment->directory);
    const wh_status status = narrow_node(work, 0, blocks);
    free(work);
    return status;
}

wh_status wh_blocks_of_token(wh_access *access, const wh_segment *segment, uint32_t rank,
                             uint8_t *blocks)
{
    wh_clue_node leaf = {&(wh_clue){.kind = WH_CLUE_ATOM}, 1};
    return wh_narrow(access, segment, &(wh_clues){.nodes = {&leaf, 1, 1}},
                     &(wh_numbers){&rank, 1, 1}, &(wh_supply){0}, blocks);
}
