#include "query/regex.h"

#include <stdlib.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

/* Steps for one starting place: some tens of milliseconds. A long text earns more, so that a
 * pattern which only walks along it is never refused. */
#define BASE_BUDGET 10000000U
#define BUDGET_PER_BYTE 4U
#define FIRST_STACK_BYTES ((size_t)1 << 16)
#define MAX_STACK_BYTES ((size_t)1 << 28)

struct wh_regex {
    pcre2_code *code;
    bool has_machine_code;
};

struct wh_regex_scratch {
    pcre2_match_data *data;
    pcre2_match_context *context;
    pcre2_jit_stack *stack; /* made when PCRE2's own small one first runs out */
};

static uint32_t compile_options(uint32_t flags)
{
    /* \C could end a match inside a character. */
    uint32_t options = PCRE2_UTF | PCRE2_MATCH_INVALID_UTF | PCRE2_NEVER_BACKSLASH_C;
    if (flags & WH_REGEX_IGNORE_CASE) options |= PCRE2_CASELESS;
    if (flags & WH_REGEX_UNICODE_CLASSES) options |= PCRE2_UCP;
    if (flags & WH_REGEX_WHOLE) options |= PCRE2_ANCHORED | PCRE2_ENDANCHORED;
    return options | PCRE2_DOLLAR_ENDONLY;
}

static wh_status fail_with_cause(wh_status status, const char *prefix, int error)
{
    PCRE2_UCHAR cause[256];
    pcre2_get_error_message(error, cause, sizeof cause);
    return wh_fail(status, "%s%s", prefix, (const char *)cause);
}

static wh_status fail_to_compile(int error)
{
    switch (error) {
    case PCRE2_ERROR_HEAP_FAILED: return wh_fail_nomem();
    case PCRE2_ERROR_PATTERN_TOO_LARGE:
    case PCRE2_ERROR_PATTERN_TOO_COMPLICATED:
    case PCRE2_ERROR_PARENTHESES_NEST_TOO_DEEP: return fail_with_cause(WH_ERR_LIMIT, "", error);
    default: return fail_with_cause(WH_ERR_QUERY, "", error);
    }
}

static wh_status compile(const uint8_t *pattern, size_t len, uint32_t options, pcre2_code **out,
                         size_t *error_offset)
{
    pcre2_compile_context *context = pcre2_compile_context_create(NULL);
    if (!context) return wh_fail_nomem();
    pcre2_set_newline(context, PCRE2_NEWLINE_LF);
    int error = 0;
    *out = pcre2_compile(len ? pattern : (const uint8_t *)"", len, options, &error, error_offset,
                         context);
    pcre2_compile_context_free(context);
    return *out ? WH_OK : fail_to_compile(error);
}

/* Where stray bytes are allowed, the JIT of PCRE2 before 10.43 lets \D, \S and \W match nothing
 * past ASCII, unless classes are Unicode's. [^\d], [^\s] and [^\w] work, so they stand in. */

static bool is_negated_type(const uint8_t *item, size_t len)
{
    return len >= 2 && item[0] == '\\' && (item[1] == 'D' || item[1] == 'S' || item[1] == 'W');
}

static bool may_have_negated_type(const uint8_t *pattern, size_t len)
{
    for (size_t at = 0; at < len; at++)
        if (is_negated_type(pattern + at, len - at)) return true;
    return false;
}

typedef struct negated_types {
    const uint8_t *pattern;
    bool *starts_at;
} negated_types;

static int note_negated_type(pcre2_callout_enumerate_block *item, void *context)
{
    const negated_types *found = context;
    if (is_negated_type(found->pattern + item->pattern_position, item->next_item_length))
        found->starts_at[item->pattern_position] = true;
    return 0;
}

/* A callout before each item tells, by PCRE2's own parsing, which are not quoted or in a class. */
static wh_status respell_negated_types(const uint8_t *pattern, size_t len, uint32_t options,
                                       wh_buffer *out)
{
    negated_types found = {pattern, calloc(len, sizeof(bool))};
    if (!found.starts_at) return wh_fail_nomem();
    pcre2_code *code = NULL;
    wh_status status = compile(pattern, len, options | PCRE2_AUTO_CALLOUT, &code, &(size_t){0});
    if (status == WH_OK) pcre2_callout_enumerate(code, note_negated_type, &found);
    for (size_t at = 0; at < len && status == WH_OK; at++)
        status = found.starts_at[at] ? wh_buffer_printf(out, "[^\\%c]", pattern[++at] - 'A' + 'a')
                                     : wh_buffer_append(out, pattern + at, 1);
    pcre2_code_free(code);
    free(found.starts_at);
    return status;
}

/* Where executable memory is forbidden, or the pattern is too large to respell, the interpreter
 * gives the same answers. */
