#include "support/forgery.h"

#include "format/contexts.h"
#include "format/phrase_table.h"
#include "read/segment.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>
#include <zstd.h>

static wh_status keep_document(void *context, const wh_document_row *row)
{
    forgery *const forged = context;
    WH_TRY(WH_PUSH(forged->documents, (wh_kept_document){0}));
    return wh_document_keep(&forged->documents.items[forged->documents.count - 1], row);
}

static wh_status read_segment(wh_data_reader *window, const wh_segment_row *row,
                              forged_segment *segment)
{
    segment->row = *row;
    segment->row.removed = NULL;
    if (row->removed)
        memcpy(segment->removed, row->removed,
               WH_MIN((row->documents + 7) / 8, sizeof segment->removed));
    WH_TRY(wh_codes_read(window->db, row->id, row->codes_sum, &segment->classes));
    WH_TRY(wh_data_read_directory(window, row, &segment->directory));
    const uint8_t *bytes = NULL;
    WH_TRY(wh_data_read(window, row, 0, row->stored_bytes, &bytes));
    for (wh_section section = 0; section < WH_SECTIONS; section++)
        WH_TRY(wh_buffer_append(&segment->sections[section],
                                bytes + segment->directory.places[section],
                                wh_section_bytes(&segment->directory, section)));
    segment->row.directory_leads = false; /* as it will be written */
    return wh_buffer_append(&segment->sections[FORGED_DIRECTORY],
                            row->directory_leads ? bytes
                                                 : bytes + row->stored_bytes - row->directory_bytes,
                            row->directory_bytes);
}

wh_status forgery_read(const char *path, forgery *forged)
{
    *forged = (forgery){0};
    wh_archive *archive = NULL;
    WH_TRY(wh_archive_open(path, &(wh_open_options){.threads = 1}, &archive));
    wh_data_reader window = {.db = archive->db};
    wh_status status =
        wh_documents_scan(archive->db, &archive->catalog.root, keep_document, forged);
    for (size_t i = 0; status == WH_OK && i < wh_segment_count(archive); i++) {
        status = WH_PUSH(forged->segments, (forged_segment){0});
        if (status == WH_OK)
            status = read_segment(&window, wh_row_of(archive, i), &forged->segments.items[i]);
    }
    wh_data_reader_close(&window);
    wh_archive_close(archive);
    return status;
}

static wh_status write_segment(wh_db *db, wh_catalog *catalog, forged_segment *segment)
{
    static wh_data_writer stream;
    wh_data_begin(&stream, db, &catalog->root);
    for (size_t i = 0; i < WH_COUNT(segment->sections); i++)
        WH_TRY(wh_data_write(&stream, segment->sections[i].bytes, segment->sections[i].len));
    WH_TRY(wh_data_end(&stream));
    wh_segment_row row = segment->row;
    if (wh_load_le64(segment->removed) && row.documents <= 8 * sizeof segment->removed)
        row.removed = segment->removed;
    WH_TRY(wh_catalog_begin_segment(db, catalog, &row, &segment->classes));
    WH_TRY(wh_catalog_add_segment(db, catalog, &row));
    catalog->root.next_row = stream.first_row + WH_MAX(wh_row_count(stream.written), 1);
    return WH_OK;
}

static wh_status write_rows(const forgery *forged, wh_db *db, wh_catalog *catalog)
{
    wh_root *const root = &catalog->root;
    for (size_t i = 0; i < forged->segments.count; i++)
        WH_TRY(write_segment(db, catalog, &forged->segments.items[i]));
    for (size_t i = 0; i < forged->documents.count; i++)
        WH_TRY(wh_document_add(db, root, &forged->documents.items[i].row));
    root->documents += forged->root_excess.documents;
    root->original_bytes += forged->root_excess.original_bytes;
    root->segments += forged->root_excess.segments;
    root->next_document += forged->root_excess.next_document;
    root->next_segment += forged->root_excess.next_segment;
    root->next_row += forged->root_excess.next_row;
    WH_TRY(wh_catalog_write(db, catalog));
    return wh_db_commit(db);
}

wh_status forgery_write(const forgery *forged, const char *path)
{
    const int fd = creat(path, 0600);
    if (fd < 0 || close(fd) != 0) return WH_ERR_IO;
    wh_db *db = NULL;
    WH_TRY(wh_db_create(path, path, WH_FORMAT_VERSION, wh_page_bytes_for(0), &db));
    wh_catalog catalog;
    wh_catalog_init(&catalog, WH_LEVEL_DEFAULT);
    const wh_status status = write_rows(forged, db, &catalog);
    wh_catalog_clear(&catalog);
    wh_db_close(db);
    return status;
}

void forgery_clear(forgery *forged)
{
    for (size_t i = 0; i < forged->documents.count; i++)
        wh_document_forget(&forged->documents.items[i]);
    for (size_t i = 0; i < forged->segments.count; i++) {
        forged_segment *const segment = &forged->segments.items[i];
        wh_directory_clear(&segment->directory);
        for (size_t j = 0; j < WH_COUNT(segment->sections); j++)
            wh_buffer_free(&segment->sections[j]);
    }
    free(forged->documents.items);
    free(forged->segments.items);
    *forged = (forgery){0};
}

static uint32_t sum_of(const uint32_t counts[WH_CLASSES])
{
    uint32_t sum = 0;
    for (size_t i = 0; i < WH_CLASSES; i++) sum += counts[i];
    return sum;
}

static uint32_t symbol_count(const forged_segment *segment)
{
    return sum_of(segment->classes.tokens) + sum_of(segment->classes.phrases) +
           sum_of(segment->classes.passages) + sum_of(segment->classes.copies);
}

