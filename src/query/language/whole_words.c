#include "query/language/whole_words.h"

#include <stdlib.h>
#include <string.h>

#define SLICE_BYTES ((size_t)128 << 10) /* the tokenizer takes some 20 bytes for each */

void wh_word_map_free(wh_word_map *map)
{
    free(map->starts.items);
    free(map->rests.items);
    wh_tokenizer_free(map->tokenizer);
    free(map->locale);
}

static wh_status use_locale(wh_word_map *map, const char *locale)
{
    if (map->tokenizer && strcmp(map->locale, locale) == 0) return WH_OK;
    wh_tokenizer_free(map->tokenizer);
    map->tokenizer = NULL;
    free(map->locale);
    map->locale = strdup(locale);
    if (!map->locale) return wh_fail_nomem();
    return wh_tokenizer_new(locale, wh_cpu_level(), false, &map->tokenizer);
}

static bool has_bit(const uint64_t *bits, size_t at)
{
    return bits[at / 64] >> at % 64 & 1;
}

static void add_word(wh_word_map *map, size_t start, size_t end)
{
    map->starts.items[start / 64] |= UINT64_C(1) << start % 64;
    for (size_t at = start + 1; at < end; at = (at / 64 + 1) * 64) {
        const size_t count = WH_MIN(end - at, 64 - at % 64);
        map->rests.items[at / 64] |= UINT64_MAX >> (64 - count) << at % 64;
    }
}

static wh_status map_slice(wh_word_map *map, const uint8_t *text, size_t start, size_t len)
{
    const wh_token *tokens = NULL;
    size_t count = 0;
    WH_TRY(wh_tokenize(map->tokenizer, text + start, len, &tokens, &count));
    for (size_t i = 0; i < count; i++) {
        const size_t at = start + tokens[i].start;
        if (wh_token_flags(text + at, tokens[i].len)) add_word(map, at, at + tokens[i].len);
    }
    return WH_OK;
}

wh_status wh_map_words(wh_word_map *map, const wh_match_task *task)
{
    const size_t count = task->len / 64 + 1;
    WH_TRY(WH_RESERVE(map->starts, count));
    WH_TRY(WH_RESERVE(map->rests, count));
    memset(map->starts.items, 0, count * sizeof(uint64_t));
    memset(map->rests.items, 0, count * sizeof(uint64_t));
    if (task->is_token) {
        if (wh_token_flags(task->text, task->len - 1)) add_word(map, 0, task->len - 1);
        return WH_OK;
    }
    WH_TRY(use_locale(map, task->locale ? task->locale : ""));
    for (size_t start = 0, len; start < task->len; start += len) {
        len = wh_tokenizable_length(task->text + start, task->len - start, SLICE_BYTES);
        WH_TRY(map_slice(map, task->text, start, len));
    }
    return WH_OK;
}

bool wh_starts_word(const wh_word_map *map, size_t at)
{
    return has_bit(map->starts.items, at);
}

bool wh_is_inside_word(const wh_word_map *map, size_t at)
{
    return has_bit(map->rests.items, at);
}

size_t wh_word_end(const wh_word_map *map, size_t start)
{
    do start++;
    while (wh_is_inside_word(map, start));
    return start;
}

static bool is_in_word(const wh_word_map *map, size_t at)
{
    return wh_starts_word(map, at) || wh_is_inside_word(map, at);
}

bool wh_parts_words(const wh_word_map *map, size_t from, size_t to)
{
    if (from == 0 || !is_in_word(map, from - 1) || !is_in_word(map, to)) return false;
    while (from <= to && wh_is_inside_word(map, from)) from++;
    return from <= to;
}
