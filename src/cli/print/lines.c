#include "cli/print/lines.h"

#include "cli/base/escape.h"
#include "cli/print/shown.h"

#include <inttypes.h>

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

static inline void print_number(uint64_t number, int width, out_style style, char separator)
{
    out_set_style(out, style);
    if (width)
        out_format(out, "%*" PRIu64, width, number);
    else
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

/* What goes before `len` bytes of a line. */
static inline void print_head(const line_printer *printer, const char *archive, const wh_line *line,
                              uint64_t offset, size_t len)
{
    const char separator = line->is_context ? '-' : ':';
    const int width = printer->number_width;
    print_source(printer, archive, (wh_text){printer->name.bytes, printer->name.len}, separator);
    if (printer->shows_number) print_number(line->number, width, STYLE_NUMBER, separator);
    if (printer->shows_offset) print_number(offset, width, STYLE_OFFSET, separator);
    if (printer->fields.len)
        print_shown((wh_text){printer->fields.bytes, printer->fields.len}, separator);
    if (width && len > 0 && (printer->shows_name || printer->shows_number || printer->shows_offset))
        out_char(out, '\t');
}

static inline void end_line(const line_printer *printer)
{
    if (printer->null_after_line)
        out_char(out, '\0');
    else
        out_end_line(out);
}

static inline size_t shown_length(const line_printer *printer, const wh_line *line)
{
    return line->text.len + (printer->keeps_cr && line->ends_crlf);
}

/* `end` may take in the CR, which is not in the line's text. */
static inline void print_stretch(const wh_line *line, size_t start, size_t end)
{
    const size_t len = line->text.len;
    if (start < len)
        out_text(out, (wh_text){line->text.bytes + start, (end < len ? end : len) - start});
    if (end > len && start <= len) out_char(out, '\r');
}

/* The rest of a line from `start`. A line's colour ends before its CR. */
static void print_tail(const wh_line *line, out_style style, size_t start, size_t end)
{
    if (start < line->text.len) {
        out_set_style(out, style);
        print_stretch(line, start, line->text.len);
        out_set_style(out, STYLE_PLAIN);
        start = line->text.len;
    }
    print_stretch(line, start, end);
}

static void print_marks(const line_printer *printer, const char *archive, const wh_line *line)
{
    const out_style line_style = line->is_context ? STYLE_CONTEXT_LINE : STYLE_LINE;
    const out_style match_style = line->is_context ? STYLE_CONTEXT_MATCH : STYLE_MATCH;
    const bool shows_marks = line->is_context == printer->inverted &&
                             (printer->only_matches || *palette.codes[match_style]);
    const size_t len = shown_length(printer, line);
    size_t done = 0;
    for (size_t i = 0; shows_marks && i < line->mark_count; i++) {
        const size_t start = line->marks[i].start > done ? line->marks[i].start : done;
        const size_t end = line->marks[i].end < len ? line->marks[i].end : len;
        if (start >= end) continue;
        if (printer->only_matches) {
            print_head(printer, archive, line, line->offset + start, end - start);
        } else {
            out_set_style(out, line_style);
            print_stretch(line, done, start);
        }
        out_set_style(out, match_style);
        print_stretch(line, start, end);
        out_set_style(out, STYLE_PLAIN);
        if (printer->only_matches) end_line(printer);
        done = end;
    }
    if (!printer->only_matches) print_tail(line, line_style, done, len);
}

static void print_group_separator(const line_printer *printer)
{
    out_set_style(out, STYLE_SEPARATOR);
    out_text(out, text_of(printer->group_separator));
    out_set_style(out, STYLE_PLAIN);
    out_char(out, '\n');
}

void pass_over_line(line_printer *printer, const wh_line *line)
{
    if (printer->group_separator && printer->has_printed && line->number != printer->next_number)
        print_group_separator(printer);
    printer->has_printed = true;
    printer->next_number = line->number + 1;
}

void print_line(line_printer *printer, const char *archive, const wh_line *line)
{
    pass_over_line(printer, line);
    if (printer->only_matches) {
        print_marks(printer, archive, line);
        return;
    }
    const size_t len = shown_length(printer, line);
    print_head(printer, archive, line, line->offset, len);
    if (out->colored)
        print_marks(printer, archive, line);
    else
        print_stretch(line, 0, len);
    end_line(printer);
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
    print_number(line, 0, STYLE_NUMBER, ':');
}

size_t place_width(const char *archive, wh_text name, uint64_t line)
{
    size_t width = out_width(out, name, KEEP_NOTHING) + strlen(":0:");
    for (; line >= 10; line /= 10) width++;
    return archive ? out_width(out, text_of(archive), KEEP_NOTHING) + 1 + width : width;
}
