/* Reading through containers, which the system's own tools make. */
#include "input/tape.h"
#include "support/recorder.h"

#include <stdio.h>

static const struct compressor {
    const char *program, *suffix;
} compressors[] = {{"gzip", "gz"}, {"zstd", "zst"}, {"xz", "xz"}, {"bzip2", "bz2"}, {"lz4", "lz4"}};

/* Runs `script` with $z and $s set to a compressor's program and suffix. */
static void run_with(int which, const char *script)
{
    char command[512];
    snprintf(command, sizeof command, "set -e; z=%s; s=%s; %s", compressors[which].program,
             compressors[which].suffix, script);
    run_shell(command);
}

static wh_status expand(const char *path)
{
    record.options.expand = true;
    return wh_input_add_path(recorder_input(), path);
}

static wh_buffer read_file(const char *path)
{
    wh_buffer bytes = {0};
    FILE *const file = fopen(path, "rb");
    REQUIRE(file, "cannot open %s", path);
    for (int byte; (byte = getc(file)) != EOF;)
        ASSERT_OK(wh_buffer_append(&bytes, &(uint8_t){(uint8_t)byte}, 1));
    fclose(file);
    return bytes;
}

static wh_status expand_from_pipe(const char *path)
{
    record.options.expand = true;
    wh_buffer bytes = read_file(path);
    const wh_status status = add_through_pipe(bytes.bytes, bytes.len);
    wh_buffer_free(&bytes);
    return status;
}

START_TEST(a_compressed_file_loses_its_suffix)
{
    run_with(_i, "mkdir d; cd d; $z < /dev/null > a.$s; echo elm | $z | $z > b.$s.$s;"
                 "echo elm | $z > c; (printf 'un ' | $z; printf 'caf\\351\\n' | $z) > d.txt.$s;"
                 "chmod 640 d.txt.$s");
    ASSERT_OK(expand("d"));
    ck_assert_str_eq(recorded_names(), "d/a d/b d/c d/d.txt ");
    ck_assert_uint_eq(record.documents.items[0].text.len, 0);
    ck_assert(buffer_equals(&record.documents.items[1].text, BYTES("elm\n")));
    ck_assert(buffer_equals(&last_recorded()->text, BYTES("un café\n")));
    ck_assert_uint_eq(last_recorded()->source.mode, 0640);
}
END_TEST

START_TEST(without_expand_a_container_is_stored_with_a_notice)
{
    run_with(_i, "echo elm | $z > a");
    ASSERT_OK(wh_input_add_path(recorder_input(), "a"));
    ck_assert_uint_gt(last_recorded()->original.len, 4);
    ASSERT_HAS(recorded_messages(), "use the expand option");
    ASSERT_HAS(recorded_messages(), compressors[_i].program);
}
END_TEST

START_TEST(members_go_beside_their_tar)
{
    run_with(_i, "mkdir -p d s/t; echo elm > s/a; echo yew | $z > s/t/b.$s; ln -s a s/link;"
                 "ln s/a s/twin; chmod 755 s/a; touch -d @86400 s/a;"
                 "tar -c --sort=name ./s | $z > d/x.tar.$s; chmod 600 d/x.*; cp d/x.* copy");
    ASSERT_OK(expand("d"));
    ck_assert_str_eq(recorded_names(), "d/s/a d/s/t/b d/s/twin ");
    const wh_source *const source = &record.documents.items[0].source;
    ck_assert(source->mode == 0755 && source->mtime_seconds == 86400);
    ck_assert_uint_eq(source->readable_by, 0400);
    ASSERT_HAS(recorded_messages(), "s/link: skipped, since it is a symbolic link");

    recorder_reset();
    ASSERT_OK(expand_from_pipe("copy"));
    ck_assert_str_eq(recorded_names(), "s/a s/t/b s/twin ");
    ck_assert(buffer_equals(&record.documents.items[1].text, BYTES("yew\n")));
    ck_assert(buffer_equals(&last_recorded()->text, BYTES("elm\n")));
}
END_TEST

