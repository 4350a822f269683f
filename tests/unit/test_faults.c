/* Fails the first allocation or write of an operation, then the second, until a run meets no
 * fault. Each time the old archive or the new one must be whole, and nothing else be left. */
#include "faults/injector.h"
#include "support/archives.h"

#include <dirent.h>
#include <inttypes.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define ARCHIVE "work/a.whf"

enum {
    SAMPLING =
        2 /* unless the run is exhaustive, it skips up to 1/SAMPLING of the way come so far */
};

static document_list documents, additions, bulk;
static wh_pack_options layout = {.block_bytes = 256, .span_symbols = 8, .segment_bytes = 2000};
static wh_buffer answer;

static wh_status pack_anew(void)
{
    wh_writer *writer = NULL;
    WH_TRY(wh_writer_create("work/new.whf", &layout, &writer));
    wh_status status = wh_writer_add_path(writer, "in");
    if (status == WH_OK) status = wh_writer_commit(writer, NULL);
    wh_writer_free(writer);
    return status;
}

static wh_status pack_over(void)
{
    return pack_documents(ARCHIVE, &additions, layout);
}

/* With no bound on a segment, the addition is followed by folding the small ones together. */
static wh_status add(void)
{
    return add_documents(ARCHIVE, &additions, (wh_pack_options){.threads = layout.threads});
}

/* This one is followed by rewriting the file with larger pages. */
static wh_status add_much(void)
{
    return add_documents(ARCHIVE, &bulk, (wh_pack_options){.threads = 1, .encoding = "raw"});
}

static wh_status remove_one(void)
{
    return remove_document(ARCHIVE, "long", layout);
}

static wh_status compact(void)
{
    return wh_compact(ARCHIVE, &layout, NULL);
}

static wh_status merge(void)
{
    return wh_merge("work/new.whf", (const char *[]){ARCHIVE, "other.whf"}, 2, NULL, NULL);
}

static wh_status add_parity(void)
{
    wh_pack_options options = layout;
    options.parity = 5;
    return add_documents(ARCHIVE, &additions, options);
}

static wh_status repair(void)
{
    return wh_repair("damaged.whf", "work/new.whf", &layout, NULL);
}

static wh_status unpack(wh_archive *archive)
{
    return wh_archive_unpack(archive, NULL, 0, &(wh_unpack_options){.directory = "work"});
}

static wh_status verify(wh_archive *archive)
{
    return wh_archive_verify(archive, NULL);
}

static wh_status pack_markup(void)
{
    wh_pack_options options = layout;
    options.reading = WH_READING_MARKUP;
    return pack_documents(ARCHIVE, &documents, options);
}

static wh_status keep_field(void *search, const wh_ranked *ranked)
{
    wh_field_value value;
    WH_TRY(wh_search_get_field(search, "id", &value));
    WH_TRY(wh_buffer_append(&answer, value.text.bytes, value.text.len));
    return wh_buffer_append(&answer, ranked->snippet.bytes, ranked->snippet.len);
}

static wh_status rank_records(wh_archive *archive)
{
    static const char text[] = "walrus AND tide";
    const wh_search_options options = {
        .fields = (const char *[]){"text"}, .field_count = 1, .flags = WH_SEARCH_IN_RECORD};
    wh_query *query = NULL;
    wh_search *search = NULL;
    WH_TRY(wh_archive_check_field(archive, "text"));
    WH_TRY(wh_query_parse(text, strlen(text), 0, &query));
    wh_status status = wh_search_start(archive, query, &options, &search);
    if (status == WH_OK) status = wh_search_rank(search, 5, keep_field, search);
    wh_search_free(search);
    wh_query_free(query);
    return status;
}

typedef struct operation {
    const char *name;
    wh_status (*write)(void);
    wh_status (*read)(wh_archive *archive);
    question asked; /* if it has neither function */
} operation;

