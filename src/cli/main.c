#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/args/help.h"
#include "cli/base/heap.h"
#include "cli/base/messages.h"
#include "cli/commands.h"

static volatile sig_atomic_t writes_archive, postponed_signal;

static void say_in_handler(const char *text)
{
    const ssize_t written = write(STDERR_FILENO, text, strlen(text));
    (void)written;
}

/* A command that dies by a signal has changed no archive. So one that is in the middle of a change
 * goes on until that is undone, and one that has made its change goes on to the end. */
static void clean_up_and_die(int signal_number)
{
    if (writes_archive && (wh_interrupt_changes() || wh_has_made_change())) {
        if (!postponed_signal) postponed_signal = signal_number;
        return;
    }
    wh_remove_temporary_files();
    if (writes_archive && signal_number != SIGPIPE) {
        if (standard_error.is_terminal) say_in_handler("\r\033[K"); /* the progress bar */
        say_in_handler("wordhuff: interrupted; no archive was made or changed\n");
    }
    /* SA_RESETHAND has restored the default action, so the parent sees a death by this signal. */
    (void)raise(signal_number);
}

static void handle_signals(void)
{
    static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    struct sigaction action = {.sa_handler = clean_up_and_die, .sa_flags = (int)SA_RESETHAND};
    (void)sigfillset(&action.sa_mask);
    for (size_t i = 0; i < sizeof fatal_signals / sizeof *fatal_signals; i++) {
        struct sigaction inherited;
        /* A signal that the parent ignores, as nohup does, stays ignored. */
        if (sigaction(fatal_signals[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            (void)sigaction(fatal_signals[i], &action, NULL);
    }
    (void)signal(SIGXFSZ, SIG_IGN); /* the write then fails, and is reported */
}

/* A file opened later must not take a closed stream's number and get its output. Opening the
 * stand-in the wrong way round keeps every use of that stream an error. */
static void reserve_closed_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            _exit(EXIT_ERROR);
}

static bool wants_color(void)
{
    if (common.color != COLOR_AUTO) return common.color == COLOR_ALWAYS;
    const char *no_color = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return standard_output.is_terminal && !(no_color && *no_color) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

static int run_command(const cli_command *command, string_list arguments)
{
    usage_set_command(command->name);
    writes_archive = command == &pack_command || command == &add_command ||
                     command == &remove_command || command == &compact_command ||
                     command == &merge_command || command == &repair_command;
    int status = EXIT_ERROR;
    if (options_parse(command, &arguments)) {
        standard_output.colored = wants_color();
        if (common.help) show_command_help(command);
        status = common.help ? EXIT_DONE : command->run(arguments);
    }
    options_release(command);
    return status;
}

static int run(string_list arguments)
{
    if (arguments.count == 0) {
        show_overview(&standard_error);
        return EXIT_ERROR;
    }
    const char *name = arguments.items[0];
    if (strcmp(name, "--version") == 0 || strcmp(name, "-V") == 0) {
        out_format(&standard_output, "wordhuff %s\n", wh_version());
        return EXIT_DONE;
    }
    const bool asks_for_help = strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0;
    const cli_command *command = asks_for_help ? &help_command : find_command(name);
    if (!command) return EXIT_ERROR;
    return run_command(command, (string_list){arguments.items + 1, arguments.count - 1});
}

int main(int argc, char **argv)
{
    heap_prepare();
    wh_use_command_line_wording();
    reserve_closed_streams();
    handle_signals();
    out_start();
    const int status = run((string_list){(const char **)argv + 1, argc > 0 ? (size_t)argc - 1 : 0});
    progress_erase();
    out_flush(&standard_output);
    if (postponed_signal && postponed_signal != SIGPIPE && wh_has_made_change())
        (void)fail("interrupted too late to stop: the change was made");
    out_flush(&standard_error);
    if (postponed_signal && !wh_has_made_change()) (void)raise(postponed_signal);
    return status;
}
