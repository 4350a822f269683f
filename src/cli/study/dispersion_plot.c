#include "cli/study/dispersion_plot.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "cli/base/escape.h"
#include "cli/base/units.h"
#include "cli/study/label.h"
#include "cli/study/svg.h"

#define STRIP_PAPER "#f3f4f6"

enum {
    STRIP_WIDTH = 540,
    STRIP_HEIGHT = 14,
    ROW_HEIGHT = 19,
    GUTTER = 2 * SVG_COLUMN,
    NUMBER_COLUMNS = 3,
    AXIS_STEPS = 4,
    TICK_LENGTH = 4
};

struct plot_row {
    label name;
    short_text numbers[NUMBER_COLUMNS];
    uint64_t slices[PLOT_SLICES];
};

static const char *const headings[NUMBER_COLUMNS] = {"hits", "words", "per million"};

/* Where things go from left to right, and where the rows start and end. */
typedef struct layout {
    double strip, number_ends[NUMBER_COLUMNS];
    double top, bottom;
    uint64_t densest; /* the most hits in a slice */
} layout;

static short_text with_commas(uint64_t number)
{
    char digits[24];
    short_text grouped = {0};
    const int len = snprintf(digits, sizeof digits, "%" PRIu64, number);
    for (int i = 0, at = 0; i < len; i++) {
        if (i > 0 && (len - i) % 3 == 0) grouped.text[at++] = ',';
        grouped.text[at++] = digits[i];
    }
    return grouped;
}

void plot_add(dispersion_plot *plot, wh_text name, const wh_dispersion *row)
{
    plot->whole = *row;
    if (plot->count == PLOT_MOST_ROWS) return;
    plot->rows = make_room(plot->rows, &plot->capacity, plot->count + 1, sizeof *plot->rows);
    plot_row *added = &plot->rows[plot->count++];
    added->name = label_of_name(name);
    added->numbers[0] = with_commas(row->count);
    added->numbers[1] = with_commas(row->words);
    const uint64_t tenths = (uint64_t)llround(row->per_million * 10);
    (void)snprintf(added->numbers[2].text, sizeof(short_text), "%.40s.%d",
                   with_commas(tenths / 10).text, (int)(tenths % 10));
    memcpy(added->slices, row->slices, sizeof added->slices);
}

static layout lay_out(const dispersion_plot *plot)
{
    layout where = {.top = SVG_MARGIN + 2.6 * SVG_ROW, .densest = 1};
    where.bottom = where.top + (double)plot->count * ROW_HEIGHT;
    double widths[NUMBER_COLUMNS] = {0}, names = svg_text_width("document");
    for (const plot_row *row = plot->rows; row && row < plot->rows + plot->count; row++) {
        names = fmax(names, svg_columns(row->name.columns));
        for (size_t i = 0; i < NUMBER_COLUMNS; i++)
            widths[i] = fmax(widths[i], svg_text_width(row->numbers[i].text));
        for (size_t i = 0; i < PLOT_SLICES; i++)
            if (row->slices[i] > where.densest) where.densest = row->slices[i];
    }
    where.strip = SVG_MARGIN + names + GUTTER;
    double x = where.strip + STRIP_WIDTH;
    for (size_t i = 0; i < NUMBER_COLUMNS; i++) {
        x += GUTTER + fmax(widths[i], svg_text_width(headings[i]));
        where.number_ends[i] = x;
    }
    return where;
}

/* Where hits crowd, all marks would run together in black, so they are shaded by their number. */
static double shade_of(uint64_t count, uint64_t densest)
{
    const double lightest = fmax(0.15, 1 / sqrt((double)densest) * 1.5);
    return fmin(1, lightest + (1 - lightest) * (double)(count - 1) / (double)densest);
}

