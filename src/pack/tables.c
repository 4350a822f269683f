#include "pack/tables.h"

#include "base/region.h"
#include "base/sort.h"
#include "format/chunk.h"
#include "format/keys.h"
#include "format/phrase_table.h"

#include <stdlib.h>

enum {
    CHUNK_TEXT_BYTES = 128 << 10,
    MANY_BLOCKS = 1024,    /* from here, skipping even half of them is worth a longer index */
    MIN_INDEXED_BLOCKS = 4 /* fewer are all read in no time */
};

#define NOT_LISTED UINT32_MAX

typedef struct chunk_output {
    wh_buffer stored, inner_atoms, index;
} chunk_output;

typedef struct worker_state {
    wh_chunk_codec codec;
    wh_buffer key, as_read;
    wh_numbers hashes;
    /* Of the chunk in hand. They would fill the whole stack of one of musl's threads. */
    wh_chunk_token tokens[WH_MAX_CHUNK_TOKENS];
    wh_index_entry entries[WH_MAX_CHUNK_TOKENS];
} worker_state;

typedef struct table_writer {
    const wh_draft *draft;
    const wh_codebook *codebook;
    wh_table_options options;
    wh_directory *directory;
    wh_buffer *sections;
    wh_index_shape shape;
    uint32_t *list_ends;    /* by token; a list's start, until it is filled */
    uint16_t *lists;        /* in order of rank */
    wh_numbers first_lists; /* by chunk */
    worker_state *workers;
    chunk_output *outputs; /* by slot */
    size_t slots;
} table_writer;

static uint32_t listed_blocks(const table_writer *work, uint32_t token)
{
    const uint32_t blocks = work->draft->tokens[token].tally.blocks;
    return blocks <= work->shape.max_listed ? blocks : 0;
}

/* Cuts each class's tokens into chunks, and gives each token's list its place. */
static wh_status plan_chunks(table_writer *work, uint32_t *listed)
{
    const wh_draft *const draft = work->draft;
    wh_chunk_entry next = {0};
    for (uint32_t class_id = 1, class_end = 0; class_id < WH_CLASSES; class_id++) {
        class_end += work->codebook->classes.tokens[class_id];
        while (next.token < class_end) {
            next.prefix = draft->tokens[work->codebook->tokens[next.token]].prefix;
            WH_TRY(WH_PUSH(work->directory->chunks, next));
            WH_TRY(WH_PUSH(work->first_lists, *listed));
            /* A short remainder joins the chunk before it. */
            const uint32_t size = work->options.chunk_tokens, left = class_end - next.token;
            const uint32_t end =
                next.token + (left <= WH_MIN(size + size / 2, WH_MAX_CHUNK_TOKENS) ? left : size);
            for (const uint32_t text_end = next.text + CHUNK_TEXT_BYTES;
                 next.token < end && next.text < text_end;) {
                const uint32_t token = work->codebook->tokens[next.token++],
                               blocks = listed_blocks(work, token);
                next.text += draft->symbols.items[token].bytes;
                work->list_ends[token] = blocks ? *listed : NOT_LISTED;
                *listed += blocks;
                if (draft->tokens[token].spelling.len == 0)
                    work->directory->join_plus_one = work->codebook->rank_of[token] + 1;
            }
        }
    }
    return WH_PUSH(work->directory->chunks, next);
}

/* An unlisted token writes to a spare place at the end, which saves a branch. */
static wh_status invert_blocks(const table_writer *work, uint32_t spare)
{
    uint32_t *restrict const ends = work->list_ends;
    for (size_t i = 0; spare > 0 && i < work->draft->blocks.count; i++) {
        const wh_draft_block block = work->draft->blocks.items[i];
        for (uint32_t at = 0; at < block.distinct_count; at++) {
            const uint32_t place = ends[block.distinct[at]];
            work->lists[WH_MIN(place, spare)] = (uint16_t)i;
            ends[block.distinct[at]] = place + (place != NOT_LISTED);
        }
    }
    return WH_OK;
}

