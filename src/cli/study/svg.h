/* Self-contained SVG. All text is in one monospaced size, so its width is known without a font. */
#ifndef WH_CLI_STUDY_SVG_H
#define WH_CLI_STUDY_SVG_H

#include "cli/args/options.h"
#include "cli/base/output.h"

#define SVG_INK "#1f2328"
#define SVG_FAINT_INK "#59636e"
#define SVG_RULE "#d1d9e0"
#define SVG_PAPER "#ffffff"

enum {
    SVG_MARGIN = 20,
    SVG_COLUMN = 8, /* a little more than a character's width in any common monospaced font */
    SVG_ROW = 26
};

typedef struct point {
    double x, y;
} point;

/* Where a text lies about its point, and how it looks. */
enum {
    TEXT_LEFT = 0,
    TEXT_CENTER = 1,
    TEXT_RIGHT = 2,
    TEXT_BOLD = 4,
    TEXT_FAINT = 8
};

static inline double svg_columns(size_t columns)
{
    return (double)columns * SVG_COLUMN;
}

static inline double svg_text_width(const char *text)
{
    return svg_columns(wh_display_width(text, strlen(text)));
}

/* Refuses a path for --svg that would overwrite something other than a chart. It may be NULL.
 * Returns the exit status. */
int check_chart_path(const char *path, string_list inputs);

/* Each text is well-formed UTF-8 with no control character, as a label is. */
void svg_begin(output *out, point size, const char *title);
void svg_end(output *out);

/* `at.y` is the middle of the line. */
void svg_text(output *out, point at, unsigned style, const char *text);

/* `at` is the middle of the left edge. */
void svg_box(output *out, point at, point size, const char *fill, const char *attributes);
void svg_line(output *out, point from, point to, const char *color, const char *attributes);

#endif