/* Two streams, so that damage can fall on the second one's header. */
START_TEST(damage_is_an_error_or_changes_nothing)
{
    run_with(_i, "seq 40 | $z > a; seq 41 80 | $z >> a; seq 80 > plain");
    wh_buffer bytes = read_file("a"), plain = read_file("plain");
    size_t whole_cuts = 0;
    record.options.expand = true;
    for (size_t at = 12; at < bytes.len;
         at++) { /* past the magic, without which it is no container */
        bytes.bytes[at] ^= 0x10;
        wh_status status = wh_input_add_memory(recorder_input(), "a", bytes.bytes, bytes.len);
        bytes.bytes[at] ^= 0x10;
        REQUIRE(status == WH_OK ? buffer_equals(&last_recorded()->text, plain.bytes, plain.len)
                                : status == WH_ERR_CORRUPT || status == WH_ERR_LIMIT,
                "a flip at %zu gave %d", at, status);
        status = wh_input_add_memory(recorder_input(), "a", bytes.bytes, at);
        REQUIRE(status == WH_OK || status == WH_ERR_CORRUPT, "a cut at %zu gave %d", at, status);
        whole_cuts += status == WH_OK;
    }
    ck_assert_uint_eq(whole_cuts, 1); /* the one between the streams */
    ASSERT_HAS(wh_last_error(), "a: damaged or cut short");
    wh_buffer_free(&bytes);
    wh_buffer_free(&plain);
}
END_TEST

START_TEST(the_checksum_after_the_end_of_a_tar_is_checked)
{
    run_shell(
        "echo elm > a && tar -c -b 2048 a | gzip | head -c -8 > x.tgz && printf 12345678 >> x.tgz");
    ck_assert_int_eq(expand("x.tgz"), WH_ERR_CORRUPT);
}
END_TEST

START_TEST(keep_going_leaves_out_only_the_damaged_member)
{
    run_shell(
        "echo elm > a && seq 200000 | gzip -1 | head -c -8 > b.gz && printf 12345678 >> b.gz &&"
        " echo yew > c &&"
        "tar -cf x.tar a b.gz c && head -c 9000 x.tar > cut.tar");
    record.options.keep_going = true;
    ASSERT_OK(expand("x.tar"));
    ck_assert_str_eq(recorded_names(), "a c ");
    ASSERT_HAS(recorded_messages(), "problem: x.tar: b.gz: damaged");
    ASSERT_OK(expand("cut.tar"));
    ck_assert_str_eq(recorded_names(), "a c a b ");
    ASSERT_HAS(recorded_messages(), "problem: cut.tar: b.gz: cut short");
}
END_TEST

START_TEST(member_names_keep_their_bytes_but_cannot_leave_the_folder)
{
    run_shell("mkdir d && touch a é e\xcc\x81 '\xff' &&"
              "tar -cPf d/x.tar --format=pax --transform 's,^a$,/../../a,' a é e\xcc\x81 '\xff'");
    ASSERT_OK(expand("d/x.tar"));
    ck_assert_str_eq(recorded_names(), "d/a d/é d/e\xcc\x81 d/\xff ");
}
END_TEST

START_TEST(the_filter_applies_to_members)
{
    run_shell("mkdir -p d s/old && touch s/a.txt s/b.md s/old/c.txt d/e.md &&"
              "gzip < s/a.txt > d/f.txt.gz && gzip < s/a.txt > d/g.log.gz &&"
              "tar -czf d/x.tgz --sort=name s");
    const char *const include[] = {"*.txt", "*.log.gz"}, *const exclude[] = {"old"};
    record.options.filter = (wh_name_filter){include, 2, exclude, 1};
    ASSERT_OK(expand("d"));
    ck_assert_str_eq(recorded_names(), "d/f.txt d/g.log d/s/a.txt ");
}
END_TEST

START_TEST(a_zip_is_read_from_a_file_a_pipe_or_another_container)
{
    wh_buffer text = {0};
    append_repeated(&text, "plain words\n", WH_HEAD_BYTES + WH_CHUNK_BYTES);
    write_whole_file("long", text.bytes, text.len);
    run_shell("echo elm > é && ln -s é link && zip -q0y x.zip é link long && gzip -1k x.zip");
    ASSERT_OK(expand("x.zip"));
    ASSERT_OK(expand("x.zip.gz"));
    ASSERT_OK(expand_from_pipe("x.zip"));
    ck_assert_str_eq(recorded_names(), "é long é long é long ");
    ck_assert(buffer_equals(&last_recorded()->text, text.bytes, text.len));
    ASSERT_HAS(recorded_messages(), "x.zip: link: skipped");
    wh_buffer_free(&text);
}
END_TEST

