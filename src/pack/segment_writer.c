#include "pack/segment_writer.h"

#include "format/block.h"
#include "pack/model.h"
#include "pack/tables.h"
#include "pack/tuning.h"
#include "store/data.h"
#include "text/unicode/unicode.h"

#include <stdlib.h>

enum {
    BLOCKS_A_JOB = 8,
    JOBS_A_FLUSH = 16,
    USUAL_DOCUMENT_ROW_BYTES = 80
};

typedef struct job_output {
    wh_buffer bytes;
    size_t ends[BLOCKS_A_JOB];
    uint64_t sync_bytes;
    wh_block_map scratch;
} job_output;

typedef struct segment_writer {
    wh_staging *staging;
    const wh_settings *settings;
    wh_pool *pool;
    wh_draft *draft;
    wh_directory *directory;
    wh_codebook codebook;
    wh_block_coding coding;
    wh_buffer sections[WH_SECTIONS], directory_bytes;
    const wh_draft_blocks *blocks; /* those being written */
    job_output *outputs;           /* by slot */
    wh_data_writer writer;
} segment_writer;

static size_t blocks_in_job(const segment_writer *work, size_t job)
{
    return WH_MIN(work->blocks->count - job * BLOCKS_A_JOB, BLOCKS_A_JOB);
}

static wh_status encode_block(const segment_writer *work, const wh_draft_block *block,
                              job_output *out)
{
    if (block->raw) return wh_buffer_append(&out->bytes, block->raw, block->text_bytes);
    uint32_t table_bytes = 0;
    WH_TRY(wh_buffer_append(&out->bytes, block->side, block->side_bytes));
    WH_TRY(wh_block_write(block->symbols, block->symbol_count, work->coding,
                          block->flags & WH_BLOCK_REPEATS, &out->scratch, &out->bytes,
                          &table_bytes));
    out->sync_bytes += table_bytes + block->text_table_bytes;
    return WH_OK;
}

static wh_status encode_blocks(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const segment_writer *const work = context;
    job_output *const out = &work->outputs[job % wh_pool_slots(work->pool)];
    out->bytes.len = 0;
    out->sync_bytes = 0;
    for (size_t i = 0; i < blocks_in_job(work, job); i++) {
        WH_TRY(encode_block(work, &work->blocks->items[job * BLOCKS_A_JOB + i], out));
        out->ends[i] = out->bytes.len;
    }
    return WH_OK;
}

/* Until a block is encoded, its entry has the most bytes that it could take. */
static wh_status list_blocks(const wh_draft_blocks *blocks, wh_block_coding coding,
                             wh_block_entries *entries)
{
    WH_TRY(WH_RESERVE(*entries, blocks->count + 1));
    entries->count = blocks->count + 1;
    wh_block_entry *entry = entries->items;
    *entry = (wh_block_entry){0};
    for (size_t i = 0; i < blocks->count; i++, entry++) {
        const wh_draft_block *const block = &blocks->items[i];
        entry->flags = block->flags;
        entry->codes = block->symbol_count;
        entry->symbols =
            block->flags & WH_BLOCK_REPEATS ? block->expanded_count : block->symbol_count;
        entry->side_bytes = block->side_bytes;
        const size_t most = block->raw ? block->text_bytes
                                       : block->side_bytes + wh_block_room(entry->codes, coding);
        entry[1] = (wh_block_entry){.stored = entry->stored + most,
                                    .byte = entry->byte + block->text_bytes,
                                    .line = entry->line + block->lines};
    }
    return WH_OK;
}

static wh_status write_blocks(segment_writer *work, const wh_draft_blocks *blocks,
                              wh_block_entry *entry)
{
    work->blocks = blocks;
    size_t job = 0;
    wh_status status;
    wh_pool_start_ordered(work->pool, encode_blocks, work,
                          (blocks->count + BLOCKS_A_JOB - 1) / BLOCKS_A_JOB);
    while ((status = wh_pool_next(work->pool, &job)) == WH_OK) {
        const job_output *const out = &work->outputs[job % wh_pool_slots(work->pool)];
        const uint64_t start = entry->stored;
        for (size_t i = 0; i < blocks_in_job(work, job); i++)
            (++entry)->stored = start + out->ends[i];
        work->directory->sync_bytes += out->sync_bytes;
        WH_TRY(wh_data_write(&work->writer, out->bytes.bytes, out->bytes.len));
        if (blocks == &work->draft->blocks)
            WH_TRY(wh_meter_step(work->draft->meter, WH_STAGE_BLOCKS, job * BLOCKS_A_JOB,
                                 blocks->count));
        if (job % JOBS_A_FLUSH == JOBS_A_FLUSH - 1) wh_staging_flush_early(work->staging);
    }
    return status == WH_DONE ? WH_OK : status;
}

static wh_status write_section(segment_writer *work, wh_section section)
{
    if (section == WH_SECTION_BLOCKS)
        return write_blocks(work, &work->draft->blocks, work->directory->blocks.items);
    if (section == WH_SECTION_ANTHOLOGY)
        return write_blocks(work, &work->draft->anthology, work->directory->anthology.items);
    return wh_data_write(&work->writer, work->sections[section].bytes, work->sections[section].len);
}

/* A directory that leads is written twice: first with upper bounds for the sizes that encoding will
 * tell, which makes room for it, and then as it is, padded with zeros. */
