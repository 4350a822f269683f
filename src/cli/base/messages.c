#include "cli/base/messages.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "cli/base/escape.h"
#include "cli/base/units.h"

#define MESSAGE_BYTES 8192
#define FIRST_BAR_SECONDS 0.3
#define NEXT_BAR_SECONDS 0.1
#define BAR_CELLS 24

static const char *command_name;

static struct {
    const char *activity;
    double started, next_drawing;
    bool is_drawn;
} bar;

__attribute__((format(printf, 2, 0))) static void show(const char *kind, const char *format,
                                                       va_list arguments)
{
    char text[MESSAGE_BYTES];
    (void)vsnprintf(text, sizeof text, format, arguments);
    progress_erase();
    out_flush(&standard_output); /* keeps the order when both streams go to one place */
    out_format(&standard_error, "wordhuff: %s", kind);
    out_safely(&standard_error, text_of(text), KEEP_LAYOUT);
    out_char(&standard_error, '\n');
    out_flush(&standard_error);
}

int fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    show("", format, arguments);
    va_end(arguments);
    return EXIT_ERROR;
}

int fail_out_of_memory(void)
{
    return fail("out of memory");
}

int exit_status_of(wh_status status)
{
    progress_erase();
    return status == WH_OK || status == WH_DONE ? EXIT_DONE : fail("%s", wh_last_error());
}

void usage_set_command(const char *name)
{
    command_name = name;
}

int usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    show("", format, arguments);
    va_end(arguments);
    out_format(&standard_error, "Try 'wordhuff %s%s--help'.\n", command_name ? command_name : "",
               command_name ? " " : "");
    out_flush(&standard_error);
    return EXIT_ERROR;
}

void warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    show("warning: ", format, arguments);
    va_end(arguments);
}

void notice(const char *format, ...)
{
    if (common.quiet) return;
    va_list arguments;
    va_start(arguments, format);
    show("", format, arguments);
    va_end(arguments);
}

void hint(const char *format, ...)
{
    if (common.quiet || !standard_error.is_terminal) return;
    va_list arguments;
    va_start(arguments, format);
    show("hint: ", format, arguments);
    va_end(arguments);
}

/* ---- Progress -------------------------------------------------------------------------------- */

double seconds_now(void)
{
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void progress_erase(void)
{
    if (!bar.is_drawn) return;
    bar.is_drawn = false;
    out_string(&standard_error, "\r\033[K");
    out_flush(&standard_error);
}

static void describe_progress(char *line, size_t size, uint64_t done, uint64_t total,
                              double seconds)
{
    const short_text speed = format_size((uint64_t)((double)done / seconds));
    if (total == 0 || done > total) {
        (void)snprintf(line, size, "%s %s, %s/s", bar.activity, format_size(done).text, speed.text);
        return;
    }
    const double share = (double)done / (double)total;
    char cells[BAR_CELLS + 1] = {0};
    memset(cells, '-', BAR_CELLS);
    memset(cells, '#', (size_t)(share * BAR_CELLS));
    (void)snprintf(line, size, "%s [%s] %3d%% of %s, %s/s", bar.activity, cells, (int)(share * 100),
                   format_size(total).text, speed.text);
}

static bool draw_progress(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    const double now = seconds_now();
    if (now < bar.next_drawing) return true;
    bar.next_drawing = now + NEXT_BAR_SECONDS;

    char line[256];
    describe_progress(line, sizeof line, done, total, now - bar.started);
    /* A line that wrapped could not be erased. */
    const int columns = (int)out_columns(&standard_error);
    out_format(&standard_error, "\r%.*s\033[K", columns ? columns - 1 : 79, line);
    out_flush(&standard_error);
    bar.is_drawn = true;
    return true;
}

void show_report(void *context, wh_severity severity, const char *message)
{
    (void)context;
    if (severity == WH_NOTICE)
        notice("%s", message);
    else if (severity == WH_WARNING)
        warning("%s", message);
    else
        fail("%s", message);
}

wh_observer progress_start(const char *activity)
{
    bar.activity = activity;
    bar.started = seconds_now();
    bar.next_drawing = bar.started + FIRST_BAR_SECONDS;
    const bool is_wanted = standard_error.is_terminal && !common.quiet;
    return (wh_observer){.report = show_report, .progress = is_wanted ? draw_progress : NULL};
}
