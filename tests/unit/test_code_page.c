/* Reading a code page a character at a time, against ICU converting all at once. */
#include "support/harness.h"
#include "text/encoding/code_page.h"

#include <unicode/ucnv.h>
#include <unicode/ustring.h>

enum {
    NOISE_BYTES = 200
};

static const char *const encodings[] = {"Big5",    "Big5-HKSCS", "Shift_JIS",   "EUC-JP",
                                        "GB18030", "GBK",        "windows-949", "windows-1253"};

/* Bad codes are left out, here and in read_stepwise(). */
static size_t read_at_once(const char *encoding, const uint8_t *bytes, UChar32 *characters)
{
    UErrorCode error = U_ZERO_ERROR;
    UConverter *const converter = ucnv_open(encoding, &error);
    ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_SKIP, NULL, NULL, NULL, &error);
    UChar units[2 * NOISE_BYTES];
    int32_t count =
        ucnv_toUChars(converter, units, WH_COUNT(units), (const char *)bytes, NOISE_BYTES, &error);
    u_strToUTF32(characters, NOISE_BYTES, &count, units, count, &error);
    ucnv_close(converter);
    REQUIRE(U_SUCCESS(error), "%s", u_errorName(error));
    return (size_t)count;
}

static size_t read_stepwise(wh_code_page *page, const uint8_t *bytes, UChar32 *characters)
{
    size_t count = 0, at = 0;
    while (at < NOISE_BYTES || !wh_code_page_is_idle(page)) {
        const wh_coded coded = wh_code_page_next(page, bytes + at, NOISE_BYTES - at);
        at += (size_t)coded.shift_len + coded.code_len;
        if (coded.character >= 0) characters[count++] = coded.character;
    }
    return count;
}

/* One page reads them all, so that whatever it wrongly remembers shows later. */
START_TEST(noise_reads_as_it_does_all_at_once)
{
    wh_code_page *page;
    ASSERT_OK(wh_code_page_open(encodings[_i], &page));
    test_random random = {5};
    for (int round = 0; round < 300; round++) {
        uint8_t bytes[NOISE_BYTES];
        for (size_t i = 0; i < NOISE_BYTES; i++) bytes[i] = (uint8_t)random_next(&random);
        UChar32 expected[NOISE_BYTES], found[NOISE_BYTES];
        const size_t count = read_at_once(encodings[_i], bytes, expected);
        REQUIRE(read_stepwise(page, bytes, found) == count &&
                    memcmp(found, expected, count * sizeof *found) == 0,
                "%s, round %d", encodings[_i], round);
    }
    wh_code_page_close(page);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, noise_reads_as_it_does_all_at_once, 0, WH_COUNT(encodings));
}
