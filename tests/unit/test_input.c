/* Walking folders, and reading files and pipes of any size. */
#include "base/hash.h"
#include "input/tape.h"
#include "support/recorder.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    BEYOND_THE_HEAD = WH_HEAD_BYTES + 2 * WH_CHUNK_BYTES
};

static wh_status add_path(const char *path)
{
    return wh_input_add_path(recorder_input(), path);
}

static size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; *text; text++) count += *text == '\n';
    return count;
}

START_TEST(a_folder_is_walked_in_byte_order_of_whole_names)
{
    run_shell("mkdir -p d/a d/empty && touch d/a/z d/a.txt d/a0 d/B d/.hidden d/é");
    ASSERT_OK(add_path("d"));
    ck_assert_str_eq(recorded_names(), "d/.hidden d/B d/a.txt d/a/z d/a0 d/é ");
    ck_assert_str_eq(recorded_messages(), "");
}
END_TEST

START_TEST(names_lose_what_tar_would_drop)
{
    static const char *const cases[][2] = {{".", "d/a "},      {"./", "d/a "},     {"d/", "d/a "},
                                           {"d//", "d/a "},    {"./d/.", "d/a "},  {"d/..", "d/a "},
                                           {"d/../d", "d/a "}, {"././d/a", "d/a "}};
    run_shell("mkdir d && touch d/a");
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        ASSERT_OK(add_path(cases[i][0]));
        ck_assert_str_eq(recorded_names(), cases[i][1]);
        recorder_reset();
    }
    ck_assert_int_eq(wh_input_add_memory(recorder_input(), "..", BYTES("a")), WH_ERR_ARGUMENT);
}
END_TEST

START_TEST(a_file_has_its_mode_and_time_and_a_pipe_has_neither)
{
    run_shell("echo a > a && chmod 4750 a && touch -d @1000000000.5 a");
    ASSERT_OK(add_path("a"));
    wh_source source = last_recorded()->source;
    ck_assert(source.mode == 0750 && source.readable_by == 0440);
    ck_assert(source.mtime_seconds == 1000000000 && source.mtime_nanoseconds == 500000000);
    ASSERT_OK(add_through_pipe(BYTES("a")));
    source = last_recorded()->source;
    ck_assert(source.mode == 0644 && source.readable_by == 0444 && source.mtime_seconds == 0);
}
END_TEST

START_TEST(an_open_file_is_read_from_where_it_stands)
{
    run_shell("echo one two > a && chmod 600 a");
    const int fd = open("a", O_RDONLY);
    ck_assert_int_eq(lseek(fd, 4, SEEK_SET), 4);
    ASSERT_OK(wh_input_add_fd(recorder_input(), "in", fd));
    ck_assert(buffer_equals(&last_recorded()->text, BYTES("two\n")));
    ck_assert_uint_eq(last_recorded()->source.readable_by, 0400);
    ck_assert_int_eq(lseek(fd, 0, SEEK_CUR), 8);
    close(fd);
}
END_TEST

START_TEST(excludes_prune_folders_and_includes_choose_files)
{
    run_shell("mkdir -p d/old d/new && touch d/old/a.txt d/new/a.txt d/new/b.md d/c.txt");
    const char *const include[] = {"*.txt"}, *const exclude[] = {"old"};
    record.options.filter = (wh_name_filter){include, 1, exclude, 1};
    ASSERT_OK(add_path("d"));
    ASSERT_OK(add_path("d/old/"));
    ASSERT_OK(add_path("d/new/b.md"));
    ASSERT_OK(wh_input_add_memory(recorder_input(), "in", BYTES("a")));
    ck_assert_str_eq(recorded_names(), "d/c.txt d/new/a.txt in ");
}
END_TEST

