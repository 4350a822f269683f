#include "study/corpus/ranking.h"

#include "base/bytes.h"
#include "base/pool.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    MAX_BEST = 1 << 18, /* for a longer top, every row is sorted */
    SCORE_BYTES = sizeof(uint64_t)
};

struct wh_ranking {
    uint64_t top;
    _Atomic uint64_t floor;
    pthread_mutex_t lock;
    wh_sorter *rows;
    wh_buffer key, payload;
    uint64_t *best; /* a heap of the `top` highest scores, with the lowest first; or NULL */
};

wh_status wh_ranking_new(uint64_t top, size_t memory, wh_ranking **out)
{
    wh_ranking *const ranking = calloc(1, sizeof *ranking);
    if (!ranking) return wh_fail_nomem();
    ranking->top = top;
    wh_brief_lock_init(&ranking->lock);
    wh_status status = wh_sorter_new(memory, &ranking->rows);
    if (status == WH_OK && top > 0 && top <= MAX_BEST) {
        ranking->best = calloc((size_t)top, sizeof *ranking->best);
        if (!ranking->best) status = wh_fail_nomem();
    }
    if (status == WH_OK)
        *out = ranking;
    else
        wh_ranking_free(ranking);
    return status;
}

void wh_ranking_free(wh_ranking *ranking)
{
    if (!ranking) return;
    pthread_mutex_destroy(&ranking->lock);
    wh_sorter_free(ranking->rows);
    wh_buffer_free(&ranking->key);
    wh_buffer_free(&ranking->payload);
    free(ranking->best);
    free(ranking);
}

uint64_t wh_ranking_floor(const wh_ranking *ranking)
{
    return atomic_load_explicit(&ranking->floor, memory_order_relaxed);
}

static void raise_floor(wh_ranking *ranking, uint64_t score)
{
    uint64_t *const best = ranking->best;
    if (!best || score <= best[0]) return;
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < ranking->top; place = child) {
        if (child + 1 < ranking->top && best[child + 1] < best[child]) child++;
        if (score <= best[child]) break;
        best[place] = best[child];
    }
    best[place] = score;
    atomic_store_explicit(&ranking->floor, best[0], memory_order_relaxed);
}

static wh_status add_row(wh_ranking *ranking, uint64_t score, wh_text text, wh_count_pair counts)
{
    wh_buffer *const key = &ranking->key, *const payload = &ranking->payload;
    key->len = payload->len = 0;
    WH_TRY(wh_buffer_reserve(key, SCORE_BYTES));
    wh_store_be64(key->bytes, ~score);
    key->len = SCORE_BYTES;
    WH_TRY(wh_buffer_append(key, text.bytes, text.len));
    WH_TRY(wh_put_counts(payload, counts));
    raise_floor(ranking, score);
    return wh_sorter_add(ranking->rows, wh_buffer_text(key), wh_buffer_text(payload));
}

wh_status wh_ranking_add(wh_ranking *ranking, uint64_t score, wh_text text, wh_count_pair counts)
{
    if (score < wh_ranking_floor(ranking)) return WH_OK;
    pthread_mutex_lock(&ranking->lock);
    const wh_status status = add_row(ranking, score, text, counts);
    pthread_mutex_unlock(&ranking->lock);
    return status;
}

typedef struct visitor {
    uint64_t rows_left;
    wh_counted_fn visit;
    void *context;
} visitor;

static wh_status visit_row(void *context, wh_text key, wh_text payload)
{
    visitor *const given = context;
    const wh_text text = {key.bytes + SCORE_BYTES, key.len - SCORE_BYTES};
    WH_TRY(given->visit(given->context, text, wh_take_counts(payload)));
    return --given->rows_left ? WH_OK : WH_DONE;
}

wh_status wh_ranking_visit(wh_ranking *ranking, wh_counted_fn visit, void *context)
{
    visitor given = {ranking->top ? ranking->top : UINT64_MAX, visit, context};
    return wh_sorter_visit(ranking->rows, visit_row, &given);
}

uint64_t wh_score_of(double value)
{
    const uint64_t sign = UINT64_C(1) << 63;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return value < 0 ? ~bits : bits | sign;
}
