#include "cli/print/shown.h"

#include "cli/base/escape.h"

string_list shown_paths;

/* As text, a value has spaces for line breaks, to stay on its line. */
wh_status gather_shown(wh_search *search, bool as_json, byte_buffer *values)
{
    values->len = 0;
    for (size_t i = 0; i < shown_paths.count; i++) {
        wh_field_value found;
        const wh_status status = wh_search_get_field(search, shown_paths.items[i], &found);
        if (status != WH_OK) return status;
        const wh_text value = as_json ? found.json : found.text;
        buffer_append_text(values, value);
        for (char *at = values->bytes + values->len - value.len; at < values->bytes + values->len;
             at++)
            if (*at == '\n' || *at == '\r') *at = ' ';
    }
    return WH_OK;
}

void print_shown(wh_text values, char separator)
{
    while (values.len > 0) {
        out_name(&standard_output, take_text(&values));
        out_set_style(&standard_output, STYLE_SEPARATOR);
        out_char(&standard_output, separator);
        out_set_style(&standard_output, STYLE_PLAIN);
    }
}

size_t shown_width(wh_text values)
{
    size_t width = 0;
    while (values.len > 0)
        width += out_width(&standard_output, take_text(&values), KEEP_NOTHING) + 1;
    return width;
}

void json_shown(json_writer *json, wh_text values)
{
    if (values.len == 0) return;
    json_open(json, "fields", JSON_OBJECT);
    for (size_t i = 0; values.len > 0; i++) {
        const wh_text value = take_text(&values);
        json_copy(json, shown_paths.items[i], value.len ? value : text_of("null"));
    }
    json_close(json);
}
