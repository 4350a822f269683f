#include "cli/study/compare_report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/base/escape.h"

#define PAYLOAD_CELL "\u2588"
#define TABLE_CELL "\u2591"
#define GOES_ON "\u00bb"

enum {
    FIGURES_COLUMNS = 77,
    BAR_CELLS = 20,
    BAR_COLUMNS = BAR_CELLS + 3,
    SHARE_COLUMNS = 8
};

static output *const out = &standard_output;

short_text method_title(const wh_comparison *comparison, wh_method method)
{
    const char *setting = comparison->methods[method].setting;
    short_text title;
    (void)snprintf(title.text, sizeof title.text, "%s%s%s", wh_method_name(method),
                   setting ? " " : "", setting ? setting : "");
    return title;
}

/* "-" for what has no value. */
static short_text format_decimal(bool has_value, double value, int decimals, const char *unit)
{
    short_text number = {"-"};
    if (has_value)
        (void)snprintf(number.text, sizeof number.text, "%.*f%s", value < 1000 ? decimals : 0,
                       value, unit);
    return number;
}

short_text format_share(uint64_t bytes, const wh_comparison *comparison)
{
    const double percent = percent_of(bytes, comparison->original_bytes);
    return format_decimal(comparison->original_bytes > 0, percent, percent < 1 ? 3 : 1, "%");
}

static double per_character(double bits, const wh_comparison *comparison)
{
    return comparison->characters ? bits / (double)comparison->characters : 0;
}

/* In MB of the original a second. */
static double speed_of(double seconds, const wh_comparison *comparison)
{
    return seconds > 0 ? (double)comparison->original_bytes / seconds / 1e6 : 0;
}

double bar_scale(const wh_comparison *comparison)
{
    const double original = fmax((double)comparison->original_bytes, 1);
    double scale = original;
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++)
        scale = fmax(scale, (double)comparison->methods[method].bytes);
    return fmin(scale, 2 * original);
}

sentence describe_corpus(const wh_comparison *comparison)
{
    sentence words;
    (void)snprintf(words.text, sizeof words.text, "%s, %s, %s",
                   format_count(comparison->documents, "document").text,
                   format_size(comparison->original_bytes).text,
                   format_count(comparison->characters, "character").text);
    return words;
}

/* WH_METHOD_COUNT if none from `first` on was measured. */
static wh_method smallest_from(const wh_comparison *comparison, wh_method first)
{
    const wh_measure *methods = comparison->methods;
    wh_method best = WH_METHOD_COUNT;
    for (wh_method method = first; method < WH_METHOD_COUNT; method++)
        if (methods[method].measured &&
            (best == WH_METHOD_COUNT || methods[method].bytes < methods[best].bytes))
            best = method;
    return best;
}

static sentence words_against_characters(const wh_comparison *comparison)
{
    const wh_measure *words = &comparison->methods[WH_METHOD_WORD_HUFFMAN];
    const wh_measure *characters = &comparison->methods[WH_METHOD_CHAR_HUFFMAN];
    sentence verdict = {""};
    if (!words->measured || !characters->measured) return verdict;
    const char *verb = words->bytes == characters->bytes ? "tie with" : "lose to";
    (void)snprintf(verdict.text, sizeof verdict.text, "Words (%s) %s characters (%s). ",
                   format_share(words->bytes, comparison).text,
                   words->bytes < characters->bytes ? "beat" : verb,
                   format_share(characters->bytes, comparison).text);
    return verdict;
}

/* A bare code leaves out what a file needs, so the sentence says which of the two it names. */
static void name_smallest(const wh_comparison *comparison, wh_method best, char *text, size_t size)
{
    const wh_method file = smallest_from(comparison, WH_METHOD_ARCHIVE);
    const uint64_t original = comparison->original_bytes;
    const short_text least = format_ratio(comparison->methods[best].bytes, original);
    if (file == WH_METHOD_COUNT || file == best) {
        (void)snprintf(text, size, "Smallest%s: %s, %s.", file == best ? " file" : "",
                       method_title(comparison, best).text, least.text);
        return;
    }
    const uint64_t file_bytes = comparison->methods[file].bytes;
    if (file == WH_METHOD_ARCHIVE)
        (void)snprintf(text, size, "Smallest file: archive, %s (%s is a bare code).",
                       format_ratio(file_bytes, original).text, wh_method_name(best));
    else
        (void)snprintf(text, size, "Smallest: %s, %s (a bare code; of whole files, %s at %s).",
                       wh_method_name(best), least.text, method_title(comparison, file).text,
                       format_share(file_bytes, comparison).text);
}

