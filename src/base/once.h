/* Work that threads share and that is done when first needed. Unlike pthread_once(), it can fail,
 * and is then tried again by whoever needs it next. */
#ifndef WH_BASE_ONCE_H
#define WH_BASE_ONCE_H

#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct wh_once {
    pthread_mutex_t lock;
    atomic_bool is_done;
} wh_once;

static inline void wh_once_init(wh_once *once)
{
    pthread_mutex_init(&once->lock, NULL);
    atomic_init(&once->is_done, false);
}

static inline void wh_once_clear(wh_once *once)
{
    pthread_mutex_destroy(&once->lock);
}

/* True if the work falls to the caller, which must then call wh_once_end(). */
static inline bool wh_once_begin(wh_once *once)
{
    if (atomic_load_explicit(&once->is_done, memory_order_acquire)) return false;
    pthread_mutex_lock(&once->lock);
    if (!once->is_done) return true;
    pthread_mutex_unlock(&once->lock);
    return false;
}

/* Takes the outcome of the work, and gives it back. */
static inline wh_status wh_once_end(wh_once *once, wh_status status)
{
    atomic_store_explicit(&once->is_done, status == WH_OK, memory_order_release);
    pthread_mutex_unlock(&once->lock);
    return status;
}

#endif