START_TEST(links_and_pipes_are_read_only_when_named)
{
    run_shell("mkdir d && echo a > d/a && ln -s a d/link && ln -s . d/loop && mkfifo d/pipe");
    ASSERT_OK(add_path("d"));
    ck_assert_str_eq(recorded_names(), "d/a ");
    ASSERT_HAS(recorded_messages(), "d/link: skipped, since it is a symbolic link");
    ASSERT_HAS(recorded_messages(), "d/loop: skipped");
    ASSERT_HAS(recorded_messages(), "d/pipe: skipped, since it is a named pipe");
    ASSERT_OK(add_path("d/link"));
    run_shell("echo piped > d/pipe &");
    ASSERT_OK(add_path("d/pipe"));
    ck_assert_str_eq(recorded_names(), "d/a d/link d/pipe ");
    ck_assert(buffer_equals(&last_recorded()->text, BYTES("piped\n")));
}
END_TEST

START_TEST(a_descriptor_that_cannot_be_opened_again_is_still_read)
{
    int ends[2];
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    ck_assert_int_eq(write(ends[1], BYTES("owl\n")), 4);
    close(ends[1]);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    ASSERT_OK(add_path(path));
    ck_assert(buffer_equals(&last_recorded()->text, BYTES("owl\n")));
    close(ends[0]);
}
END_TEST

START_TEST(a_file_that_claims_to_be_empty_is_read_to_its_end)
{
    ASSERT_OK(add_path("/proc/self/status"));
    ck_assert_uint_gt(last_recorded()->text.len, 100);
}
END_TEST

static bool is_the_file_out(void *context, dev_t device, ino_t inode)
{
    (void)context;
    struct stat status;
    return stat("out", &status) == 0 && status.st_dev == device && status.st_ino == inode;
}

START_TEST(the_output_is_skipped_under_any_name)
{
    run_shell("touch a out && ln out twin");
    record.sink.is_output = is_the_file_out;
    ASSERT_OK(add_path("."));
    ASSERT_OK(add_path("out"));
    ck_assert_str_eq(recorded_names(), "a ");
    ASSERT_HAS(recorded_messages(), "twin: skipped, since it is the archive being written");
}
END_TEST

START_TEST(a_tree_may_be_deeper_than_descriptors_and_paths_allow)
{
    enum {
        DEPTH = 300
    };
    static const char name[] = "twenty-letter-folder";
    const int top = open(".", O_RDONLY);
    for (int i = 0; i < DEPTH; i++) {
        REQUIRE(mkdir(name, 0700) == 0 && chdir(name) == 0, "cannot make level %d", i);
        write_whole_file("z", BYTES("a"));
    }
    ck_assert_int_eq(fchdir(top), 0);
    struct rlimit limit;
    ck_assert_int_eq(getrlimit(RLIMIT_NOFILE, &limit), 0);
    ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &(struct rlimit){64, limit.rlim_max}), 0);
    ASSERT_OK(add_path("."));
    ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &limit), 0);
    ck_assert_uint_eq(record.documents.count, DEPTH);
    ck_assert_uint_eq(strcspn(recorded_names(), " "), DEPTH * sizeof name + 1);
    close(top);
}
END_TEST

static void remove_b(void)
{
    unlink("d/b");
}

START_TEST(a_missing_input_fails_unless_told_to_keep_going)
{
    ck_assert_int_eq(add_path("absent"), WH_ERR_NOT_FOUND);
    ASSERT_HAS(wh_last_error(), "absent: cannot open");
    run_shell("mkdir d && touch d/a d/b d/c");
    record.options.keep_going = true;
    record.at_begin = remove_b;
    ASSERT_OK(add_path("absent"));
    ASSERT_OK(add_path("d"));
    ck_assert_str_eq(recorded_names(), "d/a d/c ");
    ck_assert_uint_eq(wh_input_problems(record.input), 2);
    ASSERT_HAS(recorded_messages(), "problem: d/b: cannot");
}
END_TEST

START_TEST(keep_going_does_not_hide_a_failure_of_the_sink)
{
    run_shell("echo a > a");
    record.options.keep_going = true;
    record.text_status = WH_ERR_IO;
    ck_assert_int_eq(add_path("."), WH_ERR_IO);
    ck_assert_uint_eq(wh_input_problems(record.input), 0);
}
END_TEST

