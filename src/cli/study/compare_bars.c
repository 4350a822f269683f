#include <math.h>
#include <stdio.h>

#include "cli/study/compare_chart.h"
#include "cli/study/compare_report.h"
#include "cli/study/svg.h"

#define CODE_FILL "#0969da"
#define TABLE_FILL "#f2a541"
#define ARCHIVE_FILL "#1a7f37"
#define OTHER_FILL "#8c959f"
#define TICK "stroke-width=\"2\""

enum {
    BARS_LEFT = SVG_MARGIN + 15 * SVG_COLUMN,
    BARS_WIDTH = 560,
    BARS_RIGHT_ROOM = 12 * SVG_COLUMN, /* for the figure after the longest bar */
    BAR_HEIGHT = 16,
    KEY_SIZE = 12,
    ROWS_AROUND_BARS = 5 /* name, size, axis, conclusion and a gap */
};

static size_t bar_count(const wh_comparison *comparison)
{
    size_t count = 0;
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++)
        count += comparison->methods[method].measured || comparison->methods[method].missing;
    return count;
}

static double width_of(double bytes, const wh_comparison *comparison)
{
    return fmin(bytes / bar_scale(comparison), 1) * BARS_WIDTH;
}

/* `top` is the middle of the row of figures, above the bars. */
static void draw_axis(output *out, const wh_comparison *comparison, double top)
{
    const double original = (double)comparison->original_bytes;
    const double bottom = top + ((double)bar_count(comparison) + 0.5) * SVG_ROW;
    for (int percent = 0; original > 0 && original * percent / 100 <= bar_scale(comparison);
         percent += 25) {
        const double x = BARS_LEFT + width_of(original * percent / 100, comparison);
        short_text figure;
        (void)snprintf(figure.text, sizeof figure.text, "%d%%", percent);
        svg_text(out, (point){x, top}, TEXT_CENTER | TEXT_FAINT, figure.text);
        svg_line(out, (point){x, top + SVG_ROW / 2.0}, (point){x, bottom}, SVG_RULE, "");
    }
}

static void draw_tick(output *out, point at)
{
    const double reach = BAR_HEIGHT / 2.0 + 3;
    svg_line(out, (point){at.x, at.y - reach}, (point){at.x, at.y + reach}, SVG_INK, TICK);
}

static void draw_bar(output *out, const wh_comparison *comparison, wh_method method, double y)
{
    const wh_measure *measure = &comparison->methods[method];
    const bool is_archive = method == WH_METHOD_ARCHIVE;
    svg_text(out, (point){BARS_LEFT - SVG_COLUMN, y}, TEXT_RIGHT | (is_archive ? TEXT_BOLD : 0),
             method_title(comparison, method).text);
    const double bytes = comparison->original_bytes ? (double)measure->bytes : 0;
    const double whole = width_of(bytes, comparison);
    const point start = {BARS_LEFT, y};
    if (measure->is_huffman && bytes > 0) {
        const double payload = width_of(bytes - (double)measure->table_bytes, comparison);
        svg_box(out, start, (point){whole, BAR_HEIGHT}, TABLE_FILL, "");
        svg_box(out, start, (point){payload, BAR_HEIGHT}, CODE_FILL, "");
        draw_tick(out, (point){BARS_LEFT + width_of(measure->entropy_bits / 8, comparison), y});
    } else {
        svg_box(out, start, (point){whole, BAR_HEIGHT}, is_archive ? ARCHIVE_FILL : OTHER_FILL, "");
    }
    sentence figure = {"not installed"};
    if (measure->measured)
        (void)snprintf(figure.text, sizeof figure.text, "%s%s",
                       bytes > bar_scale(comparison) ? "\u00bb " : "",
                       format_share(measure->bytes, comparison).text);
    /* Paper under the figure hides the rule that would run through it. */
    const point place = {BARS_LEFT + whole + SVG_COLUMN, y};
    svg_box(out, place, (point){svg_text_width(figure.text), BAR_HEIGHT}, SVG_PAPER, "");
    svg_text(out, place, TEXT_LEFT, figure.text);
}

/* Takes and returns the middle of a row. */
static double draw_panel(output *out, const chart_panel *panel, double y)
{
    const wh_comparison *comparison = &panel->comparison;
    svg_text(out, (point){SVG_MARGIN, y}, TEXT_BOLD, panel->name.text);
    svg_text(out, (point){SVG_MARGIN, y += SVG_ROW}, TEXT_FAINT, describe_corpus(comparison).text);
    draw_axis(out, comparison, y += SVG_ROW);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++)
        if (comparison->methods[method].measured || comparison->methods[method].missing)
            draw_bar(out, comparison, method, y += SVG_ROW);
    svg_text(out, (point){SVG_MARGIN, y + 1.4 * SVG_ROW}, TEXT_LEFT, conclude(comparison).text);
    return y + 3 * SVG_ROW;
}

static void draw_key(output *out, double y)
{
    static const struct {
        const char *fill, *meaning;
    } keys[] = {{CODE_FILL, "payload"},
                {TABLE_FILL, "code table"},
                {NULL, "entropy bound"},
                {ARCHIVE_FILL, "the whole archive, with its index"}};
    double x = SVG_MARGIN;
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        if (keys[i].fill)
            svg_box(out, (point){x, y}, (point){KEY_SIZE, KEY_SIZE}, keys[i].fill, "");
        else
            draw_tick(out, (point){x + KEY_SIZE / 2.0, y});
        x += KEY_SIZE + SVG_COLUMN;
        svg_text(out, (point){x, y}, TEXT_FAINT, keys[i].meaning);
        x += svg_text_width(keys[i].meaning) + 3 * SVG_COLUMN;
    }
}

void draw_bar_chart(output *out, const chart_panel *panels, size_t count)
{
    double right = BARS_LEFT + BARS_WIDTH + BARS_RIGHT_ROOM, rows = 0.5;
    for (size_t i = 0; i < count; i++) {
        right = fmax(right, SVG_MARGIN + svg_text_width(conclude(&panels[i].comparison).text));
        rows += (double)(bar_count(&panels[i].comparison) + ROWS_AROUND_BARS);
    }
    svg_begin(out, (point){right + SVG_MARGIN, 2 * SVG_MARGIN + rows * SVG_ROW},
              "Size by method, as a share of the original");
    double y = SVG_MARGIN + SVG_ROW / 2.0;
    for (size_t i = 0; i < count; i++) y = draw_panel(out, &panels[i], y);
    draw_key(out, y - SVG_ROW / 2.0);
    svg_end(out);
}
