/* What every Check program shares. */
#ifndef WH_TESTS_HARNESS_H
#define WH_TESTS_HARNESS_H

#include "wordhuff.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

/* Each program defines this, and adds its tests to the case. */
void add_tests(TCase *tests);

#define ASSERT_OK(call)                                                                            \
    do {                                                                                           \
        const wh_status assert_status = (call);                                                    \
        if (assert_status != WH_OK)                                                                \
            ck_abort_msg("%s gave %d: %s", #call, assert_status, wh_last_error());                 \
    } while (0)

/* ck_assert logs every pass through a file, which is too slow inside a property test's loops. */
#define REQUIRE(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) ck_abort_msg(__VA_ARGS__);                                               \
    } while (0)

/* Ends a test, or add_tests(), where this machine cannot run the rest. Check has no skips and
 * counts it as passed, but ctest shows the program as skipped. */
#define SKIP_UNLESS(condition, reason)                                                             \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            note_skip(__func__, (reason));                                                         \
            return;                                                                                \
        }                                                                                          \
    } while (0)
void note_skip(const char *test, const char *reason);

/* The thread sanitizer is slow, and learns nothing from cases that run on one thread. */
#ifdef WH_SANITIZED_THREADS
#define THREADED_CASES_ONLY true
#else
#define THREADED_CASES_ONLY false
#endif
/* A race shows in the first few seeds of a property test, as they all run the same threads. */
#define SEEDS_TO_RUN(seeds) (THREADED_CASES_ONLY ? 2 : (seeds))

/* A seeded generator (SplitMix64): the same numbers on every machine. */
typedef struct test_random {
    uint64_t state;
} test_random;

uint64_t random_next(test_random *random);
uint32_t random_below(test_random *random, uint32_t bound);

#define RANDOM_ITEM(random, array)                                                                 \
    ((array)[random_below((random), (uint32_t)(sizeof(array) / sizeof((array)[0])))])

#endif
