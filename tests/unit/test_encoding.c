/* Telling, converting and restoring encodings. The C library's iconv makes the inputs. */
#include "support/recorder.h"
#include "text/encoding/decoder.h"
#include "text/encoding/restorer.h"
#include "text/encoding/utf8_census.h"
#include "text/unicode/utf8.h"

#include <iconv.h>
#include <stdio.h>

#define FRENCH "Le garçon a déjà bu son café près de la fenêtre.\nIl rêve d’être ailleurs.\n"
#define CZECH "Večer přišel děda a přinesl čerstvé ořechy.\nŘeka teče pod starým mlýnem.\n"
#define POLISH "Wieczorem dziadek przyniósł świeże orzechy.\nRzeka płynie wśród łąk.\n"
#define RUSSIAN "Вечером дедушка принёс свежие орехи.\nРека течёт мимо старой мельницы.\n"
#define GREEK "Το βράδυ ο παππούς έφερε φρέσκα καρύδια.\nΤο ποτάμι κυλάει δίπλα στον μύλο.\n"
#define JAPANESE "夕方、祖父が新しいくるみを持ってきた。\n川は古い水車のそばを流れている。\n"
#define SIMPLIFIED "傍晚爷爷带来了新鲜的核桃。\n小河从老房子旁边流过。\n"
#define TRADITIONAL "傍晚爺爺帶來了新鮮的核桃。\n小河從老房子旁邊流過。\n"
#define KOREAN "저녁에 할아버지가 신선한 호두를 가져오셨다.\n강은 오래된 집 옆으로 흐른다.\n"
#define THAI "ตอนเย็นคุณตานำผลไม้สดมาให้\nแม่น้ำไหลผ่านบ้านหลังเก่า\n"

static wh_buffer encode(const char *text, const char *encoding)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    REQUIRE((intptr_t)converter != -1, "iconv has no %s", encoding);
    size_t left = strlen(text), room = 4 * left + 16;
    wh_buffer bytes = {0};
    ASSERT_OK(wh_buffer_reserve(&bytes, room));
    char *in = (char *)text, *out = (char *)bytes.bytes;
    REQUIRE(iconv(converter, &in, &left, &out, &room) == 0, "cannot write it in %s", encoding);
    iconv(converter, NULL, NULL, &out, &room);
    iconv_close(converter);
    bytes.len = (size_t)(out - (char *)bytes.bytes);
    return bytes;
}

static const recorded *add(const void *bytes, size_t len)
{
    ASSERT_OK(wh_input_add_memory(recorder_input(), "a", bytes, len));
    REQUIRE(buffer_equals(&last_recorded()->original, bytes, len), "other bytes were restored");
    return last_recorded();
}

static const recorded *add_encoded(const char *text, const char *encoding)
{
    wh_buffer bytes = encode(text, encoding);
    const recorded *const document = add(bytes.bytes, bytes.len);
    wh_buffer_free(&bytes);
    return document;
}

static void assert_text(const recorded *document, const char *text)
{
    REQUIRE(buffer_equals(&document->text, text, strlen(text)), "'%s' was misread as %s", text,
            document->form.encoding);
}

static const char *const code_pages[][2] = {{FRENCH, "CP1252"},
                                            {CZECH, "CP1250"},
                                            {CZECH, "ISO-8859-2"},
                                            {POLISH, "CP1250"},
                                            {POLISH, "ISO-8859-2"},
                                            {RUSSIAN, "CP1251"},
                                            {RUSSIAN, "KOI8-R"},
                                            {RUSSIAN, "CP866"},
                                            {GREEK "Άνοιξη.\n", "CP1253"},
                                            {GREEK "Άνοιξη.\n", "ISO-8859-7"},
                                            {JAPANESE, "CP932"},
                                            {JAPANESE, "EUC-JP"},
                                            {JAPANESE, "ISO-2022-JP"},
                                            {SIMPLIFIED, "GBK"},
                                            {SIMPLIFIED "🦊\n", "GB18030"},
                                            {SIMPLIFIED "5€\n", "GBK"},
                                            {TRADITIONAL, "BIG5"},
                                            {KOREAN, "EUC-KR"},
                                            {KOREAN "똠\n", "CP949"}};

START_TEST(a_code_page_is_guessed_and_announced)
{
    assert_text(add_encoded(code_pages[_i][0], code_pages[_i][1]), code_pages[_i][0]);
    ASSERT_HAS(recorded_messages(), "a: guessed the encoding");
}
END_TEST

