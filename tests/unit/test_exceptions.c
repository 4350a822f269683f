/* Restoring from exceptions that were tampered with, and from none, as in format 1. */
#include "base/hash.h"
#include "support/archives.h"
#include "support/forgery.h"
#include "text/encoding/restorer.h"

/* U+FE10 and U+9FB4 among other text, as ICU writes them before version 73 and since. */
static const char *const gb18030_editions[] = {
    "\xd0\xa1\x84\x31\x82\x36 owl \x82\x35\x90\x37\xba\xd3\n",
    "\xd0\xa1\xa6\xd9 owl \xfe\x59\xba\xd3\n"};

/* An archive of a text, with no exceptions, that claims to come from `original`. */
static wh_archive *open_without_exceptions(const char *text, const char *original)
{
    document_list documents = {0};
    ASSERT_OK(wh_buffer_printf(put_document(&documents, "a"), "%s", text));
    ASSERT_OK(pack_documents("text.whf", &documents, (wh_pack_options){0}));
    free_documents(&documents);

    forgery forged;
    ASSERT_OK(forgery_read("text.whf", &forged));
    wh_document_row *const row = &forged.documents.items[0].row;
    row->about.encoding = "GB18030";
    row->about.size = strlen(original);
    row->digest = wh_hash(original, strlen(original), 0);
    ASSERT_OK(forgery_write(&forged, "old.whf"));
    forgery_clear(&forged);

    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open("old.whf", NULL, &archive));
    return archive;
}

START_TEST(either_edition_of_gb18030_is_restored_under_any_icu)
{
    const char *const original = gb18030_editions[_i];
    wh_archive *const archive = open_without_exceptions("小\ufe10 owl \u9fb4河\n", original);
    wh_buffer answer = {0};
    ASSERT_OK(ask(archive, ASK_CAT, &answer));
    ck_assert(buffer_equals(&answer, original, strlen(original)));
    wh_buffer_free(&answer);
    wh_archive_close(archive);
}
END_TEST

START_TEST(a_converter_that_has_changed_is_not_called_damage)
{
    wh_archive *const archive = open_without_exceptions("小河\n", "\xd0\xa1\xba\xd4\n");
    wh_buffer answer = {0};
    ck_assert_int_eq(ask(archive, ASK_CAT, &answer), WH_ERR_UNAVAILABLE);
    ASSERT_HAS(wh_last_error(), "a: cannot be restored exactly, since this ICU converts GB18030");
    wh_buffer_free(&answer);
    wh_archive_close(archive);
}
END_TEST

static const recorded *add_with_every_kind_of_record(void)
{
    ASSERT_OK(wh_input_add_memory(recorder_input(), "a",
                                  BYTES("\x1b$B$\"$$\x1b(J owl\nun café\n\x1b$B$&\x80\x1b(B")));
    ck_assert_str_eq(last_recorded()->form.encoding, "ISO-2022-JP");
    return last_recorded();
}

START_TEST(exceptions_need_no_converter)
{
    const recorded *const document = add_with_every_kind_of_record();
    wh_buffer out = {0};
    ASSERT_OK(wh_restore_whole(&(wh_text_form){.encoding = "klingon"},
                               text_of(&document->exceptions), text_of(&document->text), &out));
    ck_assert(buffer_equals(&document->original, out.bytes, out.len));
    wh_buffer_free(&out);
}
END_TEST

/* The digest catches what passes here. */
START_TEST(changed_exceptions_are_refused_or_give_few_bytes)
{
    const recorded *const document = add_with_every_kind_of_record();
    wh_buffer changed = {0}, out = {0};
    test_random random = {7};
    size_t refused = 0;
    for (int round = 0; round < 5000; round++) {
        changed.len = out.len = 0;
        ASSERT_OK(wh_buffer_append(&changed, document->exceptions.bytes, document->exceptions.len));
        const uint32_t len = (uint32_t)changed.len;
        changed.bytes[random_below(&random, len)] =
            (uint8_t)random_below(&random, round % 2 ? 8 : 256);
        if (round % 3 == 0) changed.len -= random_below(&random, len);
        const wh_status status =
            wh_restore_whole(&document->form, text_of(&changed), text_of(&document->text), &out);
        REQUIRE(status == WH_OK || status == WH_ERR_CORRUPT || status == WH_ERR_NEWER_FORMAT,
                "round %d", round);
        REQUIRE(out.len <= 16 * document->text.len, "round %d", round);
        refused += status != WH_OK;
    }
    ck_assert_uint_gt(refused, 0);
    wh_buffer_free(&changed);
    wh_buffer_free(&out);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, either_edition_of_gb18030_is_restored_under_any_icu, 0,
                        WH_COUNT(gb18030_editions));
    tcase_add_test(tests, a_converter_that_has_changed_is_not_called_damage);
    tcase_add_test(tests, exceptions_need_no_converter);
    tcase_add_test(tests, changed_exceptions_are_refused_or_give_few_bytes);
}
