#include "query/query.h"

#include <string.h>
#include <strings.h>

void wh_query_free(wh_query *query)
{
    if (query) query->methods->free(query);
}

bool wh_is_turkic(const char *locale)
{
    static const char *const languages[] = {"tr", "az", "tur", "aze"};
    const size_t len = locale && *locale ? strcspn(locale, "_-@.") : 0;
    for (size_t i = 0; len > 0 && i < WH_COUNT(languages); i++)
        if (len == strlen(languages[i]) && strncasecmp(locale, languages[i], len) == 0) return true;
    return false;
}

static wh_status make_line(wh_text text, wh_buffer *line)
{
    line->len = 0;
    WH_TRY(wh_buffer_append(line, text.bytes, text.len));
    return wh_buffer_append(line, "\n", 1);
}

wh_status wh_match_alone(const wh_query *query, wh_matcher *matcher, const char *locale,
                         wh_text text, wh_buffer *scratch, wh_match_list *matches)
{
    matches->count = 0;
    WH_TRY(make_line(text, scratch));
    const wh_range all = {0, text.len};
    if (query->is_grep)
        return query->methods->match(matcher, scratch->bytes, scratch->len, &all, 1, matches);
    query->methods->begin(
        matcher, &(wh_match_task){scratch->bytes, scratch->len, &all, 1, .locale = locale});
    for (bool has_more = true; has_more;)
        WH_TRY(query->methods->resume(matcher, matches, &has_more));
    return WH_OK;
}

wh_status wh_count_in_token(const wh_query *query, wh_matcher *matcher, const char *locale,
                            wh_text token, wh_buffer *scratch, wh_match_list *matches,
                            uint64_t *hits)
{
    WH_TRY(make_line(token, scratch));
    const wh_range all = {0, token.len};
    query->methods->begin(matcher, &(wh_match_task){scratch->bytes, scratch->len, &all, 1,
                                                    .locale = locale, .is_token = true});
    *hits = 0;
    size_t taken = 0;
    for (bool has_more = true; has_more;) {
        matches->count = 0;
        WH_TRY(query->methods->resume(matcher, matches, &has_more));
        for (size_t i = 0; i < matches->count; i++) {
            if (matches->items[i].start < taken) continue;
            taken = matches->items[i].end;
            ++*hits;
        }
    }
    return WH_OK;
}
