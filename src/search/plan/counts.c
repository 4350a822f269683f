#include "search/plan/counts.h"

#include "format/splits.h"

#include <stdlib.h>

typedef struct counting {
    const wh_segment *segment;
    const wh_query *query;
    wh_matcher *matcher;
    wh_buffer scratch, as_read;
    wh_match_list matches;
    wh_index_reader index;
} counting;

static wh_status count_in(counting *work, wh_text text, uint64_t *hits)
{
    return wh_count_in_token(work->query, work->matcher, work->segment->row->locale, text,
                             &work->scratch, &work->matches, hits);
}

/* A split's hits take the place of those in its parts, which the tokens have counted. So it may add
 * less than none, which wraps. */
static wh_status count_token(counting *work, uint64_t entry, uint64_t *hits)
{
    wh_text token = wh_entry_text(work->segment->spellings, entry);
    WH_TRY(wh_read_token(&token, wh_entry_flags(entry), &work->as_read));
    WH_TRY(count_in(work, token, hits));
    for (size_t at = 0, end; wh_is_split(wh_entry_flags(entry)) && at < token.len; at = end + 1) {
        const char *const cut = memchr(token.bytes + at, WH_MASK, token.len - at);
        end = cut ? (size_t)(cut - token.bytes) : token.len;
        uint64_t in_part = 0;
        WH_TRY(count_in(work, (wh_text){token.bytes + at, end - at}, &in_part));
        *hits -= in_part;
    }
    return WH_OK;
}

static wh_status add_up(wh_access *access, counting *work, const wh_numbers *ranks, uint64_t *total)
{
    const wh_segment *const segment = work->segment;
    for (size_t i = 0, opened = SIZE_MAX; i < ranks->count; i++) {
        const uint32_t rank = ranks->items[i], chunk = wh_chunk_of_token(segment, rank);
        if (chunk != opened) {
            WH_TRY(wh_load_chunk(access, segment, chunk));
            WH_TRY(wh_segment_open_index(access, segment, chunk, &work->index));
        }
        opened = chunk;
        uint64_t hits = 0;
        WH_TRY(count_token(work, wh_known_entry(segment->spellings, rank), &hits));
        *total += hits * work->index.entries[rank - segment->chunk_ranks[chunk]].count;
    }
    return WH_OK;
}

wh_status wh_add_up_counts(wh_access *access, const wh_segment *segment, const wh_query *query,
                           wh_matcher *matcher, const wh_numbers *ranks, uint64_t *total)
{
    counting *const work = calloc(1, sizeof *work);
    if (!work) return wh_fail_nomem();
    work->segment = segment;
    work->query = query;
    work->matcher = matcher;
    *total = 0;
    const wh_status status = add_up(access, work, ranks, total);
    free(work->matches.items);
    wh_buffer_free(&work->scratch);
    wh_buffer_free(&work->as_read);
    free(work);
    return status;
}