sentence conclude(const wh_comparison *comparison)
{
    if (comparison->original_bytes == 0) return (sentence){"There is no text to compress."};
    const wh_method best = smallest_from(comparison, 0);
    if (best == WH_METHOD_COUNT) return (sentence){"No method could be run."};
    sentence verdict = words_against_characters(comparison);
    const size_t used = strlen(verdict.text);
    name_smallest(comparison, best, verdict.text + used, sizeof verdict.text - used);
    return verdict;
}

uint64_t crossover_of(const wh_growth *growth, wh_method rival)
{
    return rival == WH_METHOD_GZIP ? growth->words_beat_gzip : growth->words_beat_characters;
}

sentence describe_crossover(const wh_growth *growth, wh_method rival)
{
    const wh_comparison *whole = &growth->points[growth->count - 1];
    sentence words = {""};
    if (!whole->methods[WH_METHOD_WORD_HUFFMAN].measured || !whole->methods[rival].measured)
        return words;
    const uint64_t size = crossover_of(growth, rival);
    (void)snprintf(words.text, sizeof words.text,
                   size ? "Words overtake %s at about %s." : "Words have not overtaken %s by %s.",
                   rival == WH_METHOD_GZIP ? "gzip" : "characters",
                   format_size(size ? size : whole->original_bytes).text);
    return words;
}

static long cells_for(uint64_t bytes, double scale)
{
    return lround(fmax(fmin((double)bytes / scale, 1) * BAR_CELLS, 1));
}

static void show_bar(const wh_measure *measure, double scale)
{
    const long cells = cells_for(measure->bytes, scale);
    const long payload = cells_for(measure->bytes - measure->table_bytes, scale);
    out_string(out, "  ");
    out_set_style(out, measure->is_huffman ? STYLE_NUMBER : STYLE_DIM);
    for (long at = 0; at < cells; at++) out_string(out, at < payload ? PAYLOAD_CELL : TABLE_CELL);
    out_set_style(out, STYLE_PLAIN);
    if ((double)measure->bytes > scale) out_string(out, GOES_ON);
}

static short_text format_speed(double seconds, const wh_comparison *comparison)
{
    const double speed = speed_of(seconds, comparison);
    if (speed > 0 && speed < 0.1) return (short_text){"<0.1"};
    return format_decimal(speed > 0, speed, speed < 10 ? 1 : 0, "");
}

static void show_figures(const wh_comparison *comparison, const wh_measure *measure)
{
    const bool has_text = comparison->characters > 0;
    const double bits = per_character(8 * (double)measure->bytes, comparison);
    const double bound = per_character(measure->entropy_bits, comparison);
    out_format(out, " %11" PRIu64 " %9s %8s %9s %7s %6s %6s", measure->bytes,
               format_decimal(measure->is_huffman, (double)measure->table_bytes, 0, "").text,
               format_share(measure->bytes, comparison).text,
               format_decimal(has_text, bits, 3, "").text,
               format_decimal(has_text && measure->is_huffman, bound, 3, "").text,
               format_speed(measure->encode_seconds, comparison).text,
               format_speed(measure->decode_seconds, comparison).text);
}

/* Where the bars would wrap, they go below the figures. */
static bool has_room_for_bars(void)
{
    const size_t width = out_columns(out);
    return width == 0 || width >= FIGURES_COLUMNS + BAR_COLUMNS;
}

static void show_rows(const wh_comparison *comparison, bool with_figures, bool with_bars)
{
    out_end_line(out);
    out_set_style(out, STYLE_HEADING);
    out_format(out, "%-14s", "method");
    if (with_figures)
        out_format(out, " %11s %9s %8s %9s %7s %13s", "bytes", "in table", "size", "bits/char",
                   "entropy", "MB/s in, out");
    if (with_bars) out_string(out, "  " PAYLOAD_CELL " payload " TABLE_CELL " table");
    out_set_style(out, STYLE_PLAIN);
    out_end_line(out);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        const wh_measure *measure = &comparison->methods[method];
        if (measure->missing && with_figures)
            out_format(out, "%-14s not installed\n", wh_method_name(method));
        if (!measure->measured) continue;
        out_format(out, "%-14s", method_title(comparison, method).text);
        if (with_figures) show_figures(comparison, measure);
        if (with_bars) show_bar(measure, bar_scale(comparison));
        out_end_line(out);
    }
}