START_TEST(western_words_are_windows_1252_however_few_or_repeated)
{
    static const char *const words[] = {"café\n",   "naïve\n", "don’t\n",  "£5\n",
                                        "20°C\n",   "3 × 4\n", "5 µm\n",   "œuvre\n",
                                        "Ægir\n",   "señor\n", "Müller\n", "a\u00a0b\n",
                                        "“word”\n", "ação\n",  "€3\n",     "“me” – “you” —\n"};
    for (size_t i = 0; i < WH_COUNT(words); i++) {
        for (size_t len = 1; len <= 10000; len *= 100) {
            wh_buffer text = {0};
            append_repeated(&text, words[i], len);
            ASSERT_OK(wh_buffer_append(&text, "", 1));
            const recorded *const document = add_encoded((const char *)text.bytes, "CP1252");
            REQUIRE(strcmp(document->form.encoding, "windows-1252") == 0, "%s was taken for %s",
                    words[i], document->form.encoding);
            wh_buffer_free(&text);
        }
    }
}
END_TEST

static const char *const wide_encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};

START_TEST(wide_encodings_are_found_with_or_without_a_mark)
{
    static const char *const texts[] = {"owl\n",  FRENCH,     RUSSIAN,       GREEK,
                                        JAPANESE, SIMPLIFIED, TRADITIONAL,   KOREAN,
                                        THAI,     "привет",   "up🦊down\n"};
    for (size_t i = 0; i < WH_COUNT(texts); i++) {
        char marked[512];
        snprintf(marked, sizeof marked, WH_UTF8_MARK "%s", texts[i]);
        const recorded *document = add_encoded(marked, wide_encodings[_i]);
        assert_text(document, texts[i]);
        ck_assert(document->form.has_byte_order_mark);
        ck_assert_str_eq(recorded_messages(), "");

        document = add_encoded(texts[i], wide_encodings[_i]);
        assert_text(document, texts[i]);
        ck_assert(!document->form.has_byte_order_mark);
        ASSERT_HAS(recorded_messages(), wide_encodings[_i]);
        recorder_reset();
    }
}
END_TEST

START_TEST(ascii_with_nuls_is_not_utf16)
{
    ck_assert_str_eq(add(BYTES("owl one\n\0\0\nowl two"))->form.encoding, "UTF-8");
    static const char *const words[] = {"owl", "marsh", "one",  "./src/main.c",
                                        "The", "2024",  "end\n"};
    test_random random = {1};
    for (int round = 0; round < 2000; round++) {
        wh_buffer text = {0};
        for (uint32_t count = 2 + random_below(&random, 12); count > 0; count--)
            ASSERT_OK(wh_buffer_printf(&text, "%s%c", RANDOM_ITEM(&random, words),
                                       random_below(&random, 2) ? ' ' : '\0'));
        const recorded *const document = add(text.bytes, text.len);
        REQUIRE(strcmp(document->form.encoding, "UTF-8") == 0, "round %d was taken for %s", round,
                document->form.encoding);
        wh_buffer_free(&text);
    }
    ck_assert_str_eq(recorded_messages(), "");
}
END_TEST

START_TEST(utf8_with_a_stray_byte_stays_utf8)
{
    ck_assert_str_eq(add(BYTES("purée\ncaf\xe9\n"))->form.encoding, "UTF-8");
    ASSERT_HAS(recorded_messages(), "1 stray byte (invalid UTF-8), from offset 10");
    ck_assert_str_eq(add(BYTES("the whale\xff swam\n"))->form.encoding, "UTF-8");
    ck_assert_str_eq(add(BYTES("cut short caf\xc3"))->form.encoding, "UTF-8");
    ck_assert_str_eq(add(BYTES(RUSSIAN "\xe9\xe9" RUSSIAN))->form.encoding, "UTF-8");
    ck_assert_str_eq(add(BYTES(WH_UTF8_MARK "caf\xe9\n"))->form.encoding, "UTF-8");
}
END_TEST

START_TEST(noise_is_raw_without_a_notice)
{
    static uint8_t noise[100000];
    test_random random = {2};
    for (size_t len = 200; len <= sizeof noise; len *= 2) {
        for (size_t i = 0; i < len; i++) noise[i] = (uint8_t)random_next(&random);
        ck_assert_str_eq(add(noise, len)->form.encoding, "raw");
    }
    ck_assert_str_eq(recorded_messages(), "");
}
END_TEST

