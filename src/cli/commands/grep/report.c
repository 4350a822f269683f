#include "cli/commands/grep/report.h"

#include "cli/base/escape.h"
#include "cli/base/messages.h"

grep_settings grep = {.binary = BINARY_IS_TEXT, .printer = {.keeps_cr = true}};

bool grep_shows_lines(void)
{
    return !grep.quiet && !grep.listing && !grep.count;
}

bool grep_minds_nuls(void)
{
    return grep.binary != BINARY_IS_TEXT && !grep.null_data;
}

/* The digits of the greatest line number or offset that there could be. */
static int number_width(uint64_t size)
{
    int width = 1;
    for (uint64_t most = size + grep.printer.shows_number; most >= 10; most /= 10) width++;
    return width;
}

void report_start(const grep_document *document)
{
    line_printer *printer = &grep.printer;
    printer->shows_name = grep.naming ? grep.naming == NAMES_ALWAYS : !document->is_alone;
    if (grep.initial_tab) printer->number_width = number_width(document->size);
    printer_start_document(printer, document->name);
}

void report_line(search_run *run, grep_document *document, const wh_line *line)
{
    if (line->offset + line->text.len >= document->text_end) {
        if (line->is_context || grep.binary == BINARY_IS_SKIPPED) return;
        run->found = document->has_hidden_line = grep.printer.has_printed = true;
        return;
    }
    run->found |= !line->is_context;
    if (grep.binary != BINARY_IS_TEXT && !grep.printer.only_matches && !is_utf8(line->text)) {
        document->has_hidden_line = true;
        pass_over_line(&grep.printer, line);
        return;
    }
    print_line(&grep.printer, NULL, line);
    if (grep.line_buffered) out_flush(&standard_output);
}

void report_end(search_run *run, const grep_document *document, uint64_t count)
{
    if (document->has_hidden_line && grep.binary == BINARY_IS_NAMED)
        fail("%s: binary file matches", document->name);
    if (grep_shows_lines()) return;
    /* A count takes reading to the end, and so meets any NUL. */
    const bool is_binary =
        grep.listing || grep.quiet ? document->text_end == 0 : document->text_end != ALL_TEXT;
    if (wants_no_lines() || (is_binary && grep.binary == BINARY_IS_SKIPPED)) count = 0;
    run->found |= count > 0;
    if (grep.quiet) return;
    if (!grep.listing)
        print_count(&grep.printer, NULL, document->name, count);
    else if ((count > 0) == (grep.listing == LIST_MATCHING))
        print_name(&grep.printer, NULL, document->name);
    if (grep.line_buffered) out_flush(&standard_output);
}
