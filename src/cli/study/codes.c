#include <inttypes.h>
#include <stdlib.h>

#include "cli/base/list_file.h"
#include "cli/base/messages.h"
#include "cli/base/paths.h"
#include "cli/base/units.h"
#include "cli/commands.h"
#include "cli/commands/archives.h"
#include "cli/study/codes_report.h"
#include "cli/study/codes_tree.h"
#include "cli/study/weights.h"

#define TREE_LEAVES 64

enum {
    SHAPE_TABLE = 1,
    SHAPE_STEPS
};

static struct {
    int unit; /* a wh_unit plus one, or 0 */
    int shape;
    const char *weights, *weight_file, *text, *encoding, *tree;
    uint64_t segment, top;
    bool has_weights, bits, decode, steps;
    table_form form;
} settings;

static const cli_option codes_options[] = {
    {"unit", 0, "the symbols of a text (default: word)", .value = "UNIT",
     .choices = "word|char|byte", .excludes = "weights from-weights", .choice = &settings.unit},
    {"weights", 0, "no file, but weights: 45,13,12 or a=0.75,b=1/4", .value = "LIST",
     .text = &settings.weights, .flag = &settings.has_weights},
    {"from-weights", 0, "the same, read from FILE: one or more a line", .value = "FILE",
     .excludes = "weights", .text = &settings.weight_file, .flag = &settings.has_weights},
    {"text", 0, "no file, but this text; beside a file or weights, the text for --bits",
     .value = "TEXT", .text = &settings.text},
    {"encoding", 0, "the encoding of FILE (default: detect it)", .value = "NAME",
     .excludes = "weights from-weights", .text = &settings.encoding},
    {"segment", 0, "only this segment of an archive", .value = "N", .min = 1,
     .excludes = "weights from-weights", .number = &settings.segment},
    {"top", 0, "list only the N commonest symbols, and draw about N leaves", .value = "N", .min = 1,
     .number = &settings.top},
    {"bits", 0, "print the text as its codes", .excludes = "csv", .flag = &settings.bits},
    {"decode", 0, "print the text behind BITS: 0s and 1s, a file of them, or standard input",
     .excludes = "bits steps json csv", .flag = &settings.decode},
    {"steps", 0, "also list the merges of Huffman's method", .excludes = "csv",
     .flag = &settings.steps},
    {"tree", 0, "also draw the tree, in FILE.svg or FILE.dot", .value = "FILE",
     .text = &settings.tree},
    {"shape", 0,
     "the tree to draw: that of the table (the default), or the one that the steps build",
     .value = "SHAPE", .choices = "table|steps", .needs = "tree", .choice = &settings.shape},
    {0},
};

/* An archive has a code for each of its segments, and any other source has one. */
typedef struct source {
    const char *path;
    wh_archive *archive;
    uint64_t segment, last_segment;
    byte_buffer content;
    wh_codes *codes;
    bool is_given_text, has_contexts;
} source;

static bool is_dot_file(const char *path)
{
    return has_suffix(path, ".dot") || has_suffix(path, ".gv");
}

static bool is_one_word(const wh_code_table *code)
{
    uint64_t words = 0;
    for (size_t i = 0; i < code->count; i++)
        if (code->entries[i].kind == WH_SYMBOL_WORD) words += code->entries[i].count;
    return words == 1 && code->count <= 2; /* the other may be the end of its line */
}

static int load_text(source *from, const char *name, wh_text text)
{
    if (settings.segment) return usage_error("%s: --segment is only for an archive", name);
    const wh_unit unit = settings.unit ? (wh_unit)(settings.unit - 1) : WH_UNIT_WORD;
    const wh_observer observer = progress_start("reading");
    const int status = exit_status_of(
        wh_codes_of_text(name, text, unit, settings.encoding, &observer, &from->codes));
    if (status == EXIT_DONE && !settings.unit && is_one_word(wh_codes_table(from->codes)))
        notice("%s: the text is one word, and so one symbol; to code its letters, give --unit char",
               name);
    return status;
}