static const operation operations[] = {{"pack", .write = pack_anew},
                                       {"pack --force", .write = pack_over},
                                       {"pack --as markup", .write = pack_markup},
                                       {"add", .write = add},
                                       {"a large add", .write = add_much},
                                       {"remove", .write = remove_one},
                                       {"compact", .write = compact},
                                       {"merge", .write = merge},
                                       {"add --parity", .write = add_parity},
                                       {"repair", .write = repair},
                                       {"unpack", .read = unpack},
                                       {"verify", .read = verify},
                                       {"search --in record", .read = rank_records},
                                       {"list", .asked = ASK_LIST},
                                       {"cat", .asked = ASK_CAT},
                                       {"cat --lines", .asked = ASK_LINE_RANGE},
                                       {"words", .asked = ASK_WORDS},
                                       {"the studies", .asked = ASK_STUDIES},
                                       {"search -c", .asked = ASK_COUNT},
                                       {"search", .asked = ASK_HITS},
                                       {"grep", .asked = ASK_GREP},
                                       {"search --rank", .asked = ASK_RANK}};

enum {
    WRITING_OPERATIONS = 11
};

enum { /* a child's exit status */
    FAILED = 10,
    COPED
};

static wh_status perform(const operation *work)
{
    answer.len = 0;
    if (work->write) return work->write();
    wh_archive *archive = NULL;
    WH_TRY(wh_archive_open(ARCHIVE, &(wh_open_options){.threads = layout.threads}, &archive));
    const wh_status status = work->read ? work->read(archive) : ask(archive, work->asked, &answer);
    wh_archive_close(archive);
    return status;
}

static wh_buffer original, before, after, now;

static int is_listed(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static void for_each_file(void (*visit)(const char *path))
{
    struct dirent **entries = NULL;
    const int count = scandir("work", &entries, is_listed, alphasort);
    REQUIRE(count >= 0, "cannot list the folder");
    for (int i = 0; i < count; i++) {
        char path[300];
        (void)snprintf(path, sizeof path, "work/%s", entries[i]->d_name);
        visit(path);
        free(entries[i]);
    }
    free((void *)entries);
}

static void delete_file(const char *path)
{
    unlink(path);
}

static void reset_folder(void)
{
    for_each_file(delete_file);
    write_whole_file(ARCHIVE, original.bytes, original.len);
}

/* A hidden temporary that a kill leaves, or a journal that SQLite had not begun to rely on. */
static void delete_if_abandoned(const char *path)
{
    if (strstr(path, "/.wordhuff-partial-") || strstr(path, "-journal")) unlink(path);
}

/* An unpacked file is whole or absent. */
static void delete_if_restored(const char *path)
{
    wh_buffer content = {0};
    for (size_t i = 0; i < documents.count; i++) {
        const test_document *const document = &documents.items[i];
        if (strcmp(document->name, path + strlen("work/")) == 0 &&
            read_whole_file(path, &content) &&
            buffer_equals(&content, document->bytes.bytes, document->bytes.len))
            unlink(path);
    }
    wh_buffer_free(&content);
}

static void read_text_and_hits(const char *path, uint32_t threads, wh_buffer *text)
{
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(path, &(wh_open_options){.threads = threads}, &archive));
    ASSERT_OK(wh_archive_verify(archive, NULL));
    text->len = 0;
    ASSERT_OK(ask(archive, ASK_CAT, text));
    ASSERT_OK(ask(archive, ASK_HITS, text));
    wh_archive_close(archive);
}

static void (*describe)(const char *path, uint32_t threads, wh_buffer *out) = describe_archive;

static void note_file(const char *path)
{
    wh_buffer content = {0};
    read_whole_file(path, &content);
    if (buffer_equals(&content, original.bytes, original.len))
        content.len = 0; /* that one is known, and this is the common case */
    else if (strstr(path, ".whf") && !strstr(path, "-journal"))
        describe(path, 1, &content);
    ASSERT_OK(wh_buffer_printf(&now, "%s\n", path));
    ASSERT_OK(wh_buffer_append(&now, content.bytes, content.len));
    wh_buffer_free(&content);
}

static void look_at_folder(void)
{
    now.len = 0;
    for_each_file(note_file);
}

static bool is_now(const wh_buffer *state)
{
    return buffer_equals(&now, state->bytes, state->len);
}

static void keep(wh_buffer *copy, const wh_buffer *source)
{
    copy->len = 0;
    ASSERT_OK(wh_buffer_append(copy, source->bytes, source->len));
}

