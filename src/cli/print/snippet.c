#include "cli/print/snippet.h"

#include "cli/base/escape.h"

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

excerpt excerpt_keep(byte_buffer *store, const char *archive, uint64_t line, excerpt_texts texts,
                     bool flatten)
{
    while (flatten && texts.left.len > 0 && is_blank(texts.left.bytes[0]))
        texts.left = (wh_text){texts.left.bytes + 1, texts.left.len - 1};
    while (flatten && texts.right.len > 0 && is_blank(texts.right.bytes[texts.right.len - 1]))
        texts.right.len--;
    excerpt kept = {.archive = archive, .at = store->len, .line = line};
    kept.name_len = keep_text(store, texts.name, false);
    kept.left_len = keep_text(store, texts.left, flatten);
    kept.match_len = keep_text(store, texts.match, flatten);
    kept.right_len = keep_text(store, texts.right, flatten);
    return kept;
}

excerpt_texts excerpt_read(const byte_buffer *store, const excerpt *kept)
{
    excerpt_texts texts;
    texts.name = (wh_text){store->bytes + kept->at, kept->name_len};
    texts.left = (wh_text){texts.name.bytes + kept->name_len, kept->left_len};
    texts.match = (wh_text){texts.left.bytes + kept->left_len, kept->match_len};
    texts.right = (wh_text){texts.match.bytes + kept->match_len, kept->right_len};
    return texts;
}

void print_excerpt(excerpt_texts texts)
{
    output *out = &standard_output;
    out_name(out, texts.left);
    out_set_style(out, STYLE_MATCH);
    out_name(out, texts.match);
    out_set_style(out, STYLE_PLAIN);
    out_name(out, texts.right);
    out_end_line(out);
}
