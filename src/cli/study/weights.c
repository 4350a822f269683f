#include "cli/study/weights.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/list_file.h"
#include "cli/base/messages.h"

#define LETTERS 26
/* Later decimals are dropped, so that 0.30000000000000004 leaves room for a sum. */
#define FINEST_DECIMAL UINT64_C(1000000000000)

static uint64_t scale = 1;

typedef struct fraction {
    uint64_t above, below;
} fraction;

bool weights_are_whole(void)
{
    return scale == 1;
}

cell weight_cell(uint64_t count)
{
    return weights_are_whole() ? number_cell(count) : real_cell((double)count / (double)scale);
}

short_text format_weight(uint64_t count)
{
    short_text weight;
    if (weights_are_whole())
        (void)snprintf(weight.text, sizeof weight.text, "%" PRIu64, count);
    else
        (void)snprintf(weight.text, sizeof weight.text, "%.9g", weight_cell(count).value);
    return weight;
}

short_text format_cost(uint64_t cost)
{
    if (weights_are_whole()) return format_count(cost, "bit");
    short_text bits;
    (void)snprintf(bits.text, sizeof bits.text, "%.32s bits", format_weight(cost).text);
    return bits;
}

/* Too large a result stays at UINT64_MAX, which the library refuses with its limit. */
static uint64_t product(uint64_t a, uint64_t b)
{
    uint64_t result;
    return __builtin_mul_overflow(a, b, &result) ? UINT64_MAX : result;
}

/* `b` is not 0. */
static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    return a % b ? common_divisor(b, a % b) : b;
}

/* Reads 45, 0.45, .45 or 9/20, and steps past it. */
static bool take_fraction(const char **text, fraction *value)
{
    *value = (fraction){0, 1};
    bool has_digits = take_number(text, &value->above);
    if (has_digits && **text == '/') {
        ++*text;
        return take_number(text, &value->below) && value->below > 0 && value->below < UINT64_MAX &&
               value->above < UINT64_MAX;
    }
    if (**text != '.') return has_digits;
    for (++*text; **text >= '0' && **text <= '9'; ++*text) {
        has_digits = true;
        if (value->below == FINEST_DECIMAL || value->above >= UINT64_MAX / 10) continue;
        value->above = value->above * 10 + (uint64_t)(**text - '0');
        value->below *= 10;
    }
    return has_digits;
}

static wh_text trimmed(wh_text text)
{
    while (text.len > 0 && text.bytes[0] == ' ') text = (wh_text){text.bytes + 1, text.len - 1};
    while (text.len > 0 && text.bytes[text.len - 1] == ' ') text.len--;
    return text;
}

/* Sets `name` only if the item has one. A name of nothing but spaces stays as it is. */
static int parse_weight(const char *source, wh_text item, fraction *weight, wh_text *name)
{
    wh_text number = item;
    const char *equals = memrchr(item.bytes, '=', item.len);
    if (equals) {
        *name = (wh_text){item.bytes, (size_t)(equals - item.bytes)};
        number = (wh_text){equals + 1, item.len - name->len - 1};
        if (trimmed(*name).len > 0) *name = trimmed(*name);
    }
    number = trimmed(number);
    const char *end = number.bytes;
    if (!take_fraction(&end, weight) || end != number.bytes + number.len)
        return usage_error("%s: '%.*s' is not a whole number, a decimal or a fraction, as in "
                           "45,13,12 or a=0.75,b=1/4",
                           source, (int)number.len, number.bytes);
    const uint64_t divisor = common_divisor(weight->above, weight->below);
    *weight = (fraction){weight->above / divisor, weight->below / divisor};
    scale = product(scale, weight->below / common_divisor(scale, weight->below));
    if (scale < UINT64_MAX) return EXIT_DONE;
    return usage_error(
        "%s: the fractions have no common denominator below 2^64; write them as decimals", source);
}

/* A, B, C while the alphabet lasts for all; else s1, s2, s3. */
static wh_text default_name(size_t place, size_t count, short_text *name)
{
    if (count <= LETTERS)
        (void)snprintf(name->text, sizeof name->text, "%c", (char)('A' + place));
    else
        (void)snprintf(name->text, sizeof name->text, "s%zu", place + 1);
    return (wh_text){name->text, strlen(name->text)};
}

static int codes_of_weights(const char *source, const char *list, wh_codes **out)
{
    size_t count = 1;
    for (const char *at = list; *at; at++) count += *at == ',';
    fraction *given = calloc(count, sizeof *given);
    uint64_t *weights = calloc(count, sizeof *weights);
    wh_text *names = calloc(count, sizeof *names);
    short_text *defaults = calloc(count, sizeof *defaults);
    if (!given || !weights || !names || !defaults) end_process(fail_out_of_memory());
    int status = EXIT_DONE;
    for (size_t i = 0; i < count && status == EXIT_DONE; i++) {
        names[i] = default_name(i, count, &defaults[i]);
        status = parse_weight(source, take_item(&list, ','), &given[i], &names[i]);
    }
    for (size_t i = 0; i < count && status == EXIT_DONE; i++)
        weights[i] = product(given[i].above, scale / given[i].below);
    if (status == EXIT_DONE)
        status = exit_status_of(wh_codes_of_weights(weights, names, count, out));
    free(given);
    free(weights);
    free(names);
    free(defaults);
    return status;
}

int codes_of_weight_list(const char *list, wh_codes **out)
{
    return codes_of_weights("--weights", list, out);
}

static int join_line(void *context, const list_item *line)
{
    byte_buffer *list = context;
    if (list->len > 0 && list->bytes[list->len - 1] != ',') buffer_append(list, ",", 1);
    buffer_append(list, line->text.bytes, line->text.len);
    return EXIT_DONE;
}

int codes_of_weight_file(const char *path, wh_codes **out)
{
    byte_buffer list = {0};
    int status = read_list(path, LIST_OF_TEXTS, join_line, &list);
    if (status == EXIT_DONE && list.len == 0) status = fail("%s: has no weights", path);
    buffer_append(&list, "", 1);
    if (status == EXIT_DONE) status = codes_of_weights(path, list.bytes, out);
    free(list.bytes);
    return status;
}
