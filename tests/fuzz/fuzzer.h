/* What every libFuzzer target shares. Run one as `fuzz_NAME [-OPTION...] FOLDER` to fuzz from its
 * seeds and whatever the folder holds, or as `fuzz_NAME FILE` to repeat a finding. */
#ifndef WH_TESTS_FUZZER_H
#define WH_TESTS_FUZZER_H

#include "base/buffer.h"
#include "base/bytes.h"

#define FUZZ_MEMORY (64U << 20) /* the least for packing, which is also the quickest to set up */

/* Each target defines these two. `start_target` runs once, and calls add_seed(). */
void start_target(void);
void run_target(wh_cursor *in);

void add_seed(const void *head, size_t head_len, const void *rest, size_t rest_len);

/* A path in a folder that is removed at exit, and is in memory if the system allows. It lasts. */
const char *scratch_path(const char *name);

_Noreturn void fail_check(const char *condition, const char *file, int line);

#define CHECK(condition) ((condition) ? (void)0 : fail_check(#condition, __FILE__, __LINE__))
#define CHECK_OK(call) CHECK((call) == WH_OK)

/* Past the end of the input, these give zeros and empty texts. */
uint8_t take_byte(wh_cursor *in);
wh_text take_text(wh_cursor *in, size_t len);
wh_text take_until_nul(wh_cursor *in);

/* Compiles a query of the search language or of grep, as the bits of `kind` choose. NULL if the
 * library refuses it. */
wh_query *compile_query(uint8_t kind, wh_text text);

typedef struct sample_query {
    uint8_t kind;
    const char *text;
} sample_query;

/* Between them, these have every kind of token, and hit through every kind of plan. */
extern const char sample_text[];
extern const sample_query sample_queries[];
extern const size_t sample_query_count;

/* Adds a seed for each sample query: `head`, its kind, its text, a NUL and the sample text. */
void add_query_seeds(const void *head, size_t head_len);

/* A few kilobytes for which copies, passages, tails and contexts all pay, in small blocks. */
void append_log(wh_buffer *text);

#endif
