#include <math.h>
#include <stdio.h>

#include "cli/study/compare_chart.h"
#include "cli/study/compare_report.h"
#include "cli/study/svg.h"

#define DASHED "stroke-dasharray=\"5 4\""
#define HEAVY "stroke-width=\"3\""

enum {
    PLOT_LEFT = SVG_MARGIN + 5 * SVG_COLUMN,
    PLOT_TOP = SVG_MARGIN + 4 * SVG_ROW,
    PLOT_WIDTH = 640,
    PLOT_HEIGHT = 420,
    PLOT_RIGHT = PLOT_LEFT + PLOT_WIDTH,
    PLOT_BOTTOM = PLOT_TOP + PLOT_HEIGHT,
    TOP_PERCENT = 120, /* what lies above is of no interest, and would flatten the rest */
    PERCENT_STEP = 20,
    KEY_LINE = 28,
    KEY_WIDTH = KEY_LINE + 19 * SVG_COLUMN
};

/* The three that the chart is about are heavy, and the other peers dashed. */
static const struct {
    const char *color, *attributes;
} pens[WH_METHOD_COUNT] = {
    [WH_METHOD_RUN_LENGTH] = {"#8c959f", ""},      [WH_METHOD_BYTE_HUFFMAN] = {"#953800", ""},
    [WH_METHOD_CHAR_HUFFMAN] = {"#e16f24", HEAVY}, [WH_METHOD_WORD_HUFFMAN] = {"#0969da", HEAVY},
    [WH_METHOD_PHRASE_HUFFMAN] = {"#8250df", ""},  [WH_METHOD_ARCHIVE] = {"#1a7f37", ""},
    [WH_METHOD_GZIP] = {"#424a53", HEAVY},         [WH_METHOD_BZIP2] = {"#bf3989", DASHED},
    [WH_METHOD_ZSTD] = {"#1b7c83", DASHED},        [WH_METHOD_XZ] = {"#9a6700", DASHED},
};

/* The sizes at the two ends, as powers of ten. */
typedef struct axis {
    double low, high;
} axis;

static double decades_of(uint64_t bytes)
{
    return log10(fmax((double)bytes, 1));
}

static double x_of(axis sizes, double decades)
{
    return PLOT_LEFT + (decades - sizes.low) / (sizes.high - sizes.low) * PLOT_WIDTH;
}

static double y_of(double percent)
{
    return PLOT_BOTTOM - percent / TOP_PERCENT * PLOT_HEIGHT;
}

static short_text name_decade(int decade)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
    short_text name;
    (void)snprintf(name.text, sizeof name.text, "%.*s %s", decade % 3 + 1, "100",
                   units[decade / 3]);
    return name;
}

static void draw_grid(output *out, axis sizes)
{
    for (int percent = 0; percent <= TOP_PERCENT; percent += PERCENT_STEP) {
        const double y = y_of(percent);
        short_text figure;
        (void)snprintf(figure.text, sizeof figure.text, "%d%%", percent);
        svg_line(out, (point){PLOT_LEFT, y}, (point){PLOT_RIGHT, y}, SVG_RULE, "");
        svg_text(out, (point){PLOT_LEFT - SVG_COLUMN, y}, TEXT_RIGHT | TEXT_FAINT, figure.text);
    }
    for (int decade = (int)ceil(sizes.low); decade <= sizes.high; decade++) {
        const double x = x_of(sizes, decade);
        svg_line(out, (point){x, PLOT_TOP}, (point){x, PLOT_BOTTOM}, SVG_RULE, "");
        svg_text(out, (point){x, PLOT_BOTTOM + SVG_ROW * 0.7}, TEXT_CENTER | TEXT_FAINT,
                 name_decade(decade).text);
    }
    svg_text(out, (point){PLOT_LEFT + PLOT_WIDTH / 2.0, PLOT_BOTTOM + SVG_ROW * 1.6},
             TEXT_CENTER | TEXT_FAINT, "size of the prefix");
}