static wh_status write_seams(const table_writer *work)
{
    wh_numbers hashes = {0};
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < work->draft->blocks.count; i++) {
        const wh_draft_block *const block = &work->draft->blocks.items[i];
        work->directory->cuts_atoms |= block->cuts_atom;
        for (uint32_t at = 0; status == WH_OK && at < block->seam_count; at++)
            status = WH_PUSH(hashes, block->seams[at]);
    }
    if (status == WH_OK) status = wh_bloom_write(&hashes, &work->sections[WH_SECTION_SEAMS]);
    free(hashes.items);
    return status;
}

/* Three jobs that can run side by side, but not be split. */
static wh_status write_whole_table(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const table_writer *const work = context;
    const wh_codebook *const codebook = work->codebook;
    if (job == 0) return invert_blocks(work, work->first_lists.items[work->first_lists.count - 1]);
    if (job == 1) return write_seams(work);
    WH_TRY(wh_repeats_write(codebook->repeats, &codebook->classes,
                            &work->sections[WH_SECTION_REPEATS]));
    return wh_phrase_table_write(codebook->phrases, codebook->phrase_count, codebook->symbol_count,
                                 &work->sections[WH_SECTION_PHRASES]);
}

static wh_status write_chunk(void *context, size_t chunk, uint32_t worker)
{
    const table_writer *const work = context;
    const wh_draft *const draft = work->draft;
    worker_state *const state = &work->workers[worker];
    const wh_chunk_entry *const entry = &work->directory->chunks.items[chunk];
    const uint32_t count = entry[1].token - entry->token;
    wh_chunk_token *const tokens = state->tokens;
    wh_index_entry *const entries = state->entries;
    state->hashes.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t token = work->codebook->tokens[entry->token + i];
        const wh_spelling spelling = draft->tokens[token].spelling;
        tokens[i] = (wh_chunk_token){draft->token_text + spelling.offset, spelling.len,
                                     draft->symbols.items[token].flags};
        __builtin_prefetch(tokens[i].text);
        entries[i] = (wh_index_entry){.count = draft->tokens[token].tally.count,
                                      .listed = listed_blocks(work, token),
                                      .in_phrase = work->codebook->in_phrase[token],
                                      .in_passage = draft->symbols.items[token].in_passage};
    }
    for (uint32_t i = 0; i < count; i++) {
        wh_text text = {(const char *)tokens[i].text, tokens[i].len};
        WH_TRY(wh_read_token(&text, tokens[i].flags, &state->as_read));
        WH_TRY(wh_hash_inner_keys((const uint8_t *)text.bytes, text.len, tokens[i].flags,
                                  work->directory->format, &state->key, &state->hashes));
    }
    chunk_output *const out = &work->outputs[chunk % work->slots];
    out->stored.len = out->inner_atoms.len = out->index.len = 0;
    WH_TRY(wh_chunk_write(&state->codec, tokens, count, work->options.zstd_level, &out->stored));
    WH_TRY(wh_bloom_write(&state->hashes, &out->inner_atoms));
    return wh_index_write(entries, count, work->lists + work->first_lists.items[chunk], work->shape,
                          &out->index);
}

static wh_status gather_chunks(table_writer *work, wh_pool *pool)
{
    wh_buffer *const sections = work->sections;
    size_t chunk = 0;
    wh_status status;
    wh_pool_start_ordered(pool, write_chunk, work, wh_chunk_count(work->directory));
    while ((status = wh_pool_next(pool, &chunk)) == WH_OK) {
        const chunk_output *const out = &work->outputs[chunk % work->slots];
        WH_TRY(wh_buffer_append(&sections[WH_SECTION_CHUNKS], out->stored.bytes, out->stored.len));
        WH_TRY(wh_buffer_append(&sections[WH_SECTION_INNER_ATOMS], out->inner_atoms.bytes,
                                out->inner_atoms.len));
        WH_TRY(wh_buffer_append(&sections[WH_SECTION_INDEX], out->index.bytes, out->index.len));
        wh_chunk_entry *const end = &work->directory->chunks.items[chunk + 1];
        end->stored = (uint32_t)sections[WH_SECTION_CHUNKS].len;
        end->inner_atoms = (uint32_t)sections[WH_SECTION_INNER_ATOMS].len;
        end->index = sections[WH_SECTION_INDEX].len;
        WH_TRY(wh_meter_step(work->draft->meter, WH_STAGE_TABLES, chunk + 1,
                             wh_chunk_count(work->directory)));
    }
    return status == WH_DONE ? WH_OK : status;
}