static size_t unchanged_count;

static bool looks_like_elm(void *context, const wh_source *source, uint64_t size, uint64_t *digest)
{
    (void)context, (void)source;
    *digest = wh_hash(BYTES("elm\n"), 0);
    return size == 4;
}

static void count_unchanged(void *context, const wh_source *source)
{
    (void)context, (void)source;
    unchanged_count++;
}

START_TEST(a_file_is_unchanged_only_if_its_digest_is)
{
    run_shell("echo elm > a && echo ash > b && echo alder > c");
    record.sink.looks_stored = looks_like_elm;
    record.sink.unchanged = count_unchanged;
    ASSERT_OK(add_path("."));
    ck_assert_str_eq(recorded_names(), "b c ");
    ck_assert_uint_eq(unchanged_count, 1);
}
END_TEST

static const struct {
    const char *line, *tail, *encoding;
    bool cr_lines, spools;
} long_documents[] = {
    {"plain words\n", "", "UTF-8", false, false},
    {"une purée\n", "caf\xe9", "UTF-8", false, false},
    {"a lone return\r", "", "UTF-8", true, true},
    {"a lone return\r", "\n", "UTF-8", false, true},
    {"un caf\xe9\n", "", "windows-1252", false, false},
    {"\x93\xfa\x96\x7b\x8c\xea\x82\xcc\x96\x7b\r", "", "Shift_JIS", true, true},
    {"\x93\xfa\x96\x7b\x8c\xea\x82\xcc\x96\x7b\n", "\x93", "Shift_JIS", false, false}};

static void assert_long_document(const wh_buffer *bytes, int which)
{
    ck_assert(buffer_equals(&last_recorded()->original, bytes->bytes, bytes->len));
    ck_assert_str_eq(last_recorded()->form.encoding, long_documents[which].encoding);
    ck_assert(last_recorded()->form.cr_lines == long_documents[which].cr_lines);
    recorder_reset();
}

START_TEST(long_files_and_pipes_are_read_alike_and_spooled_only_at_need)
{
    wh_buffer bytes = {0};
    append_repeated(&bytes, long_documents[_i].line, BEYOND_THE_HEAD);
    ASSERT_OK(wh_buffer_printf(&bytes, "%s", long_documents[_i].tail));
    write_whole_file("a", bytes.bytes, bytes.len);
    record.spool_directory = "absent";
    ASSERT_OK(add_path("a"));
    assert_long_document(&bytes, _i);

    record.spool_directory = "absent";
    if (long_documents[_i].spools) {
        ck_assert_int_eq(add_through_pipe(bytes.bytes, bytes.len), WH_ERR_IO);
        ASSERT_HAS(wh_last_error(), "piped: absent: cannot keep a temporary copy");
        recorder_reset();
    }
    ASSERT_OK(add_through_pipe(bytes.bytes, bytes.len));
    assert_long_document(&bytes, _i);
    wh_buffer_free(&bytes);
}
END_TEST

START_TEST(an_accent_late_in_a_file_decides_its_encoding)
{
    wh_buffer bytes = {0};
    append_repeated(&bytes, "plain words\n", BEYOND_THE_HEAD);
    ASSERT_OK(wh_buffer_append(&bytes, BYTES("caf\xe9\n")));
    write_whole_file("a", bytes.bytes, bytes.len);
    ASSERT_OK(add_path("a"));
    ck_assert_str_eq(last_recorded()->form.encoding, "windows-1252");
    ASSERT_OK(add_through_pipe(bytes.bytes, bytes.len)); /* too late for a pipe, which says so */
    ASSERT_HAS(recorded_messages(), "piped: kept as UTF-8 with 1 stray byte");
    wh_buffer_free(&bytes);
}
END_TEST

static void spoil_the_end(void)
{
    run_shell("truncate -s -20 a && printf '\\n\\223' >> a");
}

