#include "support/grep_runner.h"

grep_runner grep_start(const char *patterns, uint32_t flags)
{
    grep_runner runner = {0};
    ASSERT_OK(wh_query_grep(patterns, strlen(patterns), flags, &runner.query));
    ASSERT_OK(runner.query->methods->matcher_new(runner.query, &runner.matcher));
    return runner;
}

void grep_finish(grep_runner *runner)
{
    runner->query->methods->matcher_free(runner->matcher);
    wh_query_free(runner->query);
    free(runner->lines.items);
    free(runner->marks.items);
    wh_buffer_free(&runner->shown);
}

wh_status grep_select(grep_runner *runner, const void *text, size_t len)
{
    runner->lines.count = 0;
    return runner->query->methods->match(runner->matcher, text, len, &(wh_range){0, len}, 1,
                                         &runner->lines);
}

/* Gives a copy of the text with the slack that the matcher is promised. */
static wh_buffer select_in_copy(grep_runner *runner, const char *text)
{
    wh_buffer copy = {0};
    ASSERT_OK(wh_buffer_append(&copy, text, strlen(text)));
    ASSERT_OK(grep_select(runner, copy.bytes, copy.len));
    runner->shown.len = 0;
    ASSERT_OK(wh_buffer_printf(&runner->shown, "%s", ""));
    return copy;
}

const char *grep_line_numbers(grep_runner *runner, const char *text)
{
    wh_buffer copy = select_in_copy(runner, text);
    size_t number = 1, at = 0;
    for (size_t i = 0; i < runner->lines.count; i++) {
        const wh_match line = runner->lines.items[i];
        for (; at < line.start; at++) number += text[at] == '\n';
        REQUIRE(line.end == at + strcspn(text + at, "\n"), "line %zu is not whole", number);
        ASSERT_OK(wh_buffer_printf(&runner->shown, "%zu|", number));
    }
    wh_buffer_free(&copy);
    return (const char *)runner->shown.bytes;
}

const char *grep_marks(grep_runner *runner, const char *text)
{
    wh_buffer copy = select_in_copy(runner, text);
    for (size_t i = 0; i < runner->lines.count; i++) {
        const wh_match line = runner->lines.items[i];
        runner->marks.count = 0;
        ASSERT_OK(runner->query->methods->mark(runner->matcher, copy.bytes + line.start,
                                               line.end + 1 - line.start, &runner->marks));
        for (size_t j = 0; j < runner->marks.count; j++) {
            const wh_match mark = runner->marks.items[j];
            ASSERT_OK(wh_buffer_printf(&runner->shown, "%.*s|", (int)(mark.end - mark.start),
                                       text + line.start + mark.start));
        }
    }
    wh_buffer_free(&copy);
    return (const char *)runner->shown.bytes;
}