void show_comparison(const wh_comparison *comparison)
{
    const bool has_bars = comparison->original_bytes > 0, is_wide = has_room_for_bars();
    out_format(out, "%s\n", describe_corpus(comparison).text);
    show_rows(comparison, true, has_bars && is_wide);
    if (has_bars && !is_wide) show_rows(comparison, false, true);
    out_format(out, "\n%s\n", conclude(comparison).text);
}

static void show_share_heading(const wh_comparison *comparison, bool with_name)
{
    out_set_style(out, STYLE_HEADING);
    out_format(out, "%11s", "bytes");
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        const char *name = wh_method_name(method);
        /* The first word is enough to tell the methods apart. */
        if (comparison->methods[method].measured)
            out_format(out, " %*.*s", SHARE_COLUMNS, (int)strcspn(name, "-"), name);
    }
    if (with_name) out_string(out, "  document");
    out_set_style(out, STYLE_PLAIN);
    out_end_line(out);
}

void show_share_line(const wh_comparison *comparison, const char *name, bool with_heading)
{
    if (with_heading) show_share_heading(comparison, name != NULL);
    out_format(out, "%11" PRIu64, comparison->original_bytes);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        const wh_measure *measure = &comparison->methods[method];
        if (measure->measured)
            out_format(out, " %*s", SHARE_COLUMNS, format_share(measure->bytes, comparison).text);
    }
    if (name) {
        out_string(out, "  ");
        out_name(out, text_of(name));
    }
    out_end_line(out);
}

/* The columns of CSV. JSON has the figures under the same names. */
static const char *const columns[] = {"document",
                                      "method",
                                      "level",
                                      "original_bytes",
                                      "bytes",
                                      "percent",
                                      "bits_per_character",
                                      "payload_bits",
                                      "table_bytes",
                                      "entropy_bits",
                                      "entropy_per_character",
                                      "encode_mb_per_second",
                                      "decode_mb_per_second",
                                      NULL};

enum {
    LEVEL_COLUMN = 2,
    FIRST_FIGURE_COLUMN = 4
};

typedef struct method_row {
    cell cells[sizeof columns / sizeof *columns - 1];
} method_row;

static method_row row_of(const wh_comparison *comparison, wh_method method, const char *name)
{
    const wh_measure *measure = &comparison->methods[method];
    const bool has_text = comparison->characters > 0, is_huffman = measure->is_huffman;
    const double bits = 8 * (double)measure->bytes, bound = measure->entropy_bits;
    const double encoding = speed_of(measure->encode_seconds, comparison);
    const double decoding = speed_of(measure->decode_seconds, comparison);
    return (method_row){{
        string_cell(name),
        string_cell(wh_method_name(method)),
        measure->setting ? number_cell(strtoull(measure->setting + strlen("-"), NULL, 10))
                         : empty_cell(),
        number_cell(comparison->original_bytes),
        number_cell(measure->bytes),
        cell_if(has_text, decimal_cell(percent_of(measure->bytes, comparison->original_bytes), 4)),
        cell_if(has_text, decimal_cell(per_character(bits, comparison), 4)),
        cell_if(is_huffman, number_cell(measure->payload_bits)),
        cell_if(is_huffman, number_cell(measure->table_bytes)),
        cell_if(is_huffman, decimal_cell(bound, 3)),
        cell_if(is_huffman && has_text, decimal_cell(per_character(bound, comparison), 4)),
        cell_if(encoding > 0, decimal_cell(encoding, 3)),
        cell_if(decoding > 0, decimal_cell(decoding, 3)),
    }};
}

void begin_comparison_csv(table *csv, bool with_name)
{
    *csv = (table){.form = TABLE_CSV, .columns = with_name ? columns : columns + 1};
    table_begin(csv);
}

void show_comparison_csv(table *csv, const wh_comparison *comparison, const char *name)
{
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        if (!comparison->methods[method].measured) continue;
        const method_row row = row_of(comparison, method, name);
        table_row(csv, name ? row.cells : row.cells + 1);
    }
}

void show_comparison_json(json_writer *json, const wh_comparison *comparison)
{
    json_number(json, "original_bytes", comparison->original_bytes);
    json_number(json, "characters", comparison->characters);
    json_open(json, "methods", JSON_ROWS);
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        if (!comparison->methods[method].measured) continue;
        const method_row row = row_of(comparison, method, NULL);
        json_open(json, NULL, JSON_OBJECT);
        json_string(json, "name", wh_method_name(method));
        json_cell(json, "level", row.cells[LEVEL_COLUMN]);
        json_cells(json, columns + FIRST_FIGURE_COLUMN, row.cells + FIRST_FIGURE_COLUMN);
        json_close(json);
    }
    json_close(json);
}
