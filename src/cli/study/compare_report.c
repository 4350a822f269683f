#include "cli/study/compare_report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>

#include "cli/base/escape.h"

#define PAYLOAD_CELL "\u2588"
#define TABLE_CELL "\u2591"
#define GOES_ON "\u00bb"

enum {
    FIGURES_COLUMNS = 77,
    BAR_CELLS = 20,
    BAR_COLUMNS = BAR_CELLS + 3,
    SHARE_COLUMNS = 8,
    FIGURE_COUNT = 9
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

sentence conclude(const wh_comparison *comparison)
{
    if (comparison->original_bytes == 0) return (sentence){"There is no text to compress."};
    /* A bare code leaves out what a file needs, so where there are files, only they compete. */
    const wh_method file = smallest_from(comparison, WH_METHOD_ARCHIVE);
    const wh_method best = file != WH_METHOD_COUNT ? file : smallest_from(comparison, 0);
    if (best == WH_METHOD_COUNT) return (sentence){"No method could be run."};
    const uint64_t bytes = comparison->methods[best].bytes;
    sentence verdict = words_against_characters(comparison);
    const size_t used = strlen(verdict.text);
    (void)snprintf(verdict.text + used, sizeof verdict.text - used, "Smallest%s: %s, %s.",
                   best == file ? " file" : "", method_title(comparison, best).text,
                   format_ratio(bytes, comparison->original_bytes).text);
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
    for (long cell = 0; cell < cells; cell++)
        out_string(out, cell < payload ? PAYLOAD_CELL : TABLE_CELL);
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
    struct winsize window = {0};
    if (out->is_terminal) (void)ioctl(out->fd, TIOCGWINSZ, &window);
    return window.ws_col == 0 || window.ws_col >= FIGURES_COLUMNS + BAR_COLUMNS;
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

/* The numbers of a row, in the order and under the names that CSV and JSON share. */
typedef struct figures {
    struct {
        const char *name;
        bool has_value;
        double value;
        int decimals;
    } items[FIGURE_COUNT];
} figures;

static figures figures_of(const wh_comparison *comparison, const wh_measure *measure)
{
    const bool has_text = comparison->characters > 0, is_huffman = measure->is_huffman;
    const double bytes = (double)measure->bytes, bound = measure->entropy_bits;
    const double encoding = speed_of(measure->encode_seconds, comparison);
    const double decoding = speed_of(measure->decode_seconds, comparison);
    return (figures){{
        {"bytes", true, bytes, 0},
        {"percent", has_text, percent_of(measure->bytes, comparison->original_bytes), 4},
        {"bits_per_character", has_text, per_character(8 * bytes, comparison), 4},
        {"payload_bits", is_huffman, (double)measure->payload_bits, 0},
        {"table_bytes", is_huffman, (double)measure->table_bytes, 0},
        {"entropy_bits", is_huffman, bound, 3},
        {"entropy_per_character", is_huffman && has_text, per_character(bound, comparison), 4},
        {"encode_mb_per_second", encoding > 0, encoding, 3},
        {"decode_mb_per_second", decoding > 0, decoding, 3},
    }};
}

void show_csv_heading(bool with_name)
{
    out_format(out, "%smethod,level,original_bytes", with_name ? "document," : "");
    const figures row = figures_of(&(wh_comparison){0}, &(wh_measure){0});
    for (size_t i = 0; i < FIGURE_COUNT; i++) out_format(out, ",%s", row.items[i].name);
    out_end_line(out);
}

/* Without its dash, which a spreadsheet would take for a minus. */
static const char *level_of(const wh_measure *measure)
{
    return measure->setting ? measure->setting + 1 : "";
}

void show_comparison_csv(const wh_comparison *comparison, const char *name)
{
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        const wh_measure *measure = &comparison->methods[method];
        if (!measure->measured) continue;
        if (name) out_csv_field(out, text_of(name));
        out_format(out, "%s%s,%s,%" PRIu64, name ? "," : "", wh_method_name(method),
                   level_of(measure), comparison->original_bytes);
        const figures row = figures_of(comparison, measure);
        for (size_t i = 0; i < FIGURE_COUNT; i++) {
            out_char(out, ',');
            if (row.items[i].has_value)
                out_format(out, "%.*f", row.items[i].decimals, row.items[i].value);
        }
        out_end_line(out);
    }
}

void show_comparison_json(const wh_comparison *comparison)
{
    out_format(out, "\"original_bytes\":%" PRIu64, comparison->original_bytes);
    out_json_number(out, "characters", comparison->characters);
    out_string(out, ",\"methods\":");
    json_array methods = {.out = out};
    for (wh_method method = 0; method < WH_METHOD_COUNT; method++) {
        const wh_measure *measure = &comparison->methods[method];
        if (!measure->measured) continue;
        json_array_next(&methods);
        out_format(out, "{\"name\":\"%s\"", wh_method_name(method));
        if (measure->setting) out_format(out, ",\"level\":%s", level_of(measure));
        const figures row = figures_of(comparison, measure);
        for (size_t i = 0; i < FIGURE_COUNT; i++)
            if (row.items[i].has_value)
                out_format(out, ",\"%s\":%.*f", row.items[i].name, row.items[i].decimals,
                           row.items[i].value);
        out_char(out, '}');
    }
    json_array_end(&methods);
}