START_TEST(the_parts_of_a_zipped_document_go_below_its_name)
{
    run_shell("mkdir d && touch body.xml && zip -q d/a.epub body.xml && cp d/a.epub d/b.docx &&"
              "zip -q d/empty.zip body.xml && zip -qd d/empty.zip body.xml > /dev/null");
    ASSERT_OK(expand("d"));
    ck_assert_str_eq(recorded_names(), "d/a.epub/body.xml d/b.docx/body.xml ");
}
END_TEST

START_TEST(an_encrypted_or_damaged_zip_is_refused)
{
    run_shell("echo elm tree > a && zip -qP secret locked.zip a && zip -q0 x.zip a &&"
              "head -c -30 x.zip > cut.zip && LC_ALL=C sed 's/elm tree/yew tree/' x.zip > bad.zip");
    ck_assert_int_eq(expand("locked.zip"), WH_ERR_ARGUMENT);
    ASSERT_HAS(wh_last_error(), "locked.zip: a: encrypted");
    ck_assert_int_eq(expand("cut.zip"), WH_ERR_CORRUPT);
    ck_assert_int_eq(expand("bad.zip"), WH_ERR_CORRUPT);
}
END_TEST

START_TEST(a_decoder_may_not_take_more_than_its_share_of_memory)
{
    run_shell("seq 99 | xz --lzma2=dict=24MiB,mf=hc3 -T1 > a.xz");
    record.options.memory = 64 << 20;
    ck_assert_int_eq(expand("a.xz"), WH_ERR_LIMIT);
    ASSERT_HAS(wh_last_error(), "raise that to 100 MiB");

    recorder_reset();
    ASSERT_OK(expand("a.xz"));
}
END_TEST

START_TEST(nesting_has_a_limit)
{
    run_shell("echo elm | gzip | gzip | gzip | gzip | gzip | gzip > six && gzip < six > seven");
    ASSERT_OK(expand("six"));
    ck_assert(buffer_equals(&last_recorded()->text, BYTES("elm\n")));
    ASSERT_OK(expand("seven"));
    ASSERT_HAS(recorded_messages(), "seven: stored as it is");
}
END_TEST

START_TEST(a_suffix_alone_does_not_make_a_container)
{
    run_shell("echo 'BZh9 is how bzip2 starts' > a.bz2");
    ASSERT_OK(expand("a.bz2"));
    ck_assert_str_eq(recorded_names(), "a.bz2 ");
}
END_TEST

void add_tests(TCase *tests)
{
    const int count = WH_COUNT(compressors);
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, a_compressed_file_loses_its_suffix, 0, count);
    tcase_add_loop_test(tests, without_expand_a_container_is_stored_with_a_notice, 0, count);
    tcase_add_loop_test(tests, members_go_beside_their_tar, 0, count);
    tcase_add_loop_test(tests, damage_is_an_error_or_changes_nothing, 0, count);
    tcase_add_test(tests, the_checksum_after_the_end_of_a_tar_is_checked);
    tcase_add_test(tests, keep_going_leaves_out_only_the_damaged_member);
    tcase_add_test(tests, member_names_keep_their_bytes_but_cannot_leave_the_folder);
    tcase_add_test(tests, the_filter_applies_to_members);
    tcase_add_test(tests, a_zip_is_read_from_a_file_a_pipe_or_another_container);
    tcase_add_test(tests, the_parts_of_a_zipped_document_go_below_its_name);
    tcase_add_test(tests, an_encrypted_or_damaged_zip_is_refused);
    tcase_add_test(tests, a_decoder_may_not_take_more_than_its_share_of_memory);
    tcase_add_test(tests, nesting_has_a_limit);
    tcase_add_test(tests, a_suffix_alone_does_not_make_a_container);
}