START_TEST(a_table_of_small_numbers_does_not_make_a_file_utf32)
{
    wh_buffer bytes = {0};
    for (int i = 0; i < 1000; i++)
        ASSERT_OK(wh_buffer_append(&bytes, (uint8_t[]){(uint8_t)('a' + i % 26), 0, 0, 0}, 4));
    append_repeated(&bytes, "the strings that it points to\xff", 4000);
    ck_assert(!wh_wide_named(add(bytes.bytes, bytes.len)->form.encoding));
    wh_buffer_free(&bytes);
}
END_TEST

START_TEST(a_scrap_of_wide_text_does_not_make_a_binary_file_wide)
{
    wh_buffer bytes = encode("a header\n", "UTF-16LE");
    test_random random = {6};
    for (int i = 0; i < 5000; i++)
        ASSERT_OK(wh_buffer_append(&bytes, &(uint8_t){(uint8_t)random_next(&random)}, 1));
    ck_assert_str_eq(add(bytes.bytes, bytes.len)->form.encoding, "raw");
    ck_assert_str_eq(recorded_messages(), "");
    wh_buffer_free(&bytes);
}
END_TEST

START_TEST(a_bad_code_costs_one_character_and_a_warning)
{
    assert_text(add(BYTES("\xff\xfeo\0w\0l\0\n")), "owl\ufffd"); /* half a unit */
    ASSERT_HAS(recorded_messages(), "1 stray byte (invalid UTF-16LE), from offset 8");
    assert_text(add(BYTES("\xfe\xff\0o\xd8\0\0w")), "o\ufffdw"); /* half a pair */
    ASSERT_HAS(recorded_messages(), "2 stray bytes (invalid UTF-16BE), from offset 4");
}
END_TEST

START_TEST(a_second_code_or_a_needless_shift_costs_nothing)
{
    record.options.encoding = "cp932";
    assert_text(add(BYTES("\xed\x40\xfa\x5c\xed\x40\n")), "纊纊纊\n");
    ck_assert_str_eq(recorded_messages(), "");

    recorder_reset();
    record.options.encoding = "ISO-2022-JP";
    assert_text(add(BYTES("\x1b(Bowl\x1b(B\x1b(J\n\x1b(B")), "owl\n");
    ck_assert_str_eq(recorded_messages(), "");
}
END_TEST

START_TEST(only_a_document_without_lf_has_cr_lines)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-32BE", "CP1252"};
    for (size_t i = 0; i < WH_COUNT(encodings); i++) {
        assert_text(add_encoded("un café\rdeux\r", encodings[i]), "un café\ndeux\n");
        assert_text(add_encoded("un café\rdeux\r\n", encodings[i]), "un café\rdeux\r\n");
    }
    /* Here the byte 0x0a is half of a character. */
    assert_text(add_encoded(WH_UTF8_MARK "上\r下\r", "UTF-16LE"), "上\n下\n");
    assert_text(add(BYTES(WH_UTF8_MARK "a\rb")), "a\nb");
}
END_TEST

START_TEST(only_the_first_mark_is_dropped)
{
    assert_text(add(BYTES(WH_UTF8_MARK)), "");
    assert_text(add(BYTES("\xff\xfe")), "");
    assert_text(add(BYTES(WH_UTF8_MARK WH_UTF8_MARK "a")), WH_UTF8_MARK "a");
    assert_text(add_encoded(WH_UTF8_MARK WH_UTF8_MARK "a", "UTF-16BE"), WH_UTF8_MARK "a");
    assert_text(add_encoded(WH_UTF8_MARK SIMPLIFIED, "GB18030"), SIMPLIFIED);
}
END_TEST

START_TEST(a_named_encoding_is_used_unless_a_mark_says_otherwise)
{
    record.options.encoding = "koi8r";
    const recorded *const document = add(BYTES("caf\xe9\n"));
    assert_text(document, "cafИ\n");
    ck_assert_str_eq(document->form.encoding, "KOI8-R");
    assert_text(add_encoded(WH_UTF8_MARK FRENCH, "UTF-16BE"), FRENCH);
    ck_assert_str_eq(recorded_messages(), "");
    add(BYTES("café\n"));
    ASSERT_HAS(recorded_messages(), "looks like UTF-8, but is read as KOI8-R");

    recorder_reset();
    record.options.encoding = "utf16";
    assert_text(add_encoded("東京", "UTF-16BE"), "東京");
    assert_text(add_encoded("a", "UTF-16LE"), "a");

    recorder_reset();
    record.options.encoding = "RAW";
    assert_text(add(BYTES(WH_UTF8_MARK "caf\xe9\n")), WH_UTF8_MARK "caf\xe9\n");
}
END_TEST

