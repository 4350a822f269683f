#include "cli/args/options.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/base/messages.h"
#include "cli/base/suggest.h"

#define MAX_THREADS 1024
#define COLOR_VALUE                                                                                \
    .value = "WHEN", .implied = "auto", .choices = "auto|always|never", .take = take_color

/* Also as GNU grep and ls spell them, in any case. */
static bool take_color(const char *value)
{
    static const char *const spellings[][3] = {[COLOR_AUTO] = {"auto", "tty", "if-tty"},
                                               [COLOR_ALWAYS] = {"always", "yes", "force"},
                                               [COLOR_NEVER] = {"never", "no", "none"}};
    for (common.color = COLOR_AUTO; common.color <= COLOR_NEVER; common.color++)
        for (size_t i = 0; i < sizeof *spellings / sizeof **spellings; i++)
            if (strcasecmp(value, spellings[common.color][i]) == 0) return true;
    usage_error("--color takes one of auto|always|never, not '%s'", value);
    return false;
}

const cli_option common_options[] = {
    {"threads", 'j', "use N threads (default, or 0: the usable cores)", .value = "N",
     .max = MAX_THREADS, .number = &common.threads},
    {"color", 0, "use colour: auto (on a terminal), always or never", COLOR_VALUE},
    {"colour", 0, NULL, COLOR_VALUE},
    {"quiet", 'q', "show no progress, notices or summary", .flag = &common.quiet},
    {"help", 'h', "show this command's help", .flag = &common.help},
    {0}};

typedef struct parser {
    option_set set;
    bool given[CLI_MAX_OPTIONS];
    string_list arguments;
    size_t next;
} parser;

static const cli_option *find_letter(const option_set *set, char letter)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i].letter == letter) return &set->items[i];
    return NULL;
}

static const cli_option *find_name(const option_set *set, const char *name, size_t len)
{
    for (size_t i = 0; i < set->count; i++) {
        const char *known = set->items[i].name;
        if (known && strncmp(known, name, len) == 0 && known[len] == '\0') return &set->items[i];
    }
    return NULL;
}

static void gather_table(option_set *set, const cli_option *table)
{
    for (; table->name || table->letter; table++) {
        if (table->name && find_name(set, table->name, strlen(table->name))) continue;
        assert(set->count < CLI_MAX_OPTIONS);
        cli_option option = *table;
        if (option.letter && find_letter(set, option.letter)) option.letter = 0;
        set->items[set->count++] = option;
    }
}

void options_gather(const cli_command *command, option_set *set)
{
    set->count = 0;
    for (size_t i = 0; i < CLI_MAX_TABLES && command->options[i]; i++)
        gather_table(set, command->options[i]);
    gather_table(set, common_options);
}

/* ---- Values ---------------------------------------------------------------------------------- */

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool take_number(const char **text, uint64_t *number)
{
    if (!is_digit(**text)) return false;
    uint64_t sum = 0;
    for (; is_digit(**text); ++*text) {
        const uint64_t digit = (uint64_t)(**text - '0');
        sum = sum > (UINT64_MAX - digit) / 10 ? UINT64_MAX : sum * 10 + digit;
    }
    *number = sum;
    return true;
}

wh_text take_item(const char **items, char separator)
{
    const char *end = strchrnul(*items, separator);
    const wh_text item = {*items, (size_t)(end - *items)};
    *items = *end ? end + 1 : end;
    return item;
}

/* K, KB and KiB all mean 1024, as in zstd and xz. */
static void take_size_unit(const char **text, uint64_t *number)
{
    static const char units[] = "kKmMgGtT";
    const char *unit = **text ? strchr(units, **text) : NULL;
    if (unit) {
        const unsigned shift = 10 * (unsigned)((unit - units) / 2 + 1);
        *number = *number > UINT64_MAX >> shift ? UINT64_MAX : *number << shift;
        ++*text;
        if (**text == 'i') ++*text;
    }
    if (**text == 'B' || **text == 'b') ++*text;
}

