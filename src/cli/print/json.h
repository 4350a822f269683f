/* Writes JSON, with its brackets, commas and escapes. A `key` is the member's name inside an
 * object, and NULL anywhere else. Each outermost value ends its line.
 *
 *     json_writer json = {.out = &standard_output};
 *     json_open(&json, NULL, JSON_OBJECT);
 *     json_text(&json, "word", word);
 *     json_number(&json, "count", count);
 *     json_close(&json);
 */
#ifndef WH_CLI_PRINT_JSON_H
#define WH_CLI_PRINT_JSON_H

#include "cli/base/output.h"

#define JSON_MAX_DEPTH 8

typedef enum json_kind {
    JSON_OBJECT,
    JSON_ARRAY,
    JSON_ROWS,  /* an array with a line for each item */
    JSON_STRING /* one that the caller fills through `out`, with nothing that needs an escape */
} json_kind;

/* Set `out` and leave the rest zero. */
typedef struct json_writer {
    output *out;
    size_t depth;
    bool has_any_keys; /* some come from a user, so they may need escapes */
    struct {
        json_kind kind;
        bool has_items;
    } open[JSON_MAX_DEPTH];
} json_writer;

void json_open(json_writer *json, const char *key, json_kind kind);
void json_close(json_writer *json);

/* Each byte that is not UTF-8 becomes U+FFFD. A member KEY_base64 then has the exact bytes. */
void json_text(json_writer *json, const char *key, wh_text text);
void json_string(json_writer *json, const char *key, const char *string);
void json_number(json_writer *json, const char *key, uint64_t number);
void json_bool(json_writer *json, const char *key, bool value);
void json_null(json_writer *json, const char *key);
/* `value` is JSON already, on one line, and `key` may be any text. */
void json_copy(json_writer *json, const char *key, wh_text value);

/* Any other number, by a format such as "%.3f". It must be finite. */
void json_numeral(json_writer *json, const char *key, const char *format, ...) CLI_PRINTF(3);

#endif