START_TEST(an_unknown_encoding_is_refused)
{
    static const char *const names[] = {"", "klingon", "../ibm-5348_P100-1997", "UTF-16,version=1"};
    for (size_t i = 0; i < WH_COUNT(names); i++) {
        record.options.encoding = names[i];
        ck_assert_int_eq(wh_input_new(&record.options, ".", &record.sink, &record.input),
                         WH_ERR_ARGUMENT);
        wh_text_form form = {0};
        snprintf(form.encoding, sizeof form.encoding, "%s", names[i]);
        wh_restorer *restorer;
        ck_assert_int_eq(wh_restorer_new(&form, (wh_text){0}, WH_EDITION_2005, &restorer),
                         WH_ERR_UNAVAILABLE);
    }
    record.options.encoding = "SCSU";
    ck_assert_int_eq(wh_input_new(&record.options, ".", &record.sink, &record.input),
                     WH_ERR_ARGUMENT);
    wh_text_form unended = {0};
    memset(unended.encoding, 'a', sizeof unended.encoding);
    wh_restorer *restorer;
    ck_assert_int_eq(wh_restorer_new(&unended, (wh_text){0}, WH_EDITION_2005, &restorer),
                     WH_ERR_UNAVAILABLE);
}
END_TEST

static void assert_restores_when_cut(const recorded *document, size_t cut)
{
    const wh_buffer *const text = &document->text;
    wh_buffer out = {0};
    wh_restorer *restorer;
    ASSERT_OK(wh_restorer_new(&document->form, text_of(&document->exceptions), WH_EDITION_2005,
                              &restorer));
    ASSERT_OK(wh_restorer_begin(restorer, &out));
    ASSERT_OK(wh_restorer_convert(restorer, text->bytes, cut, &out));
    ASSERT_OK(wh_restorer_convert(restorer, text->bytes + cut, text->len - cut, &out));
    ASSERT_OK(wh_restorer_end(restorer, &out));
    REQUIRE(buffer_equals(&document->original, out.bytes, out.len), "restoring %s cut at %zu",
            document->form.encoding, cut);
    wh_restorer_free(restorer);
    wh_buffer_free(&out);
}

static void assert_decodes_when_cut(const recorded *document, size_t cut)
{
    const wh_buffer *const bytes = &document->original;
    wh_buffer out = {0};
    wh_text_decoder *decoder;
    wh_cost_model *model;
    ASSERT_OK(wh_cost_model_new(&model));
    ASSERT_OK(wh_text_decoder_new(&(wh_decoding){.form = document->form}, model, &decoder));
    ASSERT_OK(wh_text_decoder_convert(decoder, bytes->bytes, cut, false, &out));
    ASSERT_OK(wh_text_decoder_convert(decoder, bytes->bytes + cut, bytes->len - cut, true, &out));
    REQUIRE(buffer_equals(&document->text, out.bytes, out.len), "decoding %s cut at %zu",
            document->form.encoding, cut);
    wh_text_decoder_free(decoder);
    wh_cost_model_free(model);
    wh_buffer_free(&out);
}

START_TEST(conversions_do_not_depend_on_where_they_are_cut)
{
    for (size_t i = 0; i < WH_COUNT(code_pages); i++)
        add_encoded(code_pages[i][0], code_pages[i][1]);
    for (size_t i = 0; i < WH_COUNT(wide_encodings); i++)
        add_encoded(WH_UTF8_MARK "é🦊\r東\r", wide_encodings[i]);
    add(BYTES(WH_UTF8_MARK "é🦊\r東\r"));
    for (size_t i = 0; i < record.documents.count; i++) {
        const recorded *const document = &record.documents.items[i];
        for (size_t cut = 0; cut <= document->text.len; cut++)
            assert_restores_when_cut(document, cut);
        for (size_t cut = 0; cut <= document->original.len; cut++)
            assert_decodes_when_cut(document, cut);
    }
}
END_TEST

