#include "cli/print/lines.h"

#include "cli/base/escape.h"

static output *const out = &standard_output;

static inline void print_separator(char separator)
{
    out_set_style(out, STYLE_SEPARATOR);
    out_char(out, separator);
    out_set_style(out, STYLE_PLAIN);
}

static inline void print_styled_name(wh_text name)
{
    out_set_style(out, STYLE_NAME);
    out_name(out, name);
    out_set_style(out, STYLE_PLAIN);
}

static inline void print_number(uint64_t number, char separator)
{
    out_set_style(out, STYLE_NUMBER);
    out_number(out, number);
    out_set_style(out, STYLE_PLAIN);
    print_separator(separator);
}

static inline void print_archive(const char *archive, char separator)
{
    if (!archive) return;
    print_styled_name(text_of(archive));
    print_separator(separator);
}

static inline void print_source(const line_printer *printer, const char *archive, wh_text name,
                                char separator)
{
    if (!printer->shows_name) return;
    print_archive(archive, separator);
    print_styled_name(name);
    if (printer->null_after_name)
        out_char(out, '\0');
    else
        print_separator(separator);
}

static inline void print_head(const line_printer *printer, const char *archive, const wh_line *line,
                              uint64_t offset)
{
    const char separator = line->is_context ? '-' : ':';
    print_source(printer, archive, printer->name, separator);
    if (printer->shows_number) print_number(line->number, separator);
    if (printer->shows_offset) print_number(offset, separator);
}

static inline size_t shown_length(const line_printer *printer, const wh_line *line)
{
    return line->text.len + (printer->keeps_cr && line->ends_crlf);
}

/* `end` may take in the CR, which is not in the line's text. */
static inline void print_part(const wh_line *line, size_t start, size_t end)
{
    const size_t len = line->text.len;
    if (start < len)
        out_text(out, (wh_text){line->text.bytes + start, (end < len ? end : len) - start});
    if (end > len && start <= len) out_char(out, '\r');
}

static void print_marks(const line_printer *printer, const char *archive, const wh_line *line)
{
    const size_t len = shown_length(printer, line);
    const size_t count = line->is_context == printer->inverted ? line->mark_count : 0;
    size_t done = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t start = line->marks[i].start > done ? line->marks[i].start : done;
        const size_t end = line->marks[i].end < len ? line->marks[i].end : len;
        if (start >= end) continue;
        if (printer->only_matches)
            print_head(printer, archive, line, line->offset + start);
        else
            print_part(line, done, start);
        out_set_style(out, STYLE_MATCH);
        print_part(line, start, end);
        out_set_style(out, STYLE_PLAIN);
        if (printer->only_matches) out_end_line(out);
        done = end;
    }
    if (!printer->only_matches) print_part(line, done, len);
}

static void print_group_separator(const line_printer *printer)
{
    out_set_style(out, STYLE_SEPARATOR);
    out_text(out, text_of(printer->group_separator));
    out_set_style(out, STYLE_PLAIN);
    out_char(out, '\n');
}

void print_line(line_printer *printer, const char *archive, const wh_line *line)
{
    const bool same_document =
        printer->knows_document && printer->document_id == line->document->id;
    if (printer->group_separator && printer->has_printed &&
        !(same_document && line->number == printer->next_number))
        print_group_separator(printer);
    printer->name.bytes = line->document->name;
    if (!same_document) printer->name.len = strlen(line->document->name);
    printer->has_printed = printer->knows_document = true;
    printer->document_id = line->document->id;
    printer->next_number = line->number + 1;

    if (printer->only_matches) {
        print_marks(printer, archive, line);
        return;
    }
    print_head(printer, archive, line, line->offset);
    if (line->mark_count > 0)
        print_marks(printer, archive, line);
    else
        print_part(line, 0, shown_length(printer, line));
    out_end_line(out);
}

void print_count(const line_printer *printer, const char *archive, const char *name, uint64_t count)
{
    print_source(printer, archive, text_of(name), ':');
    out_number(out, count);
    out_end_line(out);
}

void print_name(const line_printer *printer, const char *archive, const char *name)
{
    print_archive(archive, ':');
    print_styled_name(text_of(name));
    if (printer->null_after_name)
        out_char(out, '\0');
    else
        out_end_line(out);
}

void print_place(const char *archive, wh_text name, uint64_t line)
{
    print_source(&(line_printer){.shows_name = true}, archive, name, ':');
    print_number(line, ':');
}

size_t place_width(const char *archive, wh_text name, uint64_t line)
{
    size_t width = out_width(out, name, KEEP_NOTHING) + strlen(":0:");
    for (; line >= 10; line /= 10) width++;
    return archive ? out_width(out, text_of(archive), KEEP_NOTHING) + 1 + width : width;
}