static void set_up(void)
{
    recorder_setup();
    /* Keeps grep's locale loaded: after one failure, the C library would not try again. */
    ck_assert_ptr_nonnull(setlocale(LC_CTYPE, "C.UTF-8"));
    run_shell("mkdir work in");
    test_random random = {1};
    append_prose(&random, 30, put_document(&documents, "short"));
    append_prose(&random, 700, put_document(&documents, "long"));
    put_document(&documents, "empty");
    ASSERT_OK(wh_buffer_append(
        put_document(&documents, "records"),
        BYTES("[{\"id\": \"a\", \"text\": \"tide\\nwalrus <b>the</b>re &amp;\"},\n{}]")));
    append_noise(&random, 135000, put_document(&bulk, "noise"));
    ASSERT_OK(wh_buffer_append(put_document(&documents, "wide"), BYTES("\xff\xfeh\0\xe9\0\n\0")));
    append_prose(&random, 300, put_document(&additions, "extra"));
    ASSERT_OK(pack_documents("other.whf", &additions, layout));
    append_prose(&random, 300, put_document(&additions, "short"));
    for (size_t i = 0; i < documents.count; i++) {
        char path[32];
        (void)snprintf(path, sizeof path, "in/%s", documents.items[i].name);
        write_whole_file(path, documents.items[i].bytes.bytes, documents.items[i].bytes.len);
    }
    ASSERT_OK(pack_documents(ARCHIVE, &documents, layout));
    read_whole_file(ARCHIVE, &original);
    /* Parity mends its first sector, and a document is then still found to be cut short. */
    ASSERT_OK(pack_documents("damaged.whf", &documents, layout));
    run_shell("sqlite3 damaged.whf 'DELETE FROM data WHERE id = 2'");
    ASSERT_OK(add_documents("damaged.whf", &(document_list){0}, (wh_pack_options){.parity = 5}));
    run_shell("dd if=/dev/zero of=damaged.whf bs=4096 count=1 conv=notrunc status=none");
    wh_buffer *const buffers[] = {&answer, &now};
    for (size_t i = 0; i < WH_COUNT(buffers); i++)
        ASSERT_OK(wh_buffer_reserve(buffers[i], 1 << 20));
}

/* Runs it without a fault, which also lets ICU load its data: it would not try twice. */
static void learn_outcomes(const operation *work, wh_buffer *right_answer)
{
    reset_folder();
    look_at_folder();
    keep(&before, &now);
    ASSERT_OK(perform(work));
    keep(right_answer, &answer);
    look_at_folder();
    keep(&after, &now);
}

static int lowest_free_descriptor(void)
{
    const int fd = dup(STDERR_FILENO);
    close(fd);
    return fd;
}

static void check_failure(const operation *work, fault kind, int64_t nth, wh_status status)
{
    /* The C library can say that a locale is missing when it has no memory to load it. */
    if (status == WH_ERR_UNAVAILABLE && work->asked == ASK_GREP) return;
    const bool lacks_memory = kind == FAULT_ONE_ALLOCATION || kind == FAULT_EVERY_ALLOCATION;
    REQUIRE(lacks_memory ? status == WH_ERR_NOMEM && strstr(wh_last_error(), "memory")
                         : status == WH_ERR_IO && strstr(wh_last_error(), "work/") &&
                               !strstr(wh_last_error(), "partial"),
            "%s, fault %" PRId64 ": status %d: %s", work->name, nth, status, wh_last_error());
    if (work->read == unpack) for_each_file(delete_if_restored);
}

/* What opening the archive next does, if a rollback could not be finished. */
static void recover(void)
{
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(ARCHIVE, NULL, &archive));
    wh_archive_close(archive);
}

static bool try_failure(const operation *work, fault kind, int64_t nth, const wh_buffer *right)
{
    reset_folder();
    const int64_t held = live_allocations();
    const int descriptor = lowest_free_descriptor();
    fault_arm(kind, nth);
    const wh_status status = perform(work);
    const bool struck = fault_disarm();
    REQUIRE(live_allocations() <= held, "%s, fault %" PRId64 ": a leak", work->name, nth);
    REQUIRE(lowest_free_descriptor() == descriptor, "%s, fault %" PRId64 ": a file is left open",
            work->name, nth);
    if (status != WH_OK) check_failure(work, kind, nth, status);
    if (kind == FAULT_EVERY_WRITE || kind == FAULT_EVERY_ALLOCATION) recover();
    look_at_folder();
    const bool is_right = status == WH_OK
                              ? is_now(&after) && buffer_equals(&answer, right->bytes, right->len)
                              : struck && is_now(&before);
    REQUIRE(is_right, "%s, fault %" PRId64 ": status %d (%s), and the wrong outcome", work->name,
            nth, status, wh_last_error());
    return struck;
}

