#include "fuzz/fuzzer.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t len);

static const char *seed_folder;
static char scratch_folder[64];

void fail_check(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, condition, wh_last_error());
    abort();
}

void add_seed(const void *head, size_t head_len, const void *rest, size_t rest_len)
{
    static unsigned count;
    if (!seed_folder) return;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/seed-%u", seed_folder, count++);
    FILE *const file = fopen(path, "wb");
    CHECK(file && fwrite(head, 1, head_len, file) == head_len &&
          fwrite(rest, 1, rest_len, file) == rest_len && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch_folder(void)
{
    nftw(scratch_folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    if (!scratch_folder[0]) {
        snprintf(scratch_folder, sizeof scratch_folder, "%s/wordhuff-fuzz-XXXXXX",
                 access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
        CHECK(mkdtemp(scratch_folder) && atexit(remove_scratch_folder) == 0);
    }
    char *path = NULL;
    CHECK(asprintf(&path, "%s/%s", scratch_folder, name) > 0);
    return path;
}

uint8_t take_byte(wh_cursor *in)
{
    const uint8_t *const byte = wh_take_bytes(in, 1);
    return byte ? *byte : 0;
}

wh_text take_text(wh_cursor *in, size_t len)
{
    len = WH_MIN(len, wh_cursor_left(in));
    return (wh_text){(const char *)wh_take_bytes(in, len), len};
}

wh_text take_until_nul(wh_cursor *in)
{
    const wh_text text = take_text(in, strnlen((const char *)in->at, wh_cursor_left(in)));
    take_byte(in);
    return text;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) /* NOLINT(readability-non-const-parameter) */
{
    const char *const last = (*argv)[*argc - 1];
    struct stat about;
    if (stat(last, &about) == 0 && S_ISDIR(about.st_mode)) seed_folder = last;
    start_target();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t len)
{
    wh_cursor in = wh_cursor_over(bytes, len);
    run_target(&in);
    return 0;
}
