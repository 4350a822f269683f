#include "cli/commands/grep/stream.h"

#include <stdlib.h>

static char line_ending(void)
{
    return grep.null_data ? '\0' : '\n';
}

wh_status grep_stream_start(grep_stream *stream, grep_document document)
{
    stream->at = (struct stream_place){.document = document};
    stream->held.len = 0;
    report_start(&document);
    return stream->matcher ? WH_OK : wh_line_matcher_new(stream->run->query, &stream->matcher);
}

/* The held line that starts at `start` and has no end before `from`. Its length is SIZE_MAX if it
 * is unfinished. */
static wh_text line_at(const grep_stream *stream, size_t start, size_t from)
{
    const byte_buffer *held = &stream->held;
    const char *end = memchr(held->bytes + from, line_ending(), held->len - from);
    return (wh_text){held->bytes + start, end ? (size_t)(end - held->bytes) - start : SIZE_MAX};
}

static wh_status show(grep_stream *stream, wh_text text, uint64_t number, bool is_context)
{
    wh_line line = {.number = number,
                    .offset = stream->at.dropped + (size_t)(text.bytes - stream->held.bytes),
                    .ends_crlf = text.len > 0 && text.bytes[text.len - 1] == '\r',
                    .is_context = is_context};
    line.text = (wh_text){text.bytes, text.len - line.ends_crlf};
    wh_status status = WH_OK;
    if (stream->run->options.mark_hits && is_context == grep.printer.inverted)
        status = wh_line_matcher_mark(stream->matcher, text, &line.marks, &line.mark_count);
    if (status == WH_OK) report_line(stream->run, &stream->at.document, &line);
    return status;
}

static wh_text take_context_line(grep_stream *stream)
{
    struct stream_place *at = &stream->at;
    const wh_text text = line_at(stream, at->context_start, at->context_start);
    at->context_start += text.len + 1;
    at->context_lines--;
    return text;
}

/* The selected line is the last of those that were held for context. */
static wh_status show_selected(grep_stream *stream)
{
    struct stream_place *at = &stream->at;
    wh_status status = WH_OK;
    while (at->context_lines > 0 && status == WH_OK) {
        const wh_text text = take_context_line(stream);
        status = show(stream, text, at->lines - at->context_lines, at->context_lines > 0);
    }
    at->lines_after = stream->run->options.lines_after;
    return status;
}

static bool has_enough(const grep_stream *stream)
{
    const uint64_t most = stream->run->options.max_lines;
    return (most && stream->at.selected >= most) || wants_no_lines();
}

static wh_status take_line(grep_stream *stream, wh_text text)
{
    struct stream_place *at = &stream->at;
    bool is_selected = false;
    const wh_status status =
        has_enough(stream) ? WH_OK : wh_line_matcher_test(stream->matcher, text, &is_selected);
    if (status != WH_OK) return status;
    at->lines++;
    at->context_lines++;
    at->selected += is_selected;
    if (is_selected && grep_shows_lines()) return show_selected(stream);
    if (at->lines_after > 0) {
        at->lines_after--;
        return show(stream, take_context_line(stream), at->lines, true);
    }
    if (at->context_lines > stream->run->options.lines_before) take_context_line(stream);
    return WH_OK;
}

/* Waiting until half can go keeps this linear, however much context is held. */
static void drop_finished_lines(grep_stream *stream)
{
    struct stream_place *at = &stream->at;
    const size_t dropped = at->context_start;
    if (dropped == 0 || dropped < stream->held.len / 2) return;
    stream->held.len -= dropped;
    memmove(stream->held.bytes, stream->held.bytes + dropped, stream->held.len);
    at->dropped += dropped;
    at->context_start = 0;
    at->line_start -= dropped;
    at->looked_to -= dropped;
}

wh_status grep_stream_write(void *context, const void *bytes, size_t len)
{
    grep_stream *stream = context;
    struct stream_place *at = &stream->at;
    drop_finished_lines(stream);
    if (grep_minds_nuls() && at->document.text_end == ALL_TEXT && memchr(bytes, '\0', len))
        at->document.text_end = at->dropped + stream->held.len;
    buffer_append(&stream->held, bytes, len);
    while (!has_enough(stream) || at->lines_after > 0) {
        const wh_text text = line_at(stream, at->line_start, at->looked_to);
        if (text.len == SIZE_MAX) {
            at->looked_to = stream->held.len;
            return WH_OK;
        }
        at->looked_to = at->line_start += text.len + 1;
        const wh_status status = take_line(stream, text);
        if (status != WH_OK) return status;
    }
    return WH_DONE;
}

wh_status grep_stream_end(grep_stream *stream)
{
    const bool is_unended = stream->at.line_start < stream->held.len;
    const wh_status status =
        is_unended ? grep_stream_write(stream, &(char){line_ending()}, 1) : WH_OK;
    if (status != WH_OK && status != WH_DONE) return status;
    report_end(stream->run, &stream->at.document, stream->at.selected);
    return WH_OK;
}

void grep_stream_free(grep_stream *stream)
{
    wh_line_matcher_free(stream->matcher);
    free(stream->held.bytes);
}