static wh_status write_data(segment_writer *work, bool directory_leads)
{
    wh_directory *const directory = work->directory;
    wh_buffer *const bytes = &work->directory_bytes;
    WH_TRY(list_blocks(&work->draft->blocks, work->coding, &directory->blocks));
    WH_TRY(list_blocks(&work->draft->anthology, work->coding, &directory->anthology));
    directory->sync_bytes = wh_section_start(directory, WH_SECTION_CHUNKS);
    if (directory_leads) WH_TRY(wh_directory_write(directory, bytes));
    directory->sync_bytes = 0;
    const size_t room = bytes->len;
    wh_data_begin(&work->writer, work->staging->db, &work->staging->catalog.root);
    WH_TRY(wh_data_write(&work->writer, bytes->bytes, room));

    wh_section order[WH_SECTIONS];
    wh_order_sections(directory, directory_leads, order);
    for (size_t i = 0; i < WH_SECTIONS; i++) WH_TRY(write_section(work, order[i]));

    bytes->len = 0;
    WH_TRY(wh_directory_write(directory, bytes));
    if (!directory_leads) WH_TRY(wh_data_write(&work->writer, bytes->bytes, bytes->len));
    WH_TRY(wh_data_end(&work->writer));
    while (bytes->len < room) bytes->bytes[bytes->len++] = 0;
    return wh_data_rewrite_start(&work->writer, bytes->bytes, room);
}

static uint64_t extra_bytes(const wh_draft_blocks *blocks)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < blocks->count; i++)
        bytes += blocks->items[i].side_bytes - blocks->items[i].text_table_bytes;
    return bytes;
}

static uint64_t expected_bytes(const segment_writer *work, bool is_last)
{
    uint64_t bytes = work->directory->payload_bits / 8;
    bytes += (uint64_t)wh_piece_count(work->directory) * USUAL_DOCUMENT_ROW_BYTES;
    for (size_t i = 0; i < WH_SECTIONS; i++) bytes += work->sections[i].len;
    for (size_t i = 0; i < work->draft->blocks.count; i++)
        bytes += work->draft->blocks.items[i].raw ? work->draft->blocks.items[i].text_bytes : 0;
    return is_last ? bytes : 4 * bytes;
}

static wh_status note_readings(const wh_draft *draft, wh_directory *directory)
{
    wh_readings *const readings = &directory->readings;
    if (!readings->has_json && !readings->has_markup) return WH_OK;
    directory->features |= WH_FEATURE_READINGS;
    for (size_t i = 0; i < draft->blocks.count; i++) {
        const wh_draft_block *const block = &draft->blocks.items[i];
        WH_TRY(wh_readings_add_block(readings, draft->states.bytes + block->state_at,
                                     block->state_len));
    }
    return WH_OK;
}

static wh_status write_all(segment_writer *work, const wh_segment_documents *documents)
{
    const wh_settings *const settings = work->settings;
    wh_directory *const directory = work->directory;
    wh_model model = {work->settings,
                      work->pool,
                      work->draft,
                      &work->codebook,
                      &work->sections[WH_SECTION_CONTEXTS],
                      &work->coding};
    WH_TRY(wh_choose_model(&model));
    directory->context_bytes = (uint32_t)work->sections[WH_SECTION_CONTEXTS].len;

    const wh_table_options options = wh_table_options_for(settings, work->draft);
    WH_TRY(wh_write_tables(work->draft, &work->codebook, options, work->pool, directory,
                           work->sections));
    directory->format = WH_FORMAT_VERSION;
    directory->span_log = work->coding.span_log;
    directory->features = work->draft->features;
    WH_TRY(note_readings(work->draft, directory));
    directory->payload_bits =
        work->codebook.payload_bits +
        8 * (extra_bytes(&work->draft->blocks) + extra_bytes(&work->draft->anthology));

    wh_staging *const staging = work->staging;
    WH_TRY(wh_staging_begin(staging, expected_bytes(work, documents->are_last)));
    WH_TRY(documents->write_rows(documents->context));
    const wh_piece_entry whole = directory->pieces.items[wh_piece_count(directory)];
    wh_segment_row row = {.directory_leads = work->draft->blocks.count > 1,
                          .first_document = documents->first_id,
                          .documents = wh_piece_count(directory),
                          .text_bytes = whole.byte,
                          .lines = whole.line,
                          .symbols = work->codebook.symbol_count,
                          .symbol_bytes = wh_symbol_bytes(directory),
                          .icu_version = wh_tokenizer_version(),
                          .unicode_version = wh_unicode_version()};
    memcpy(row.locale, settings->locale, sizeof row.locale);
    WH_TRY(wh_catalog_begin_segment(staging->db, &staging->catalog, &row, &work->codebook.classes));
    WH_TRY(write_data(work, row.directory_leads));
    row.stored_bytes = work->writer.written;
    row.directory_bytes = work->directory_bytes.len;
    return wh_catalog_add_segment(staging->db, &staging->catalog, &row);
}

wh_status wh_write_segment(wh_staging *staging, const wh_settings *settings, wh_pool *pool,
                           wh_draft *draft, wh_directory *directory,
                           const wh_segment_documents *documents)
{
    segment_writer work = {.staging = staging,
                           .settings = settings,
                           .pool = pool,
                           .draft = draft,
                           .directory = directory,
                           .outputs = calloc(wh_pool_slots(pool), sizeof(job_output))};
    if (!work.outputs) return wh_fail_nomem();
    const wh_status status = write_all(&work, documents);
    wh_pool_cancel(pool);
    for (size_t i = 0; i < wh_pool_slots(pool); i++) {
        wh_buffer_free(&work.outputs[i].bytes);
        wh_block_map_clear(&work.outputs[i].scratch);
    }
    for (size_t i = 0; i < WH_SECTIONS; i++) wh_buffer_free(&work.sections[i]);
    wh_buffer_free(&work.directory_bytes);
    wh_codebook_clear(&work.codebook);
    free(work.outputs);
    return status;
}
