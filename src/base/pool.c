#include "base/pool.h"

#include "base/buffer.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

typedef struct helper {
    wh_pool *pool;
    pthread_t thread;
    uint32_t worker;
} helper;

struct wh_pool {
    uint32_t size, helper_count;
    helper *helpers;
    size_t slot_count;

    pthread_mutex_t lock; /* guards all that follows */
    pthread_cond_t work_ready, job_done;
    bool closing;
    wh_job_fn run;
    void *context;
    size_t count, started, running;
    size_t window_end; /* no job from here on may start yet */
    size_t width;      /* no helper from here on takes a job */
    size_t taken;      /* ordered jobs handed to the caller */
    bool *slot_done;
    size_t failed_job;
    wh_failure failure;
};

void wh_brief_lock_init(pthread_mutex_t *lock)
{
#ifdef PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP
    *lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
#else
    pthread_mutex_init(lock, NULL);
#endif
}

static bool has_work(const wh_pool *pool)
{
    return pool->started < pool->count && pool->started < pool->window_end;
}

/* Called, and returns, with the lock held. */
static void run_one(wh_pool *pool, uint32_t worker)
{
    const size_t job = pool->started++;
    pool->running++;
    pthread_mutex_unlock(&pool->lock);
    const wh_status status = pool->run(pool->context, job, worker);
    pthread_mutex_lock(&pool->lock);
    pool->running--;
    pool->slot_done[job % pool->slot_count] = true;
    if (status != WH_OK && job < pool->failed_job) {
        pool->failed_job = job;
        pool->count = pool->started;
        wh_failure_keep(&pool->failure, status);
    }
    if (worker != 0) pthread_cond_signal(&pool->job_done);
}

static void *help(void *argument)
{
    const helper *const self = argument;
    wh_pool *const pool = self->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        if (has_work(pool) && self->worker < pool->width)
            run_one(pool, self->worker);
        else
            pthread_cond_wait(&pool->work_ready, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void hire_helpers(wh_pool *pool, size_t jobs)
{
    const size_t wanted = WH_MIN(jobs, pool->size);
    if (pool->helper_count + 1 >= wanted) return;
    /* The program's signal handlers should run on its own threads. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    while (pool->helper_count + 1 < wanted) {
        helper *const next = &pool->helpers[pool->helper_count];
        *next = (helper){.pool = pool, .worker = pool->helper_count + 1};
        if (pthread_create(&next->thread, NULL, help, next) != 0) break;
        pool->helper_count++;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

wh_status wh_pool_new(uint32_t size, wh_pool **out)
{
    wh_pool *const pool = calloc(1, sizeof *pool);
    if (!pool) return wh_fail_nomem();
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work_ready, NULL);
    pthread_cond_init(&pool->job_done, NULL);
    pool->size = size;
    pool->slot_count = size == 1 ? 1 : 2 * (size_t)size + 2;
    pool->helpers = calloc(size, sizeof *pool->helpers);
    pool->slot_done = calloc(pool->slot_count, sizeof *pool->slot_done);
    if (!pool->helpers || !pool->slot_done) {
        wh_pool_free(pool);
        return wh_fail_nomem();
    }
    *out = pool;
    return WH_OK;
}

void wh_pool_free(wh_pool *pool)
{
    if (!pool) return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->work_ready);
    pthread_mutex_unlock(&pool->lock);
    for (uint32_t i = 0; i < pool->helper_count; i++) pthread_join(pool->helpers[i].thread, NULL);
    pthread_cond_destroy(&pool->job_done);
    pthread_cond_destroy(&pool->work_ready);
    pthread_mutex_destroy(&pool->lock);
    free(pool->slot_done);
    free(pool->helpers);
    free(pool);
}

uint32_t wh_pool_size(const wh_pool *pool)
{
    return pool->size;
}

size_t wh_pool_slots(const wh_pool *pool)
{
    return pool->slot_count;
}

static void start(wh_pool *pool, wh_job_fn run, void *context, size_t count, size_t window_end,
                  size_t width)
{
    pthread_mutex_lock(&pool->lock);
    pool->run = run;
    pool->context = context;
    pool->count = count;
    pool->started = pool->taken = 0;
    pool->window_end = window_end;
    pool->width = width;
    pool->failed_job = SIZE_MAX;
    pool->failure.status = WH_OK;
    for (size_t slot = 0; slot < pool->slot_count; slot++) pool->slot_done[slot] = false;
    pthread_mutex_unlock(&pool->lock);
    if (count > 1) pthread_cond_broadcast(&pool->work_ready);
    hire_helpers(pool, WH_MIN(count, width));
}

void wh_pool_start(wh_pool *pool, wh_job_fn run, void *context, size_t count)
{
    start(pool, run, context, count, SIZE_MAX, pool->size);
}

void wh_pool_start_ordered(wh_pool *pool, wh_job_fn run, void *context, size_t count)
{
    start(pool, run, context, count, pool->slot_count, pool->size);
}

wh_status wh_pool_finish(wh_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    while (has_work(pool)) run_one(pool, 0);
    while (pool->running) pthread_cond_wait(&pool->job_done, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    return wh_failure_raise(&pool->failure);
}

wh_status wh_pool_run(wh_pool *pool, wh_job_fn run, void *context, size_t count)
{
    wh_pool_start(pool, run, context, count);
    return wh_pool_finish(pool);
}

wh_status wh_pool_run_narrow(wh_pool *pool, size_t width, wh_job_fn run, void *context,
                             size_t count)
{
    start(pool, run, context, count, SIZE_MAX, width);
    return wh_pool_finish(pool);
}

wh_status wh_pool_next(wh_pool *pool, size_t *job)
{
    pthread_mutex_lock(&pool->lock);
    const size_t wanted = pool->taken;
    wh_status status = WH_DONE;
    if (wanted < pool->count) {
        pool->window_end = wanted + pool->slot_count;
        if (has_work(pool)) pthread_cond_signal(&pool->work_ready);
        bool *const done = &pool->slot_done[wanted % pool->slot_count];
        while (!*done) {
            if (has_work(pool))
                run_one(pool, 0);
            else
                pthread_cond_wait(&pool->job_done, &pool->lock);
        }
        status = wanted == pool->failed_job ? wh_failure_raise(&pool->failure) : WH_OK;
        if (status == WH_OK) {
            *done = false;
            *job = pool->taken++;
        }
    }
    pthread_mutex_unlock(&pool->lock);
    return status;
}

void wh_pool_cancel(wh_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->count = 0;
    while (pool->running) pthread_cond_wait(&pool->job_done, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}