static void draw_curve(output *out, const wh_growth *growth, wh_method method, axis sizes)
{
    point places[sizeof growth->points / sizeof *growth->points];
    out_format(out, "<polyline fill=\"none\" stroke=\"%s\" %s points=\"", pens[method].color,
               pens[method].attributes);
    for (size_t i = 0; i < growth->count; i++) {
        const wh_comparison *at = &growth->points[i];
        places[i] = (point){x_of(sizes, decades_of(at->original_bytes)),
                            y_of(percent_of(at->methods[method].bytes, at->original_bytes))};
        out_format(out, "%.1f,%.1f ", places[i].x, places[i].y);
    }
    out_string(out, "\"/>\n");
    for (size_t i = 0; i < growth->count; i++)
        out_format(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2\" fill=\"%s\"/>\n", places[i].x,
                   places[i].y, pens[method].color);
}

static void draw_curves(output *out, const wh_growth *growth, axis sizes)
{
    const wh_comparison *whole = &growth->points[growth->count - 1];
    point key = {PLOT_RIGHT + 3 * SVG_COLUMN, PLOT_TOP + SVG_ROW / 2.0};
    out_format(
        out, "<clipPath id=\"plot\"><rect y=\"%d\" width=\"100%%\" height=\"100%%\"/></clipPath>\n",
        PLOT_TOP);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        if (!whole->methods[method].measured) continue;
        out_string(out, "<g clip-path=\"url(#plot)\">\n");
        draw_curve(out, growth, method, sizes);
        out_string(out, "</g>\n");
        svg_line(out, key, (point){key.x + KEY_LINE, key.y}, pens[method].color,
                 pens[method].attributes);
        svg_text(out, (point){key.x + KEY_LINE + SVG_COLUMN, key.y}, TEXT_LEFT,
                 method_title(whole, method).text);
        key.y += SVG_ROW;
    }
}

/* The sentence has a row of its own above the plot, on paper that hides the other one's line. */
static void draw_crossover(output *out, const wh_growth *growth, wh_method rival, axis sizes,
                           double y)
{
    const sentence words = describe_crossover(growth, rival);
    const uint64_t size = crossover_of(growth, rival);
    if (!*words.text) return;
    const double x = size ? fmax(x_of(sizes, decades_of(size)), PLOT_LEFT) : PLOT_LEFT;
    if (size)
        svg_line(out, (point){x, y - SVG_COLUMN}, (point){x, PLOT_BOTTOM}, pens[rival].color,
                 "stroke-dasharray=\"2 3\" stroke-width=\"1.5\"");
    const double width = svg_text_width(words.text);
    const bool fits_right = x + SVG_COLUMN + width <= PLOT_RIGHT + KEY_WIDTH;
    const point place = {fits_right ? x + SVG_COLUMN : x - SVG_COLUMN - width, y};
    svg_box(out, place, (point){width, SVG_ROW - SVG_COLUMN}, SVG_PAPER, "");
    svg_text(out, place, TEXT_LEFT, words.text);
}

void draw_growth_chart(output *out, const label *name, const wh_growth *growth)
{
    const wh_comparison *whole = &growth->points[growth->count - 1];
    const char *subject = "Size as a share of the original, as the text grows";
    axis sizes = {floor(decades_of(growth->points[0].original_bytes)),
                  decades_of(whole->original_bytes)};
    sizes.high = fmax(sizes.high, sizes.low + 1);
    svg_begin(out,
              (point){PLOT_RIGHT + KEY_WIDTH + SVG_MARGIN, PLOT_BOTTOM + 2 * SVG_ROW + SVG_MARGIN},
              subject);
    svg_text(out, (point){SVG_MARGIN, SVG_MARGIN + SVG_ROW * 0.5}, TEXT_BOLD, name->text);
    svg_text(out, (point){SVG_MARGIN, SVG_MARGIN + SVG_ROW * 1.3}, TEXT_FAINT, subject);
    draw_grid(out, sizes);
    if (whole->original_bytes > 0) draw_curves(out, growth, sizes);
    draw_crossover(out, growth, WH_METHOD_CHAR_HUFFMAN, sizes, PLOT_TOP - SVG_ROW * 1.5);
    draw_crossover(out, growth, WH_METHOD_GZIP, sizes, PLOT_TOP - SVG_ROW * 0.6);
    svg_end(out);
}