wh_status forge_agreement(forged_segment *segment)
{
    wh_directory *const directory = &segment->directory;
    const wh_block_entry text = directory->blocks.items[wh_block_count(directory)];
    directory->pieces.items[wh_piece_count(directory)] = (wh_piece_entry){text.byte, text.line};
    wh_buffer *const stored = &segment->sections[FORGED_DIRECTORY];
    stored->len = 0;
    WH_TRY(wh_directory_write(directory, stored));
    wh_segment_row *const row = &segment->row;
    row->directory_bytes = stored->len;
    row->stored_bytes = wh_section_start(directory, WH_SECTIONS) + stored->len;
    row->text_bytes = text.byte;
    row->lines = text.line;
    row->symbols = symbol_count(segment);
    row->symbol_bytes = wh_symbol_bytes(directory);
    return WH_OK;
}

wh_status forge_get_chunk(const forged_segment *segment, uint32_t chunk, wh_buffer *content)
{
    const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
    const wh_buffer *const section = &segment->sections[WH_SECTION_CHUNKS];
    if (entry->stored > entry[1].stored || entry[1].stored > section->len) return WH_ERR_CORRUPT;
    const uint8_t *const frame = section->bytes + entry->stored;
    const size_t frame_len = entry[1].stored - entry->stored;
    const unsigned long long len = ZSTD_getFrameContentSize(frame, frame_len);
    if (len > WH_MAX_CHUNK_TEXT) return WH_ERR_CORRUPT;
    content->len = 0;
    WH_TRY(wh_buffer_reserve(content, len));
    content->len = len;
    return ZSTD_decompress(content->bytes, len, frame, frame_len) == len ? WH_OK : WH_ERR_CORRUPT;
}

wh_status forge_set_chunk(forged_segment *segment, uint32_t chunk, const wh_buffer *content)
{
    wh_chunk_entry *const entries = segment->directory.chunks.items;
    wh_buffer *const section = &segment->sections[WH_SECTION_CHUNKS];
    const size_t start = entries[chunk].stored, end = entries[chunk + 1].stored;
    const size_t room = ZSTD_compressBound(content->len), rest = section->len - end;
    WH_TRY(wh_buffer_reserve(section, room));
    uint8_t *const frame = section->bytes + start;
    memmove(frame + room, section->bytes + end, rest);
    const size_t len = ZSTD_compress(frame, room, content->bytes, content->len, 1);
    if (ZSTD_isError(len)) return WH_ERR_NOMEM;
    memmove(frame + len, frame + room, rest);
    section->len = start + len + rest;
    for (size_t i = chunk + 1; i < segment->directory.chunks.count; i++)
        entries[i].stored += (uint32_t)(start + len - end);
    return WH_OK;
}

wh_status forge_get_phrases(const forged_segment *segment, phrase_list *phrases)
{
    const wh_buffer *const section = &segment->sections[WH_SECTION_PHRASES];
    const uint32_t count = sum_of(segment->classes.phrases);
    if (count > WH_MAX_SYMBOLS || symbol_count(segment) > WH_MAX_SYMBOLS) return WH_ERR_CORRUPT;
    wh_phrase_table table = {0};
    WH_TRY(
        wh_phrase_table_open(&table, section->bytes, section->len, count, symbol_count(segment)));
    wh_status status = WH_RESERVE(*phrases, count);
    for (uint32_t at = 0; status == WH_OK && at < count; at += WH_PHRASE_GROUP)
        status = wh_phrase_table_read(&table, at / WH_PHRASE_GROUP,
                                      WH_MIN(count - at, WH_PHRASE_GROUP), phrases->items + at);
    phrases->count = status == WH_OK ? count : 0;
    wh_phrase_table_close(&table);
    return status;
}

wh_status forge_set_phrases(forged_segment *segment, const phrase_list *phrases)
{
    wh_buffer *const section = &segment->sections[WH_SECTION_PHRASES];
    section->len = 0;
    WH_TRY(wh_phrase_table_write(phrases->items, (uint32_t)phrases->count, symbol_count(segment),
                                 section));
    segment->directory.phrase_bytes = (uint32_t)section->len;
    return WH_OK;
}

wh_status forge_get_contexts(const forged_segment *segment, wh_two_step_shape **shape)
{
    const wh_classes *const classes = &segment->classes;
    for (size_t i = 0; i < WH_CLASSES; i++) {
        if ((classes->tokens[i] | classes->phrases[i] | classes->passages[i] |
             classes->copies[i]) >= WH_MAX_SYMBOLS)
            return WH_ERR_CORRUPT;
    }
    const wh_buffer *const section = &segment->sections[WH_SECTION_CONTEXTS];
    phrase_list phrases = {0};
    wh_status status = forge_get_phrases(segment, &phrases);
    if (status == WH_OK) status = wh_two_step_shape_new(symbol_count(segment), shape);
    if (status == WH_OK)
        status = wh_contexts_read(section->bytes, section->len, &segment->classes, phrases.items,
                                  *shape);
    free(phrases.items);
    return status;
}

wh_status forge_set_contexts(forged_segment *segment, const wh_two_step_shape *shape)
{
    wh_buffer *const section = &segment->sections[WH_SECTION_CONTEXTS];
    phrase_list phrases = {0};
    wh_status status = forge_get_phrases(segment, &phrases);
    section->len = 0;
    if (status == WH_OK)
        status = wh_contexts_write(shape, &segment->classes, phrases.items, section);
    segment->directory.context_bytes = (uint32_t)section->len;
    free(phrases.items);
    return status;
}
