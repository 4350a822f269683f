#include "cli/study/codes_source.h"

#include <stdlib.h>

#include "cli/args/help.h"
#include "cli/base/messages.h"
#include "cli/commands/archives.h"

enum {
    READ_BYTES = 1 << 16,
    LETTERS = 26
};

int read_whole_file(const char *path, byte_buffer *content)
{
    FILE *file = open_list(path);
    if (!file) return EXIT_ERROR;
    for (size_t got = READ_BYTES; got == READ_BYTES; content->len += got) {
        content->bytes =
            make_room(content->bytes, &content->capacity, content->len + READ_BYTES, 1);
        got = fread(content->bytes + content->len, 1, READ_BYTES, file);
    }
    return close_list(file, path);
}

static wh_text trimmed(wh_text text)
{
    while (text.len > 0 && text.bytes[0] == ' ') text = (wh_text){text.bytes + 1, text.len - 1};
    while (text.len > 0 && text.bytes[text.len - 1] == ' ') text.len--;
    return text;
}

/* Sets `name` only if the item has one. A name of nothing but spaces stays as it is. */
static bool parse_weight(wh_text item, uint64_t *weight, wh_text *name)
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
    if (take_number(&end, weight) && end == number.bytes + number.len) return true;
    usage_error("--weights: '%.*s' is not a whole number, as in 45,13,12 or a=45,b=13; write "
                "probabilities as percentages",
                (int)number.len, number.bytes);
    return false;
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

int codes_of_weight_list(const char *list, wh_codes **out)
{
    size_t count = 1;
    for (const char *at = list; *at; at++) count += *at == ',';
    uint64_t *weights = calloc(count, sizeof *weights);
    wh_text *names = calloc(count, sizeof *names);
    short_text *defaults = calloc(count, sizeof *defaults);
    const bool has_room = weights && names && defaults;
    int status = has_room ? EXIT_DONE : fail_out_of_memory();
    for (size_t i = 0; has_room && i < count && status == EXIT_DONE; i++) {
        names[i] = default_name(i, count, &defaults[i]);
        if (!parse_weight(take_part(&list, ','), &weights[i], &names[i])) status = EXIT_ERROR;
    }
    if (status == EXIT_DONE)
        status = exit_status_of(wh_codes_of_weights(weights, names, count, out));
    free(weights);
    free(names);
    free(defaults);
    return status;
}