START_TEST(a_file_that_keeps_changing_is_stored_as_one_reading_saw_it)
{
    static const char *const lines[] = {"a lone return\r", "\x93\xfa\x96\x7b\x8c\xea\x82\xcc\n"};
    wh_buffer bytes = {0};
    append_repeated(&bytes, lines[_i], BEYOND_THE_HEAD);
    write_whole_file("a", bytes.bytes, bytes.len);
    record.at_begin = spoil_the_end;
    ASSERT_OK(add_path("a"));
    ck_assert_uint_eq(record.abandoned, _i == 0); /* only CR lines rest on the first reading */
    ck_assert_uint_eq(last_recorded()->original.len, bytes.len - 18);
    ASSERT_HAS(recorded_messages(), "a: changed while it was read");
    wh_buffer_free(&bytes);
}
END_TEST

static uint64_t last_done, last_total, cancel_at;

static bool follow_progress(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    REQUIRE(done >= last_done && (total == 0 || done <= total), "progress went astray");
    last_done = done;
    last_total = total;
    return done < cancel_at;
}

START_TEST(progress_rises_to_the_total_and_can_cancel)
{
    run_shell("mkdir -p d/e && truncate -s 1000000 d/a d/e/b && echo elm > c");
    record.options.observer.progress = follow_progress;
    record.options.keep_going = true;
    cancel_at = 2500000;
    ASSERT_OK(add_path("d"));
    ck_assert(last_done == 2000000 && last_total == 2000000);
    ASSERT_OK(add_path("c"));
    ck_assert(last_done == 2000004 && last_total == 0);
    ck_assert_int_eq(add_path("d"), WH_ERR_CANCELLED);
}
END_TEST

START_TEST(a_flood_of_one_notice_is_capped_and_hides_no_other)
{
    for (int i = 0; i < 200; i++)
        ASSERT_OK(wh_input_add_memory(recorder_input(), "a", BYTES("caf\xe9\n")));
    ASSERT_OK(wh_input_add_memory(recorder_input(), "b", BYTES("é\xff\n")));
    ck_assert_uint_eq(count_lines(recorded_messages()), 52);
    ASSERT_HAS(recorded_messages(), "more encodings were guessed");
    ASSERT_HAS(recorded_messages(), "b: kept as UTF-8");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, long_files_and_pipes_are_read_alike_and_spooled_only_at_need, 0,
                        WH_COUNT(long_documents));
    tcase_add_loop_test(tests, a_file_that_keeps_changing_is_stored_as_one_reading_saw_it, 0, 2);
    tcase_add_test(tests, a_folder_is_walked_in_byte_order_of_whole_names);
    tcase_add_test(tests, names_lose_what_tar_would_drop);
    tcase_add_test(tests, a_file_has_its_mode_and_time_and_a_pipe_has_neither);
    tcase_add_test(tests, an_open_file_is_read_from_where_it_stands);
    tcase_add_test(tests, excludes_prune_folders_and_includes_choose_files);
    tcase_add_test(tests, links_and_pipes_are_read_only_when_named);
    tcase_add_test(tests, a_descriptor_that_cannot_be_opened_again_is_still_read);
    tcase_add_test(tests, a_file_that_claims_to_be_empty_is_read_to_its_end);
    tcase_add_test(tests, the_output_is_skipped_under_any_name);
    tcase_add_test(tests, a_tree_may_be_deeper_than_descriptors_and_paths_allow);
    tcase_add_test(tests, a_missing_input_fails_unless_told_to_keep_going);
    tcase_add_test(tests, keep_going_does_not_hide_a_failure_of_the_sink);
    tcase_add_test(tests, a_file_is_unchanged_only_if_its_digest_is);
    tcase_add_test(tests, an_accent_late_in_a_file_decides_its_encoding);
    tcase_add_test(tests, progress_rises_to_the_total_and_can_cancel);
    tcase_add_test(tests, a_flood_of_one_notice_is_capped_and_hides_no_other);
}