START_TEST(any_bytes_are_restored)
{
    static const char *const pieces[] = {"\xff\xfe", "\xfe\xff", WH_UTF8_MARK, "\r",  "\n",
                                         "a",        " ",        "\xe9",       "é",   "\x82\xa0",
                                         "\xd8",     "\x1b$B",   "\x1b(B",     "\x81"};
    test_random random = {3};
    for (int round = 0; round < 1500; round++) {
        wh_buffer bytes = {0};
        for (uint32_t count = random_below(&random, 12); count > 0; count--) {
            const char *const piece = RANDOM_ITEM(&random, pieces);
            ASSERT_OK(wh_buffer_append(&bytes, piece, strlen(piece) + random_below(&random, 2)));
        }
        add(bytes.bytes, bytes.len);
        wh_buffer_free(&bytes);
    }
}
END_TEST

static wh_utf8_census plain_census(const wh_buffer *bytes)
{
    wh_utf8_census census = {0};
    for (size_t at = 0; at < bytes->len;) {
        const int32_t character = wh_decode_char(bytes->bytes, bytes->len, &at);
        census.multibyte += character >= 0x80;
        if (character < 0 && census.strays++ == 0) census.first_stray = at - 1;
    }
    return census;
}

static wh_buffer nearly_utf8(test_random *random)
{
    static const char *const good[] = {"a",
                                       "plain words, ",
                                       "é",
                                       "ж",
                                       "東",
                                       "🦊",
                                       "\xc2\x80",
                                       "\xe0\xa0\x80",
                                       "\xed\x9f\xbf",
                                       "\xf0\x90\x80\x80",
                                       "\xf4\x8f\xbf\xbf",
                                       "\xef\xbf\xbf"};
    static const char *const bad[] = {"\x80",
                                      "\xc3",
                                      "\xc1\xbf",
                                      "\xe0\x9f\xbf",
                                      "\xed\xa0\x80",
                                      "\xe6\x9d",
                                      "\xf0\x8f\xbf\xbf",
                                      "\xf4\x90\x80\x80",
                                      "\xf5\x80\x80\x80",
                                      "\xf0\x9f\xa6",
                                      "\xff"};
    wh_buffer bytes = {0};
    for (uint32_t count = 1 + random_below(random, 150); count > 0; count--)
        ASSERT_OK(wh_buffer_printf(&bytes, "%s",
                                   random_below(random, 60) ? RANDOM_ITEM(random, good)
                                                            : RANDOM_ITEM(random, bad)));
    return bytes;
}

START_TEST(each_census_agrees_with_plain_decoding)
{
    test_random random = {4};
    for (int round = 0; round < 20000; round++) {
        wh_buffer bytes = nearly_utf8(&random);
        const wh_utf8_census expected = plain_census(&bytes);
        const size_t cut = random_below(&random, (uint32_t)bytes.len + 1);
        wh_utf8_census census = wh_utf8_census_start(round % 2 ? wh_cpu_level() : WH_CPU_PORTABLE);
        wh_utf8_census_add(&census, bytes.bytes, cut);
        wh_utf8_census_add(&census, bytes.bytes + cut, bytes.len - cut);
        wh_utf8_census_finish(&census);
        REQUIRE(census.multibyte == expected.multibyte && census.strays == expected.strays &&
                    census.first_stray == expected.first_stray,
                "round %d", round);
        wh_buffer_free(&bytes);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, a_code_page_is_guessed_and_announced, 0, WH_COUNT(code_pages));
    tcase_add_loop_test(tests, wide_encodings_are_found_with_or_without_a_mark, 0,
                        WH_COUNT(wide_encodings));
    tcase_add_test(tests, western_words_are_windows_1252_however_few_or_repeated);
    tcase_add_test(tests, ascii_with_nuls_is_not_utf16);
    tcase_add_test(tests, utf8_with_a_stray_byte_stays_utf8);
    tcase_add_test(tests, noise_is_raw_without_a_notice);
    tcase_add_test(tests, a_table_of_small_numbers_does_not_make_a_file_utf32);
    tcase_add_test(tests, a_scrap_of_wide_text_does_not_make_a_binary_file_wide);
    tcase_add_test(tests, a_bad_code_costs_one_character_and_a_warning);
    tcase_add_test(tests, a_second_code_or_a_needless_shift_costs_nothing);
    tcase_add_test(tests, only_a_document_without_lf_has_cr_lines);
    tcase_add_test(tests, only_the_first_mark_is_dropped);
    tcase_add_test(tests, a_named_encoding_is_used_unless_a_mark_says_otherwise);
    tcase_add_test(tests, an_unknown_encoding_is_refused);
    tcase_add_test(tests, conversions_do_not_depend_on_where_they_are_cut);
    tcase_add_test(tests, any_bytes_are_restored);
    tcase_add_test(tests, each_census_agrees_with_plain_decoding);
}
