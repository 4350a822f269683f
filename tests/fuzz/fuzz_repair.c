/* The page reader, parity and salvage. An input is a byte that picks a sample archive, a byte that
 * picks what to do to it, and the details of that. */
#include "fuzz/edits.h"
#include "store/parity.h"

#include <stdio.h>
#include <unistd.h>

enum {
    SPOIL_BYTES,  /* as a device would, so what comes back as whole must be right */
    FORGE_TABLES, /* behind their checksums */
    FORGE_PARITY, /* likewise, and then spoil bytes */
    REPLACE_FILE,
    ACTIONS
};

static const wh_pack_options tunings[] = {
    {.level = WH_LEVEL_FAST, .block_bytes = 96, .span_symbols = 4, .segment_bytes = 1200},
    {.level = WH_LEVEL_BEST, .block_bytes = 300, .span_symbols = 2, .parity = 50}};
static const char *const names[] = {"a", "b", "empty"};

#define SAMPLES WH_COUNT(tunings)

static const char *sample_paths[SAMPLES], *path, *mended_path;
static wh_buffer texts[WH_COUNT(names)], file;

static void load(const char *from)
{
    FILE *const in = fopen(from, "rb");
    file.len = 0;
    CHECK_OK(wh_buffer_reserve(&file, 1 << 17));
    CHECK(in);
    file.len = fread(file.bytes, 1, 1 << 17, in);
    CHECK(fclose(in) == 0);
}

static void save(const uint8_t *bytes, size_t len)
{
    FILE *const out = fopen(path, "wb");
    CHECK(out && fwrite(bytes, 1, len, out) == len && fclose(out) == 0);
}

static void pack_sample(size_t index)
{
    wh_pack_options options = tunings[index];
    options.threads = 1;
    wh_writer *writer = NULL;
    CHECK_OK(wh_writer_create(sample_paths[index], &options, &writer));
    for (size_t i = 0; i < WH_COUNT(names); i++)
        CHECK_OK(wh_writer_add_memory(writer, names[i], texts[i].bytes, texts[i].len));
    CHECK_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
}

void start_target(void)
{
    path = scratch_path("damaged.whf");
    mended_path = scratch_path("mended.whf");
    CHECK_OK(wh_buffer_printf(&texts[0], "%s", sample_text));
    for (int i = 0; i < 90; i++)
        CHECK_OK(wh_buffer_printf(&texts[1], "the white whale %d\n", i * i));
    CHECK_OK(wh_buffer_reserve(&texts[2], 0));
    for (uint8_t sample = 0; sample < (uint8_t)SAMPLES; sample++) {
        sample_paths[sample] = scratch_path((const char[]){(char)('0' + sample), '\0'});
        pack_sample(sample);
        for (uint8_t action = 0; action < (uint8_t)REPLACE_FILE; action++) {
            for (uint8_t kind = 0; kind < 8; kind++)
                add_seed((const uint8_t[]){sample, action}, 2,
                         (const uint8_t[]){kind, (uint8_t)(3 * kind), 1, 1, 0, 1, 2, 9, 0, 0}, 10);
        }
        load(sample_paths[sample]);
        add_seed((const uint8_t[]){sample, REPLACE_FILE}, 2, file.bytes, file.len);
    }
}

static size_t take_place(wh_cursor *in, size_t len)
{
    const size_t high = take_byte(in);
    return (high << 8 | take_byte(in)) % len;
}

static void spoil_bytes(wh_cursor *in)
{
    while (wh_cursor_left(in) > 0 && file.len > 0) {
        const uint8_t kind = take_byte(in) % 4;
        const size_t at = take_place(in, file.len), value = take_byte(in);
        const size_t from = value * 512 % file.len;
        if (kind == 0) file.bytes[at] = (uint8_t)value;
        if (kind == 1) memset(file.bytes + at, 0, WH_MIN(16 * value, file.len - at));
        if (kind == 2)
            memmove(file.bytes + at / 512 * 512, file.bytes + from,
                    WH_MIN(512, file.len - WH_MAX(at, from)));
        if (kind == 3) file.len = at;
    }
    save(file.bytes, file.len);
}

static void forge_parity(wh_cursor *in)
{
    save(file.bytes, file.len);
    wh_db *db = NULL;
    wh_parity_row row;
    wh_buffer bytes = {0};
    CHECK_OK(wh_db_open_to_write(path, 0, &db));
    if (wh_parity_read(db, 1U + take_byte(in) % 2, &row) == WH_OK) {
        CHECK_OK(wh_buffer_append(&bytes, row.bytes, row.len));
        const wh_text head = take_text(in, take_byte(in) % 32);
        if (head.len) memcpy(bytes.bytes + 8, head.bytes, head.len);
        row.bytes = bytes.bytes;
        CHECK_OK(wh_parity_write(db, &row));
    }
    CHECK_OK(wh_db_commit(db));
    wh_db_close(db);
    wh_buffer_free(&bytes);
    wh_archive *archive = NULL;
    CHECK_OK(wh_archive_open(path, &(wh_open_options){.threads = 1}, &archive));
    const wh_status status = wh_archive_verify(archive, NULL);
    CHECK(status == WH_OK || status == WH_ERR_CORRUPT);
    wh_archive_close(archive);
    load(path);
}

static wh_status collect(void *buffer, const void *bytes, size_t len)
{
    return wh_buffer_append(buffer, bytes, len);
}

static void check_mended(bool knows_texts, bool is_complete)
{
    wh_archive *archive = NULL;
    CHECK_OK(wh_archive_open(mended_path, &(wh_open_options){.threads = 1}, &archive));
    CHECK_OK(wh_archive_verify(archive, NULL));
    for (size_t i = 0; knows_texts && i < WH_COUNT(names); i++) {
        file.len = 0;
        const wh_status status = wh_archive_read(archive, &names[i], 1, NULL, collect, &file);
        CHECK(status == WH_OK
                  ? wh_compare_bytes(file.bytes, file.len, texts[i].bytes, texts[i].len) == 0
                  : status == WH_ERR_NOT_FOUND && !is_complete);
    }
    wh_archive_close(archive);
}

void run_target(wh_cursor *in)
{
    const char *const sample_path = sample_paths[take_byte(in) % SAMPLES];
    const uint8_t action = take_byte(in) % ACTIONS;
    load(sample_path);
    if (action == FORGE_TABLES && !write_edited(in, sample_path, path)) return;
    if (action == FORGE_PARITY) forge_parity(in);
    if (action == SPOIL_BYTES || action == FORGE_PARITY) spoil_bytes(in);
    if (action == REPLACE_FILE) save(in->at, wh_cursor_left(in));
    unlink(mended_path);
    wh_repair_summary summary;
    const wh_pack_options options = {.threads = 1, .memory = FUZZ_MEMORY};
    const wh_status status = wh_repair(path, mended_path, &options, &summary);
    if (status == WH_OK)
        check_mended(action == SPOIL_BYTES || action == FORGE_PARITY, summary.is_complete);
    else
        CHECK(status == WH_ERR_CORRUPT || status == WH_ERR_NOT_ARCHIVE ||
              status == WH_ERR_NEWER_FORMAT);
}
