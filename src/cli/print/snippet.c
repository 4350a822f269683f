#include "cli/print/snippet.h"

#include "cli/base/escape.h"

/* What comes before the texts of a copy, at any alignment. */
typedef struct kept_head {
    const char *archive;
    uint64_t line;
    size_t name_len, left_len, match_len, right_len, fields_len;
} kept_head;

static bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static size_t keep_text(byte_buffer *store, wh_text text, bool flatten)
{
    const size_t start = store->len;
    buffer_append(store, text.bytes, text.len);
    if (!flatten) return text.len;
    char *kept = store->bytes + start;
    size_t len = 0;
    for (size_t i = 0; i < text.len; i++) {
        if (!is_blank(kept[i]))
            kept[len++] = kept[i];
        else if (len == 0 || kept[len - 1] != ' ')
            kept[len++] = ' ';
    }
    store->len = start + len;
    return len;
}

void snippet_keep(byte_buffer *store, snippet shown, bool flatten)
{
    while (flatten && shown.left.len > 0 && is_blank(shown.left.bytes[0]))
        shown.left = (wh_text){shown.left.bytes + 1, shown.left.len - 1};
    while (flatten && shown.right.len > 0 && is_blank(shown.right.bytes[shown.right.len - 1]))
        shown.right.len--;
    const size_t start = store->len;
    kept_head head = {.archive = shown.archive, .line = shown.line};
    buffer_append(store, &head, sizeof head);
    head.name_len = keep_text(store, shown.name, false);
    head.left_len = keep_text(store, shown.left, flatten);
    head.match_len = keep_text(store, shown.match, flatten);
    head.right_len = keep_text(store, shown.right, flatten);
    head.fields_len = keep_text(store, shown.fields, false);
    memcpy(store->bytes + start, &head, sizeof head);
}

snippet snippet_take(const char **kept)
{
    kept_head head;
    memcpy(&head, *kept, sizeof head);
    snippet shown = {.archive = head.archive, .line = head.line};
    shown.name = (wh_text){*kept + sizeof head, head.name_len};
    shown.left = (wh_text){shown.name.bytes + head.name_len, head.left_len};
    shown.match = (wh_text){shown.left.bytes + head.left_len, head.match_len};
    shown.right = (wh_text){shown.match.bytes + head.match_len, head.right_len};
    shown.fields = (wh_text){shown.right.bytes + head.right_len, head.fields_len};
    *kept = shown.fields.bytes + head.fields_len;
    return shown;
}

void json_open_place(json_writer *json, const snippet *shown)
{
    json_open(json, NULL, JSON_OBJECT);
    if (shown->archive) json_string(json, "archive", shown->archive);
    json_text(json, "name", shown->name);
    json_number(json, "line", shown->line);
}

size_t snippet_text_width(wh_text text)
{
    return out_width(&standard_output, text, KEEP_BREAK_HINTS);
}

void print_snippet(const snippet *shown)
{
    output *out = &standard_output;
    out_safely(out, shown->left, KEEP_BREAK_HINTS);
    out_set_style(out, STYLE_MATCH);
    out_safely(out, shown->match, KEEP_BREAK_HINTS);
    out_set_style(out, STYLE_PLAIN);
    out_safely(out, shown->right, KEEP_BREAK_HINTS);
}