/* For the faults that a process need not survive. */
static bool try_in_child(const operation *work, fault kind, int64_t nth)
{
    reset_folder();
    const pid_t child = fork();
    if (child == 0) {
        fault_arm(kind, nth);
        const wh_status status = perform(work);
        _exit(status != WH_OK ? FAILED : fault_disarm() ? COPED : 0);
    }
    int outcome = 0;
    REQUIRE(waitpid(child, &outcome, 0) == child, "no child");
    const bool has_died = WIFSIGNALED(outcome);
    REQUIRE(kind != FAULT_KILL || outcome == 0 || WTERMSIG(outcome) == SIGKILL, "%d", outcome);
    recover();
    if (has_died) for_each_file(delete_if_abandoned);
    if (has_died && work->read == unpack) for_each_file(delete_if_restored);
    look_at_folder();
    const bool has_failed = !has_died && WEXITSTATUS(outcome) == FAILED;
    REQUIRE((!has_failed && is_now(&after)) || ((has_died || has_failed) && is_now(&before)),
            "%s, fault %" PRId64 ": outcome %d, and the wrong files", work->name, nth, outcome);
    return outcome != 0;
}

static void sweep(const operation *work, fault kind, uint32_t threads)
{
    layout.threads = threads;
    wh_buffer right = {0};
    learn_outcomes(work, &right);
    const bool is_deadly = kind == FAULT_KILL || kind == FAULT_ICU_ALLOCATION;
    test_random random = {kind};
    int64_t faults = 0;
    for (int64_t nth = 1;
         is_deadly ? try_in_child(work, kind, nth) : try_failure(work, kind, nth, &right); faults++)
        nth += 1 + (is_exhaustive() ? 0 : random_below(&random, (uint32_t)nth / SAMPLING + 1));
    ck_assert_int_gt(faults, 0);
    if (is_exhaustive())
        printf("%s, fault kind %d: %" PRId64 " faults\n", work->name, kind, faults);
    (void)fflush(stdout);
    wh_buffer_free(&right);
}

START_TEST(one_allocation_fails)
{
    sweep(&operations[_i], FAULT_ONE_ALLOCATION, 1);
}
END_TEST

START_TEST(memory_runs_out_among_threads)
{
    sweep(&operations[_i], FAULT_EVERY_ALLOCATION, 2);
}
END_TEST

START_TEST(one_write_fails)
{
    sweep(&operations[_i], FAULT_ONE_WRITE, 1);
}
END_TEST

START_TEST(the_disk_stays_full)
{
    sweep(&operations[_i], FAULT_EVERY_WRITE, 1);
}
END_TEST

START_TEST(the_process_is_killed)
{
    sweep(&operations[_i], FAULT_KILL, 1);
}
END_TEST

#ifndef WH_SANITIZED
START_TEST(one_of_icus_allocations_fails)
{
    describe = read_text_and_hits; /* ICU may go on without a dictionary, and so cut other words */
    sweep(&operations[0], FAULT_ICU_ALLOCATION, 1);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    if (is_exhaustive()) tcase_set_timeout(tests, 0);
    tcase_add_checked_fixture(tests, set_up, recorder_teardown);
    tcase_add_loop_test(tests, memory_runs_out_among_threads, 0, WH_COUNT(operations));
    if (THREADED_CASES_ONLY) return;
    tcase_add_loop_test(tests, one_write_fails, 0, WRITING_OPERATIONS);
    tcase_add_loop_test(tests, the_disk_stays_full, 0, WRITING_OPERATIONS);
    tcase_add_loop_test(tests, the_process_is_killed, 0, WRITING_OPERATIONS);
    tcase_add_loop_test(tests, one_allocation_fails, 0, WH_COUNT(operations));

#ifndef WH_SANITIZED
    tcase_add_test(tests, one_of_icus_allocations_fails);
#endif
}