static bool store_number(const cli_option *option, const char *value)
{
    const char *rest = value;
    uint64_t number = 0;
    const bool has_digits = take_number(&rest, &number);
    if (option->size) take_size_unit(&rest, &number);
    if (*rest == '%' && option->value && strcmp(option->value, "PERCENT") == 0) rest++;
    if (!has_digits || *rest) {
        usage_error("--%s takes %s, not '%s'", option->name,
                    option->size ? "a size such as 4096, 64K, 512M or 2G" : "a whole number",
                    value);
        return false;
    }
    const bool too_low = number < option->min;
    if (too_low || (option->max && number > option->max)) {
        usage_error("--%s must be at %s %" PRIu64 ", not %s", option->name,
                    too_low ? "least" : "most", too_low ? option->min : option->max, value);
        return false;
    }
    *(option->size ? option->size : option->number) = number;
    return true;
}

static bool store_choice(const cli_option *option, const char *value)
{
    int place = 1;
    for (const char *choice = option->choices; *choice; place++) {
        const size_t len = strcspn(choice, "|");
        if (strncmp(choice, value, len) == 0 && value[len] == '\0') {
            *option->choice = place;
            return true;
        }
        choice += len + (choice[len] == '|');
    }
    usage_error("--%s takes one of %s, not '%s'", option->name, option->choices, value);
    return false;
}

static bool store_in_list(string_list *list, const char *value)
{
    const char **items =
        (const char **)realloc((void *)list->items, (list->count + 1) * sizeof *items);
    if (!items) {
        fail_out_of_memory();
        return false;
    }
    items[list->count++] = value;
    list->items = items;
    return true;
}

/* `value` is "" for an option that takes none. */
static bool store(parser *p, const cli_option *option, const char *value)
{
    p->given[option - p->set.items] = true;
    if (option->flag) *option->flag = true;
    if (option->text) *option->text = value;
    if (option->choice && !option->choices) *option->choice = option->constant;
    if (option->choice && option->choices && !store_choice(option, value)) return false;
    if (option->list && !store_in_list(option->list, value)) return false;
    if ((option->number || option->size) && !store_number(option, value)) return false;
    return !option->take || option->take(value);
}

/* For an option with no value attached: takes the next argument if it must have one. */
static bool store_detached(parser *p, const cli_option *option)
{
    if (!option->value) return store(p, option, "");
    if (option->implied) return store(p, option, option->implied);
    if (p->next < p->arguments.count) return store(p, option, p->arguments.items[p->next++]);
    usage_error("--%s needs a value (%s)", option->name,
                option->choices ? option->choices : option->value);
    return false;
}

/* ---- Spellings ------------------------------------------------------------------------------- */

static const char *nearest_name(const option_set *set, const char *typed, size_t len)
{
    suggestion best = {.typed = typed, .typed_len = len};
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i].name) suggest_consider(&best, set->items[i].name);
    return best.word;
}

/* As in getopt_long(), a name may be cut short while only one option starts that way. A second
 * spelling counts only where no first one does. */
static const cli_option *resolve_name(const option_set *set, const char *name, size_t len)
{
    const cli_option *found = find_name(set, name, len), *unlisted = NULL;
    if (found) return found;
    for (size_t i = 0; i < set->count && len > 0; i++) {
        const cli_option *option = &set->items[i];
        if (!option->name || strncmp(option->name, name, len) != 0) continue;
        if (option->help && found) {
            usage_error("--%.*s is ambiguous; did you mean --%s or --%s?", (int)len, name,
                        found->name, option->name);
            return NULL;
        }
        *(option->help ? &found : &unlisted) = option;
    }
    if (found || unlisted) return found ? found : unlisted;
    const char *nearest = nearest_name(set, name, len);
    if (nearest)
        usage_error("unknown option --%.*s; did you mean --%s?", (int)len, name, nearest);
    else
        usage_error("unknown option --%.*s", (int)len, name);
    return NULL;
}

