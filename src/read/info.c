/* Where an archive's bytes go. */
#include "read/segment.h"
#include "store/parity.h"

enum {
    /* Segments below this size repeat too much of each other's vocabulary. */
    SMALL_SEGMENT_BYTES = 16 << 20,
    WASTE_WORTH_MENDING = 64 << 10
};

static void add_segment(const wh_segment *segment, wh_archive_info *info)
{
    const wh_directory *const directory = &segment->directory;
    uint64_t raw_bytes = 0;
    for (uint32_t i = 0; i < wh_block_count(directory); i++) {
        const wh_block_entry *const block = &directory->blocks.items[i];
        if (block->flags & WH_BLOCK_RAW) raw_bytes += block[1].stored - block->stored;
        info->coded_symbols += block->codes;
    }
    for (uint32_t i = 0; i < wh_piece_count(directory); i++) {
        const wh_piece_entry *const piece = &directory->pieces.items[i];
        if (wh_piece_is_removed(segment->row, i))
            info->removed_bytes += piece[1].byte - piece->byte;
    }
    for (uint32_t i = 0; i < wh_anthology_blocks(directory); i++)
        info->coded_symbols += directory->anthology.items[i].codes;
    info->blocks += wh_block_count(directory);
    info->raw_bytes += raw_bytes;
    info->coded_bytes +=
        wh_section_start(directory, WH_SECTION_CHUNKS) - raw_bytes - directory->sync_bytes;
    info->vocabulary_bytes +=
        wh_section_bytes(directory, WH_SECTION_CHUNKS) + directory->context_bytes;
    info->context_segments += (directory->features & WH_FEATURE_CONTEXTS) != 0;
    info->context_bytes += directory->context_bytes;
    info->phrase_bytes += wh_section_bytes(directory, WH_SECTION_PHRASES) +
                          wh_section_bytes(directory, WH_SECTION_REPEATS);
    info->index_bytes += wh_section_bytes(directory, WH_SECTION_INNER_ATOMS) +
                         wh_section_bytes(directory, WH_SECTION_INDEX) +
                         wh_section_bytes(directory, WH_SECTION_SEAMS);
    info->sync_bytes += directory->sync_bytes + segment->row->directory_bytes;
    info->container_bytes -= segment->row->stored_bytes;
    info->tokens += segment->symbol_count - segment->phrase_count - segment->repeat_count;
    info->phrases += segment->phrase_count;
    for (size_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        info->copies += segment->classes.copies[class_id];
        info->passages += segment->classes.passages[class_id];
    }
    info->payload_bits += directory->payload_bits;
}

/* A rough figure for what compacting would save, which pays if it is a tenth of the file. */
static bool would_compacting_pay(const wh_archive *archive, const wh_archive_info *info)
{
    uint64_t text_bytes = 1, small_stored = 0, largest_small = 0;
    for (size_t i = 0; i < wh_segment_count(archive); i++) {
        const wh_segment_row *const row = wh_row_of(archive, i);
        text_bytes += row->text_bytes;
        if (row->text_bytes >= SMALL_SEGMENT_BYTES || wh_segment_continues(archive, i)) continue;
        small_stored += row->stored_bytes;
        largest_small = WH_MAX(largest_small, row->stored_bytes);
    }
    const double removed_share = (double)info->removed_bytes / (double)text_bytes;
    const uint64_t waste =
        (uint64_t)(removed_share * (double)(info->archive_bytes - info->container_bytes)) +
        (small_stored - largest_small) / 4 + wh_db_free_bytes(archive->db);
    return waste >= WASTE_WORTH_MENDING && waste >= info->archive_bytes / 10;
}

wh_status wh_archive_get_info(wh_archive *archive, wh_archive_info *out)
{
    WH_TRY(wh_archive_require_whole(archive));
    const wh_root *const root = &archive->catalog.root;
    wh_archive_info info = {.format_version = wh_db_format(archive->db),
                            .level = root->level,
                            .documents = root->documents,
                            .segments = root->segments,
                            .original_bytes = root->original_bytes,
                            .archive_bytes = wh_db_file_bytes(archive->db),
                            .container_bytes = wh_db_file_bytes(archive->db)};
    wh_access access = wh_access_for(archive, 0);
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < wh_segment_count(archive); i++) {
        wh_segment *segment = NULL;
        status = wh_segment_hold(&access, i, &segment);
        if (status == WH_OK) add_segment(segment, &info);
        wh_segment_release(segment);
    }
    wh_access_close(&access);
    WH_TRY(status);

    uint64_t parity_rows = 0;

    WH_TRY(wh_parity_count(archive->db, &parity_rows, &info.parity_bytes));
    info.parity_percent = root->parity;
    info.compact_would_pay = would_compacting_pay(archive, &info);
    *out = info;
    return WH_OK;
}
