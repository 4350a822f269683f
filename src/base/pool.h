/* Threads that share out numbered jobs. The calling thread is worker 0. */
#ifndef WH_BASE_POOL_H
#define WH_BASE_POOL_H

#include "base/error.h"

#include <pthread.h>

/* Ends a struct that each worker has one of, in an array. Cores that write to one cache line spend
 * more time passing it about than working. */
#define WH_PADDING uint8_t padding[64]

/* For a lock that is held so briefly that spinning beats sleeping, where the C library can. */
void wh_brief_lock_init(pthread_mutex_t *lock);

typedef struct wh_pool wh_pool;

/* `worker` is below the pool's size, and no two running jobs have the same one. */
typedef wh_status (*wh_job_fn)(void *context, size_t job, uint32_t worker);

/* Threads start when there is first work for them. If the system refuses one, the rest go on. */
wh_status wh_pool_new(uint32_t size, wh_pool **out);
/* Drops the jobs that have not started, and waits for the others. */
void wh_pool_free(wh_pool *pool);
uint32_t wh_pool_size(const wh_pool *pool);

/* Starts jobs in the background. wh_pool_finish() helps with them until all are done, and gives
 * the failure of the lowest job that failed. */
void wh_pool_start(wh_pool *pool, wh_job_fn run, void *context, size_t count);
wh_status wh_pool_finish(wh_pool *pool);
wh_status wh_pool_run(wh_pool *pool, wh_job_fn run, void *context, size_t count);
/* Leaves the jobs to worker 0 and the others below `width`, for when each needs much memory. */
wh_status wh_pool_run_narrow(wh_pool *pool, size_t width, wh_job_fn run, void *context,
                             size_t count);

/* Starts jobs whose results are taken in order. Job j may use slot j % wh_pool_slots(): it does not
 * start until the caller has moved past the job that had the slot before. */
void wh_pool_start_ordered(wh_pool *pool, wh_job_fn run, void *context, size_t count);
size_t wh_pool_slots(const wh_pool *pool);
/* Moves to the next job, helping until it is done. Gives its status, or WH_DONE after the last. */
wh_status wh_pool_next(wh_pool *pool, size_t *job);

/* Drops the jobs that have not started, and waits for the others. */
void wh_pool_cancel(wh_pool *pool);

#endif