static bool parse_name(parser *p, const char *name)
{
    const size_t len = strcspn(name, "=");
    const cli_option *option = resolve_name(&p->set, name, len);
    if (!option) return false;
    if (name[len] != '=') return store_detached(p, option);
    if (option->value) return store(p, option, name + len + 1);
    usage_error("--%s takes no value", option->name);
    return false;
}

static void report_unknown_letter(const parser *p, const char *letters, char letter)
{
    const size_t len = strcspn(letters, "=");
    const char *nearest = len > 2 ? nearest_name(&p->set, letters, len) : NULL;
    if (nearest)
        usage_error("unknown option -%s; did you mean --%s?", letters, nearest);
    else
        usage_error("unknown option -%c; an argument that starts with a dash goes after --",
                    letter);
}

static bool parse_letters(parser *p, const char *letters)
{
    for (const char *at = letters; *at;) {
        const cli_option *digits = find_letter(&p->set, '#');
        uint64_t number = 0;
        if (digits && take_number(&at, &number)) {
            *digits->number = number;
            if (digits->flag) *digits->flag = true;
            continue;
        }
        const cli_option *option = *at == '#' ? NULL : find_letter(&p->set, *at);
        /* -json is a name short of a dash, not -j with "son" for its number. */
        if (!option || (option->number && find_name(&p->set, letters, strlen(letters)))) {
            report_unknown_letter(p, letters, *at);
            return false;
        }
        at++;
        if (option->value && *at) return store(p, option, at);
        if (!store_detached(p, option)) return false;
    }
    return true;
}

/* ---- The whole line -------------------------------------------------------------------------- */

static const cli_option *first_given(const parser *p, const char *names)
{
    while (*names) {
        const size_t len = strcspn(names, " ");
        const cli_option *option = find_name(&p->set, names, len);
        if (option && p->given[option - p->set.items]) return option;
        names += len + (names[len] == ' ');
    }
    return NULL;
}

static bool check_combinations(const parser *p)
{
    for (size_t i = 0; i < p->set.count; i++) {
        if (!p->given[i]) continue;
        const cli_option *option = &p->set.items[i];
        const cli_option *rival = option->excludes ? first_given(p, option->excludes) : NULL;
        if (rival) {
            usage_error("--%s and --%s cannot be used together; choose one", option->name,
                        rival->name);
            return false;
        }
        if (option->needs && !first_given(p, option->needs)) {
            usage_error("--%s needs --%.*s", option->name, (int)strcspn(option->needs, " "),
                        option->needs);
            return false;
        }
    }
    return true;
}

static bool check_operands(const cli_command *command, string_list operands)
{
    if (operands.count < command->min_operands) {
        usage_error("too few arguments: %s takes %s", command->name, command->operands);
        return false;
    }
    if (command->max_operands && operands.count > command->max_operands) {
        usage_error("unexpected argument '%s': %s takes %s", operands.items[command->max_operands],
                    command->name, command->operands);
        return false;
    }
    return true;
}

bool options_parse(const cli_command *command, string_list *arguments)
{
    parser p = {.arguments = *arguments};
    options_gather(command, &p.set);
    arguments->count = 0;
    bool options_ended = false;
    while (p.next < p.arguments.count && !common.help) {
        const char *argument = p.arguments.items[p.next++];
        if (options_ended || argument[0] != '-' || argument[1] == '\0')
            arguments->items[arguments->count++] = argument;
        else if (strcmp(argument, "--") == 0)
            options_ended = true;
        else if (argument[1] == '-' ? !parse_name(&p, argument + 2)
                                    : !parse_letters(&p, argument + 1))
            return false;
    }
    return common.help || (check_combinations(&p) && check_operands(command, *arguments));
}

void options_release(const cli_command *command)
{
    for (size_t i = 0; i < CLI_MAX_TABLES && command->options[i]; i++) {
        for (const cli_option *option = command->options[i]; option->name || option->letter;
             option++) {
            if (!option->list) continue;
            free((void *)option->list->items);
            *option->list = (string_list){0};
        }
    }
}