static wh_status list_glue(const table_writer *work)
{
    wh_numbers *const ranks = &work->directory->glue;
    work->directory->has_colours = work->draft->has_colours;
    for (size_t i = 0; i < work->draft->glue.count; i++)
        WH_TRY(WH_PUSH(*ranks, work->codebook->rank_of[work->draft->glue.items[i]]));
    ranks->count = wh_sort_distinct(ranks->items, ranks->count);
    return WH_OK;
}

static wh_status write_all(table_writer *work, wh_pool *pool)
{
    if (!work->list_ends || !work->workers || !work->outputs) return wh_fail_nomem();
    uint32_t listed = 0;
    WH_TRY(plan_chunks(work, &listed));
    WH_TRY(list_glue(work));
    WH_TRY(WH_PUSH(work->first_lists, listed));
    work->lists = wh_region_new(((size_t)listed + 1) * sizeof *work->lists, WH_REGION_DENSE);
    if (!work->lists) return wh_fail_nomem();
    WH_TRY(wh_pool_run(pool, write_whole_table, work, 3));
    wh_directory *const directory = work->directory;
    directory->max_listed = work->shape.max_listed;
    directory->phrase_text_bytes = (uint32_t)work->codebook->phrase_text_bytes;
    directory->phrase_bytes = (uint32_t)work->sections[WH_SECTION_PHRASES].len;
    directory->seam_bytes = (uint32_t)work->sections[WH_SECTION_SEAMS].len;
    directory->repeat_bytes = (uint32_t)work->sections[WH_SECTION_REPEATS].len;
    return gather_chunks(work, pool);
}

static uint32_t most_listed(uint32_t blocks, uint32_t share)
{
    if (blocks < MIN_INDEXED_BLOCKS) return 0;
    if (blocks >= MANY_BLOCKS) share = WH_MAX(share / 4, 1);
    return (blocks - 1) / share + 1;
}

wh_status wh_write_tables(const wh_draft *draft, const wh_codebook *codebook,
                          wh_table_options options, wh_pool *pool, wh_directory *directory,
                          wh_buffer sections[WH_SECTIONS])
{
    const uint32_t blocks = (uint32_t)draft->blocks.count;
    table_writer work = {.draft = draft,
                         .codebook = codebook,
                         .options = options,
                         .directory = directory,
                         .sections = sections,
                         .shape = {blocks, most_listed(blocks, options.listed_share),
                                   draft->features & WH_FEATURE_PASSAGES},
                         .list_ends =
                             wh_region_new(draft->token_count * sizeof(uint32_t), WH_REGION_DENSE),
                         .workers = calloc(wh_pool_size(pool), sizeof(worker_state)),
                         .outputs = calloc(wh_pool_slots(pool), sizeof(chunk_output)),
                         .slots = wh_pool_slots(pool)};
    const wh_status status = write_all(&work, pool);
    wh_pool_cancel(pool);
    for (uint32_t i = 0; work.workers && i < wh_pool_size(pool); i++) {
        wh_chunk_codec_clear(&work.workers[i].codec);
        wh_buffer_free(&work.workers[i].key);
        wh_buffer_free(&work.workers[i].as_read);
        free(work.workers[i].hashes.items);
    }
    for (size_t i = 0; work.outputs && i < work.slots; i++) {
        wh_buffer_free(&work.outputs[i].stored);
        wh_buffer_free(&work.outputs[i].inner_atoms);
        wh_buffer_free(&work.outputs[i].index);
    }
    free(work.workers);
    free(work.outputs);
    free(work.first_lists.items);
    wh_region_free(work.list_ends);
    wh_region_free(work.lists);
    return status;
}