static int load_archive(source *from)
{
    if (settings.unit > WH_UNIT_WORD + 1 || settings.encoding)
        return usage_error("%s: an archive's code is over words, in UTF-8; for another, pipe "
                           "'wordhuff cat' into 'wordhuff codes -'",
                           from->path);
    wh_archive_info info;
    if (exit_status_of(wh_archive_get_info(from->archive, &info)) != EXIT_DONE) return EXIT_ERROR;
    if (settings.segment > info.segments)
        return fail("%s: has %s; give --segment one of them", from->path,
                    format_count(info.segments, "segment").text);
    if (info.raw_bytes > 0)
        notice("%s: %s did not pay to code, and are stored raw", from->path,
               format_size(info.raw_bytes).text);
    from->has_contexts = info.context_segments > 0;
    if (from->has_contexts)
        notice(
            "%s: has contexts: a symbol is stored as its group, in a code that the symbol before "
            "sets, and then by its code in the group; the plain codes only order the symbols",
            from->path);
    from->segment = settings.segment ? settings.segment : 1;
    from->last_segment = settings.segment ? settings.segment : info.segments;
    if (from->segment < from->last_segment &&
        (settings.tree || settings.steps || settings.decode || settings.bits)) {
        notice("%s: each of its %s has a code of its own; this is the first (see --segment)",
               from->path, format_count(info.segments, "segment").text);
        from->last_segment = from->segment;
    }
    return exit_status_of(wh_codes_of_archive(from->archive, from->segment, &from->codes));
}

static int load(source *from)
{
    if (settings.weight_file) return codes_of_weight_file(settings.weight_file, &from->codes);
    if (settings.has_weights) return codes_of_weight_list(settings.weights, &from->codes);
    if (!from->path) return load_text(from, "--text", text_of(settings.text));
    const bool is_stdin = strcmp(from->path, "-") == 0;
    if (!is_stdin && is_regular_file(from->path)) {
        const wh_status status = open_archive(from->path, &from->archive);
        if (status == WH_OK) return load_archive(from);
        if (status != WH_ERR_NOT_ARCHIVE) return exit_status_of(status);
    }
    if (read_bytes(from->path, SIZE_MAX, &from->content) != EXIT_DONE) return EXIT_ERROR;
    return load_text(from, is_stdin ? "stdin" : from->path,
                     (wh_text){from->content.bytes, from->content.len});
}

static int draw_tree(const source *from)
{
    drawn_code drawn;
    if (exit_status_of(drawn_code_of(from->codes, settings.shape == SHAPE_STEPS, &drawn)) !=
        EXIT_DONE)
        return EXIT_ERROR;
    output *out = out_open(settings.tree);
    if (out) {
        const size_t leaves = settings.top ? (size_t)settings.top : TREE_LEAVES;
        (is_dot_file(settings.tree) ? draw_tree_dot : draw_tree_svg)(out, &drawn, leaves);
        out_close(out);
        if (settings.steps && !settings.shape)
            hint("the tree is that of the table; --shape steps draws the one that the steps build");
    }
    drawn_code_free(&drawn);
    return out ? EXIT_DONE : EXIT_ERROR;
}

static bool is_bits(const char *operand)
{
    return operand[strspn(operand, "01 \t\r\n")] == '\0';
}

static int add_bits(void *bits, const list_item *line)
{
    buffer_append(bits, line->text.bytes, line->text.len);
    buffer_append(bits, "\n", 1);
    return EXIT_DONE;
}

static int decode(const wh_codes *codes, const char *operand)
{
    byte_buffer bits = {0};
    buffer_append(&bits, "", 0);
    int status = EXIT_DONE;
    if (is_bits(operand))
        buffer_append(&bits, operand, strlen(operand));
    else
        status = read_list(operand, LIST_OF_TEXTS, add_bits, &bits);
    text_stream stream = {.out = &standard_output};
    if (status == EXIT_DONE)
        status = exit_status_of(
            wh_codes_decode(codes, (wh_text){bits.bytes, bits.len}, text_stream_write, &stream));
    text_stream_end(&stream);
    if (status == EXIT_DONE && standard_output.is_terminal) out_end_line(&standard_output);
    free(bits.bytes);
    return status;
}

static wh_status show_coded_text(const source *from)
{
    const bool has_other_text = settings.text && !from->is_given_text;
    const wh_text text = text_of(has_other_text ? settings.text : "");
    return show_bits(from->codes, has_other_text ? &text : NULL, settings.form == TABLE_JSON);
}

/* `json` is used only if that is the form. */
static void show_one_table(const source *from, bool is_first, json_writer *json)
{
    const code_view view = {from->codes, from->segment, settings.top, settings.has_weights,
                            from->has_contexts};
    if (settings.form == TABLE_JSON) {
        show_code_json(&view, json);
    } else if (settings.form == TABLE_CSV) {
        show_code_csv(&view, is_first);
    } else {
        if (!is_first || from->segment < from->last_segment)
            out_format(&standard_output, "%ssegment %" PRIu64 "\n", is_first ? "" : "\n",
                       from->segment);
        show_code_table(&view);
    }
}

/* Holds one segment's code at a time. */
static wh_status show_tables(source *from, code_totals *totals, json_writer *json)
{
    for (bool is_first = true;; is_first = false) {
        show_one_table(from, is_first, json);
        add_to_totals(totals, from->codes);
        if (from->segment >= from->last_segment) return WH_OK;
        wh_codes_free(from->codes);
        from->codes = NULL;
        const wh_status status = wh_codes_of_archive(from->archive, ++from->segment, &from->codes);
        if (status != WH_OK) return status;
    }
}

