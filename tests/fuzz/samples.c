#include "fuzz/fuzzer.h"

#include <stdlib.h>

enum {
    GREP = 64 /* above all of the library's flags */
};

const char sample_text[] = "Call the whale, the white whale; the whale's boat is the white boat.\n"
                           "\n"
                           "The White WHALE and the  sea: whales, _whale_, lifeboat, of the sea\r\n"
                           "db.acme.test AB-204 -7 C++ 3.14 1,000 don’t of the sea of the sea\n"
                           "coração corac\u0327a\u0303o Straße ΟΔΟΣ привет 東京都に行く ภาษาไทย "
                           "👍🏽\n"
                           "\tstray \xff\xc3 bytes and the white\n"
                           "whale of the sea";

const sample_query sample_queries[] = {
    {0, "whale"},
    {0, "the white whale"},
    {0, "acme OR 京都 OR ไทย OR C++ OR -7"},
    {WH_QUERY_CASE_SENSITIVE, "(White OR \"AND\") AND sea NOT lifeboats"},
    {WH_QUERY_IGNORE_ACCENTS, "coracao OR don't OR strasse"},
    {WH_QUERY_IN_DOCUMENT, "whal* AND *boat NOT squid"},
    {0, "white NEAR/3 sea"},
    {0, "the * whael~1"},
    {0, "/wh[a-z]+e/"},
    {0, "👍🏽"},
    {GREP | WH_GREP_BASIC, "\\(the\\) .*\\1 \\<[[:alpha:]]\\{2,5\\}\n"},
    {GREP | WH_GREP_FIXED | WH_GREP_IGNORE_CASE, "hite wh\nme.te\nοδοσ\n"},
    {GREP | WH_GREP_FIXED | WH_GREP_WORD, "sea\n"},
    {GREP | WH_GREP_EXTENDED, "^(Call|The) [^ ]+|[0-9]{3}\\b|sea$\n"},
    {GREP | WH_GREP_EXTENDED | WH_GREP_LINE, "\\w* of.*|\n"},
    {GREP | WH_GREP_BASIC | WH_GREP_INVERT, "whale\n"},
    {GREP | WH_GREP_PERL, "(?i)(?<=the )wh\\w+?e|\\d+\\.\\d\n"},
};

const size_t sample_query_count = WH_COUNT(sample_queries);

wh_query *compile_query(uint8_t kind, wh_text text)
{
    /* A copy of exactly this size, so that the sanitizer sees a parser read past the end. */
    char *const copy = malloc(text.len ? text.len : 1);
    CHECK(copy);
    memcpy(copy, text.bytes, text.len);
    wh_query *query = NULL;
    const wh_status status = kind & GREP ? wh_query_grep(copy, text.len, kind % GREP, &query)
                                         : wh_query_parse(copy, text.len, kind % 8, &query);
    CHECK(status == WH_OK || status == WH_ERR_QUERY || status == WH_ERR_LIMIT);
    free(copy);
    return query;
}

void add_query_seeds(const void *head, size_t head_len)
{
    for (size_t i = 0; i < sample_query_count; i++) {
        wh_buffer rest = {0};
        CHECK_OK(wh_buffer_printf(&rest, "%c%s%c%s", sample_queries[i].kind, sample_queries[i].text,
                                  0, sample_text));
        add_seed(head, head_len, rest.bytes, rest.len);
        wh_buffer_free(&rest);
    }
}

void append_log(wh_buffer *text)
{
    static const char *const parts[] = {"white", "whale", "sea", "ship", "mast", "oar"};
    const size_t start = text->len;
    for (uint32_t line = 0, state = 1; line < 260; line++) {
        state = state * 1664525 + 1013904223;
        const uint32_t dice = state >> 8;
        CHECK_OK(
            wh_buffer_printf(text, "%u %s_%s_%s a%c b%c c%c%s\n",
                             1700000000 + dice % 7 * 1000000 + dice / 7 % 9 * 1000 + dice / 63 % 8,
                             parts[dice % 6], parts[dice / 6 % 6], parts[dice / 36 % 6],
                             'a' + dice / 216 % 11, 'a' + dice / 2376 % 11, 'a' + dice / 26136 % 11,
                             line % 50 < 3 ? " of the sea and the deep and the sky" : ""));
    }
    CHECK_OK(wh_buffer_reserve(text, 2000));
    CHECK_OK(wh_buffer_append(text, text->bytes + start, 2000));
}
