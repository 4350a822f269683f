#include "loader/forward.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#define LIBRARY "libpcre2-8.so.0"

FORWARD(int, pcre2_get_error_message, (int error, PCRE2_UCHAR *out, size_t room),
        (error, out, room))

FORWARD(pcre2_compile_context *, pcre2_compile_context_create, (pcre2_general_context * general),
        (general))
FORWARD(void, pcre2_compile_context_free, (pcre2_compile_context * context), (context))
FORWARD(int, pcre2_set_newline, (pcre2_compile_context * context, uint32_t kind), (context, kind))
FORWARD(pcre2_code *, pcre2_compile,
        (PCRE2_SPTR pattern, size_t len, uint32_t options, int *error, size_t *error_at,
         pcre2_compile_context *context),
        (pattern, len, options, error, error_at, context))
FORWARD(int, pcre2_jit_compile, (pcre2_code * code, uint32_t options), (code, options))
FORWARD(int, pcre2_pattern_info, (const pcre2_code *code, uint32_t what, void *out),
        (code, what, out))
FORWARD(int, pcre2_callout_enumerate,
        (const pcre2_code *code, int (*visit)(pcre2_callout_enumerate_block *, void *),
         void *context),
        (code, visit, context))
FORWARD(void, pcre2_code_free, (pcre2_code * code), (code))

FORWARD(pcre2_match_context *, pcre2_match_context_create, (pcre2_general_context * general),
        (general))
FORWARD(void, pcre2_match_context_free, (pcre2_match_context * context), (context))
FORWARD(int, pcre2_set_heap_limit, (pcre2_match_context * context, uint32_t kib), (context, kib))
FORWARD(int, pcre2_set_match_limit, (pcre2_match_context * context, uint32_t steps),
        (context, steps))
FORWARD(pcre2_jit_stack *, pcre2_jit_stack_create,
        (size_t first, size_t most, pcre2_general_context *general), (first, most, general))
FORWARD(void, pcre2_jit_stack_assign,
        (pcre2_match_context * context, pcre2_jit_callback get, void *stack), (context, get, stack))
FORWARD(void, pcre2_jit_stack_free, (pcre2_jit_stack * stack), (stack))

FORWARD(pcre2_match_data *, pcre2_match_data_create,
        (uint32_t pairs, pcre2_general_context *general), (pairs, general))
FORWARD(void, pcre2_match_data_free, (pcre2_match_data * data), (data))
FORWARD(size_t *, pcre2_get_ovector_pointer, (pcre2_match_data * data), (data))
FORWARD(int, pcre2_match,
        (const pcre2_code *code, PCRE2_SPTR text, size_t len, size_t from, uint32_t options,
         pcre2_match_data *data, pcre2_match_context *context),
        (code, text, len, from, options, data, context))
FORWARD(int, pcre2_jit_match,
        (const pcre2_code *code, PCRE2_SPTR text, size_t len, size_t from, uint32_t options,
         pcre2_match_data *data, pcre2_match_context *context),
        (code, text, len, from, options, data, context))