static wh_status report_json(source *from)
{
    code_totals totals = {0};
    json_writer json = {.out = &standard_output};
    json_open(&json, NULL, JSON_OBJECT);
    json_open(&json, "symbols", JSON_ROWS);
    wh_status status = show_tables(from, &totals, &json);
    if (status != WH_OK) return status;
    json_close(&json);
    show_totals_json(&totals, &json);
    if (settings.steps) {
        json_open(&json, "steps", JSON_ROWS);
        status = show_merges(from->codes, &json);
        json_close(&json);
    }
    if (settings.bits && status == WH_OK) {
        json_open(&json, "bits", JSON_STRING);
        status = show_coded_text(from);
        json_close(&json);
    }
    if (status == WH_OK) json_close(&json);
    return status;
}

static wh_status report(source *from)
{
    if (settings.form == TABLE_JSON) return report_json(from);
    wh_status status = WH_OK;
    if (settings.steps) {
        status = show_merges(from->codes, NULL);
        out_end_line(&standard_output);
    }
    if (status != WH_OK) return status;
    /* With no table among them, the bits can be piped into --decode. */
    if (settings.bits) return show_coded_text(from);
    code_totals totals = {0};
    status = show_tables(from, &totals, NULL);
    if (status == WH_OK && settings.form == TABLE_TEXT) {
        out_end_line(&standard_output);
        show_code_totals(&totals);
    }
    return status;
}

static int check_usage(const source *from, string_list rest)
{
    if (!settings.has_weights && !settings.text && !from->path)
        return usage_error("name an archive or a file, or give --weights or --text");
    if (rest.count > (settings.decode ? 1 : 0))
        return usage_error("'%s' is one too many: a code is made from one archive, file or list "
                           "of weights",
                           rest.items[rest.count - 1]);
    if (settings.text && !from->is_given_text && !settings.bits)
        return usage_error("beside a file or weights, --text needs --bits");
    if (settings.has_weights && settings.bits && !settings.text)
        return usage_error("weights have no text of their own; give --bits one with --text");
    const char *file = settings.weight_file ? settings.weight_file : from->path;
    if (settings.decode && file && strcmp(file, "-") == 0 &&
        (rest.count == 0 || strcmp(rest.items[0], "-") == 0))
        return usage_error("standard input cannot be both the text and the bits; name a file");
    if (settings.tree && !is_dot_file(settings.tree) && !has_suffix(settings.tree, ".svg"))
        return usage_error("--tree: the name '%s' must end in .svg or .dot", settings.tree);
    if (settings.tree && file && is_same_file(settings.tree, file))
        return fail("%s: --tree would overwrite the input; give it another name", settings.tree);
    return EXIT_DONE;
}

static int run_codes(string_list operands)
{
    settings.form = chosen_table_form();
    source from = {0};
    from.is_given_text =
        settings.text && !settings.has_weights && (settings.decode || !operands.count);
    if (!settings.has_weights && !from.is_given_text && operands.count > 0) {
        from.path = operands.items[0];
        operands = (string_list){operands.items + 1, operands.count - 1};
    }
    int status = check_usage(&from, operands);
    if (status == EXIT_DONE) status = load(&from);
    if (status == EXIT_DONE && settings.tree) status = draw_tree(&from);
    if (status == EXIT_DONE)
        status = settings.decode ? decode(from.codes, operands.count ? operands.items[0] : "-")
                                 : exit_status_of(report(&from));
    wh_codes_free(from.codes);
    wh_archive_close(from.archive);
    free(from.content.bytes);
    return status;
}

const cli_command codes_command = {
    .name = "codes",
    .operands = "[ARCHIVE|FILE] [BITS]",
    .summary = "show a Huffman code: its table, merges, bits and tree",
    .description =
        "Lists each symbol with its count, its length and its canonical code, and then the total "
        "cost in bits, what a fixed-length code would cost, the mean length and the entropy. An "
        "archive shows the code that it stores. "
        "A file (- is standard input), a text or a list of weights gets an optimal one.\n"
        "White space and controls are shown as escapes. Between two words one space is implied, "
        "and \\join stands where there is none.",
    .examples = "wordhuff codes --weights 45,13,12,16,9,5 --steps --tree tree.svg\n"
                "wordhuff codes --unit char --text abracadabra\n"
                "wordhuff codes poem.txt --bits | wordhuff codes poem.txt --decode\n"
                "wordhuff codes novels.whf --top 20",
    .max_operands = 2,
    .options = {codes_options, table_options, wait_options},
    .run = run_codes,
};