static wh_status add_machine_code(wh_regex *regex, const uint8_t *pattern, size_t len,
                                  uint32_t options)
{
    if (!(options & PCRE2_UCP) && may_have_negated_type(pattern, len)) {
        wh_buffer respelled = {0};
        pcre2_code *code = NULL;
        wh_status status = respell_negated_types(pattern, len, options, &respelled);
        if (status == WH_OK)
            status = compile(respelled.bytes, respelled.len, options, &code, &(size_t){0});
        wh_buffer_free(&respelled);
        if (status != WH_OK) return status == WH_ERR_NOMEM ? status : WH_OK;
        pcre2_code_free(regex->code);
        regex->code = code;
    }
    size_t machine_code_bytes = 0;
    if (pcre2_jit_compile(regex->code, PCRE2_JIT_COMPLETE) == 0)
        pcre2_pattern_info(regex->code, PCRE2_INFO_JITSIZE, &machine_code_bytes);
    regex->has_machine_code = machine_code_bytes > 0;
    return WH_OK;
}

wh_status wh_regex_compile(const uint8_t *pattern, size_t len, uint32_t flags, wh_regex **out,
                           size_t *error_offset)
{
    *error_offset = 0;
    wh_regex *regex = calloc(1, sizeof *regex);
    if (!regex) return wh_fail_nomem();
    const uint32_t options = compile_options(flags);
    wh_status status = compile(pattern, len, options, &regex->code, error_offset);
    if (status == WH_OK) status = add_machine_code(regex, pattern, len, options);
    if (status == WH_OK)
        *out = regex;
    else
        wh_regex_free(regex);
    return status;
}

void wh_regex_free(wh_regex *regex)
{
    if (!regex) return;
    pcre2_code_free(regex->code);
    free(regex);
}

wh_status wh_regex_scratch_new(wh_regex_scratch **out)
{
    wh_regex_scratch *scratch = calloc(1, sizeof *scratch);
    if (!scratch) return wh_fail_nomem();
    scratch->data = pcre2_match_data_create(1, NULL);
    scratch->context = pcre2_match_context_create(NULL);
    if (!scratch->data || !scratch->context) {
        wh_regex_scratch_free(scratch);
        return wh_fail_nomem();
    }
    pcre2_set_heap_limit(scratch->context, (uint32_t)(MAX_STACK_BYTES / 1024));
    *out = scratch;
    return WH_OK;
}

void wh_regex_scratch_free(wh_regex_scratch *scratch)
{
    if (!scratch) return;
    pcre2_match_data_free(scratch->data);
    pcre2_match_context_free(scratch->context);
    pcre2_jit_stack_free(scratch->stack);
    free(scratch);
}

static wh_status fail_to_match(int error)
{
    switch (error) {
    case PCRE2_ERROR_NOMEMORY: return wh_fail_nomem();
    case PCRE2_ERROR_MATCHLIMIT:
    case PCRE2_ERROR_DEPTHLIMIT:
    case PCRE2_ERROR_HEAPLIMIT:
    case PCRE2_ERROR_JIT_STACKLIMIT:
        return wh_fail(WH_ERR_LIMIT, "the regular expression ran out of its backtracking budget; "
                                     "simplify repeats that are nested or overlap, as in (a+)+");
    default: return fail_with_cause(WH_ERR_QUERY, "the regular expression cannot run: ", error);
    }
}

static int run(const wh_regex *regex, wh_regex_scratch *scratch, const uint8_t *text, size_t len,
               size_t from)
{
    if (regex->has_machine_code)
        return pcre2_jit_match(regex->code, text, len, from, 0, scratch->data, scratch->context);
    return pcre2_match(regex->code, text, len, from, 0, scratch->data, scratch->context);
}

wh_status wh_regex_find(const wh_regex *regex, wh_regex_scratch *scratch, const uint8_t *text,
                        size_t len, size_t from, bool *found, wh_range *where)
{
    if (!len) text = (const uint8_t *)"";
    const uint64_t budget = BASE_BUDGET + (uint64_t)len * BUDGET_PER_BYTE;
    pcre2_set_match_limit(scratch->context, (uint32_t)WH_MIN(budget, UINT32_MAX));

    int result = run(regex, scratch, text, len, from);
    if (result == PCRE2_ERROR_JIT_STACKLIMIT && !scratch->stack) {
        scratch->stack = pcre2_jit_stack_create(FIRST_STACK_BYTES, MAX_STACK_BYTES, NULL);
        if (!scratch->stack) return wh_fail_nomem();
        pcre2_jit_stack_assign(scratch->context, NULL, scratch->stack);
        result = run(regex, scratch, text, len, from);
    }
    if (result < 0 && result != PCRE2_ERROR_NOMATCH) return fail_to_match(result);

    *found = result >= 0;
    if (*found && where) {
        const PCRE2_SIZE *ends = pcre2_get_ovector_pointer(scratch->data);
        *where = (wh_range){WH_MIN(ends[0], ends[1]), ends[1]};
    }
    return WH_OK;
}