static void draw_row(output *out, const layout *where, const plot_row *row, double y)
{
    svg_text(out, (point){SVG_MARGIN, y}, TEXT_LEFT, row->name.text);
    svg_box(out, (point){where->strip, y}, (point){STRIP_WIDTH, STRIP_HEIGHT}, STRIP_PAPER, "");
    out_string(out, "<g stroke=\"" SVG_INK "\" stroke-width=\"0.9\">\n");
    for (size_t i = 0; i < PLOT_SLICES; i++) {
        if (!row->slices[i]) continue;
        out_format(out, "<path d=\"M%.2f %.1fv%d\" opacity=\"%.2f\"/>\n",
                   where->strip + ((double)i + 0.5) * STRIP_WIDTH / PLOT_SLICES,
                   y - STRIP_HEIGHT / 2.0, STRIP_HEIGHT, shade_of(row->slices[i], where->densest));
    }
    out_string(out, "</g>\n");
    for (size_t i = 0; i < NUMBER_COLUMNS; i++)
        svg_text(out, (point){where->number_ends[i], y}, TEXT_RIGHT, row->numbers[i].text);
}

static void draw_frame(output *out, const layout *where)
{
    const double y = where->top - SVG_ROW / 2.0, axis = where->bottom + TICK_LENGTH;
    svg_text(out, (point){SVG_MARGIN, y}, TEXT_FAINT, "document");
    for (size_t i = 0; i < NUMBER_COLUMNS; i++)
        svg_text(out, (point){where->number_ends[i], y}, TEXT_RIGHT | TEXT_FAINT, headings[i]);
    svg_line(out, (point){where->strip, axis}, (point){where->strip + STRIP_WIDTH, axis},
             SVG_FAINT_INK, "");
    for (int step = 0; step <= AXIS_STEPS; step++) {
        const double x = where->strip + (double)STRIP_WIDTH * step / AXIS_STEPS;
        char text[16];
        (void)snprintf(text, sizeof text, "%d%%", 100 * step / AXIS_STEPS);
        svg_line(out, (point){x, axis}, (point){x, axis + TICK_LENGTH}, SVG_FAINT_INK, "");
        svg_text(out, (point){x, axis + 0.55 * SVG_ROW}, TEXT_CENTER | TEXT_FAINT, text);
    }
    svg_text(out, (point){where->strip + STRIP_WIDTH / 2.0, axis + 1.35 * SVG_ROW},
             TEXT_CENTER | TEXT_FAINT, "position in the document");
}

static void describe_whole(const dispersion_plot *plot, char *text, size_t size)
{
    const wh_dispersion *whole = &plot->whole;
    size_t len = (size_t)snprintf(
        text, size, "%s hit%s in %s words of %s", with_commas(whole->total_count).text,
        whole->total_count == 1 ? "" : "s", with_commas(whole->total_words).text,
        format_count(whole->total_documents, "document").text);
    if (plot->count < whole->total_documents)
        len += (size_t)snprintf(text + len, size - len, " (%zu shown)", plot->count);
    if (whole->total_count && !isnan(whole->dp))
        (void)snprintf(text + len, size - len, "; Gries's DP = %.3f", whole->dp);
}

int plot_write(const dispersion_plot *plot, const char *query, const char *path)
{
    output *out = out_open(path);
    if (!out) return EXIT_ERROR;
    const layout where = lay_out(plot);
    char title[sizeof(label) + 32], totals[512];
    (void)snprintf(title, sizeof title, "Dispersion of \u201c%s\u201d",
                   label_of_name(text_of(query)).text);
    describe_whole(plot, totals, sizeof totals);
    const double width =
        fmax(where.number_ends[NUMBER_COLUMNS - 1], SVG_MARGIN + svg_text_width(totals));
    svg_begin(out, (point){width + SVG_MARGIN, where.bottom + 1.8 * SVG_ROW + SVG_MARGIN}, title);
    svg_text(out, (point){SVG_MARGIN, SVG_MARGIN + 0.2 * SVG_ROW}, TEXT_BOLD, title);
    svg_text(out, (point){SVG_MARGIN, SVG_MARGIN + SVG_ROW}, TEXT_FAINT, totals);
    draw_frame(out, &where);
    for (size_t i = 0; i < plot->count; i++)
        draw_row(out, &where, &plot->rows[i], where.top + ((double)i + 0.5) * ROW_HEIGHT);
    svg_end(out);
    out_close(out);
    return EXIT_DONE;
}
