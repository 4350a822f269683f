/* The reader. An input is a byte that picks a sample archive, a byte that picks what to ask, and
 * edits to make behind the archive's checksums. If the first byte picks none, the rest of the input
 * is the file itself. */
#include "fuzz/commands.h"
#include "fuzz/edits.h"

#include <stdio.h>

static const wh_pack_options tunings[] = {
    {.level = WH_LEVEL_BEST, .span_symbols = 16},
    {.level = WH_LEVEL_FAST, .block_bytes = 96, .span_symbols = 4},
    {.level = WH_LEVEL_BEST, .block_bytes = 300, .span_symbols = 2, .segment_bytes = 1200},
    {.level = WH_LEVEL_DEFAULT, .block_bytes = 700, .span_symbols = 8},
    {.level = WH_LEVEL_ULTRA, .block_bytes = 700, .span_symbols = 32}};

#define SAMPLES WH_COUNT(tunings)
#define FIRST_RICH_SAMPLE 3 /* from here, they have every feature of their level */

static const char *sample_paths[SAMPLES], *path;

static void check_features(size_t index)
{
    forgery forged;
    CHECK_OK(forgery_read(sample_paths[index], &forged));
    CHECK(forged.segments.items[0].directory.features ==
          (WH_FEATURE_REPEATS | WH_FEATURE_COMPOUNDS | WH_FEATURE_NUMBERS |
           (tunings[index].level == WH_LEVEL_ULTRA ? WH_FEATURE_CONTEXTS : 0)));
    forgery_clear(&forged);
}

static void pack_sample(size_t index)
{
    static const char utf16[] = "\xff\xfew\0h\0a\0l\0e\0\r\0s\0e\0a\0\r\0";
    wh_pack_options options = tunings[index];
    options.threads = 1;
    wh_buffer repeated = {0};
    for (int i = 0; i < 40; i++)
        CHECK_OK(wh_buffer_printf(&repeated, "the white whale of the sea %d%c", i % 3,
                                  i % 4 ? ' ' : '\n'));
    if (index >= FIRST_RICH_SAMPLE) append_log(&repeated);
    wh_writer *writer = NULL;
    CHECK_OK(wh_writer_create(sample_paths[index], &options, &writer));
    CHECK_OK(wh_writer_add_memory(writer, "a", sample_text, strlen(sample_text)));
    CHECK_OK(wh_writer_add_memory(writer, "removed", "whale\n", 6));
    CHECK_OK(wh_writer_add_memory(writer, "b", repeated.bytes, repeated.len));
    CHECK_OK(wh_writer_add_memory(writer, "empty", "", 0));
    CHECK_OK(wh_writer_add_memory(writer, "utf16", utf16, sizeof utf16 - 1));
    CHECK_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
    wh_buffer_free(&repeated);
    if (index >= FIRST_RICH_SAMPLE) check_features(index);
    if (index == 0) return; /* some counts come from the index only if nothing is removed */
    CHECK_OK(wh_writer_update(sample_paths[index], &options, &writer));
    CHECK_OK(wh_writer_remove(writer, "removed"));
    CHECK_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
}

static void add_seeds(uint8_t sample)
{
    static uint8_t bytes[1 << 16];
    FILE *const file = fopen(sample_paths[sample], "rb");
    CHECK(file);
    const size_t len = fread(bytes, 1, sizeof bytes, file);
    CHECK(feof(file) && fclose(file) == 0);
    add_seed((const uint8_t[]){SAMPLES, 0}, 2, bytes, len);
    for (uint8_t kind = 0; kind < EDIT_KINDS; kind++)
        add_seed((const uint8_t[]){sample, kind}, 2, (const uint8_t[]){kind, 0, 1, 1, 0, 1},
                 EDIT_BYTES);
}

void start_target(void)
{
    path = scratch_path("edited.whf");
    for (size_t i = 0; i < SAMPLES; i++) {
        sample_paths[i] = scratch_path((const char[]){(char)('0' + i), '\0'});
        pack_sample(i);
        add_seeds((uint8_t)i);
    }
}

static bool write_file(wh_cursor *in)
{
    FILE *const file = fopen(path, "wb");
    CHECK(file && fwrite(in->at, 1, wh_cursor_left(in), file) == wh_cursor_left(in));
    return fclose(file) == 0;
}

void run_target(wh_cursor *in)
{
    const size_t sample = take_byte(in) % (SAMPLES + 1);
    const uint8_t choice = take_byte(in);
    if (sample == SAMPLES ? write_file(in) : write_edited(in, sample_paths[sample], path))
        run_commands(path, choice);
}
