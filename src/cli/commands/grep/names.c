#include "cli/commands/grep/names.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "cli/base/escape.h"
#include "cli/base/list_file.h"
#include "cli/base/messages.h"
#include "cli/commands/archives.h"

typedef enum verdict {
    UNMATCHED,
    INCLUDED,
    EXCLUDED
} verdict;

typedef struct rule {
    char *glob;
    verdict says;
} rule;

/* In the order given. */
typedef struct rule_list {
    rule *items;
    size_t count, capacity;
} rule_list;

static rule_list file_rules, folder_rules;
static string_list includes;

static bool add_rule(rule_list *rules, wh_text glob, verdict says)
{
    char *copy = strndup(glob.bytes, glob.len);
    if (!copy) end_process(fail_out_of_memory());
    rules->items = make_room(rules->items, &rules->capacity, rules->count + 1, sizeof(rule));
    rules->items[rules->count++] = (rule){copy, says};
    return true;
}

static bool take_include(const char *glob)
{
    return add_rule(&file_rules, text_of(glob), INCLUDED);
}

static bool take_exclude(const char *glob)
{
    return add_rule(&file_rules, text_of(glob), EXCLUDED);
}

static wh_text without_last(wh_text text, const char *unwanted)
{
    while (text.len > 0 && strchr(unwanted, text.bytes[text.len - 1])) text.len--;
    return text;
}

static int exclude_line(void *context, const list_item *line)
{
    (void)context;
    const wh_text glob = without_last(line->text, " \t\r");
    if (glob.len > 0) add_rule(&file_rules, glob, EXCLUDED);
    return EXIT_DONE;
}

static bool take_exclude_file(const char *path)
{
    return read_list(path, LIST_OF_TEXTS, exclude_line, NULL) == EXIT_DONE;
}

static bool take_exclude_folder(const char *glob)
{
    return add_rule(&folder_rules, without_last(text_of(glob), "/"), EXCLUDED);
}

const cli_option grep_name_options[] = {
    {"include", 0, "search only the documents whose base name matches GLOB", .value = "GLOB",
     .list = &includes, .take = take_include},
    {"exclude", 0, "skip the documents whose base name matches GLOB", .value = "GLOB",
     .take = take_exclude},
    {"exclude-from", 0, "the same for each line of FILE", .value = "FILE",
     .take = take_exclude_file},
    {"exclude-dir", 0, "skip the folders whose base name matches GLOB", .value = "GLOB",
     .take = take_exclude_folder},
    {0},
};

/* A name that matches no pattern is wanted unless the first one is an --include. */
static bool wants_unmatched(void)
{
    return file_rules.count == 0 || file_rules.items[0].says == EXCLUDED;
}

wh_name_filter grep_rough_filter(void)
{
    if (file_rules.count + folder_rules.count > 0) use_utf8_globs();
    if (wants_unmatched()) return (wh_name_filter){0};
    return (wh_name_filter){.include = includes.items, .include_count = includes.count};
}

static bool matches_a_tail(const char *glob, const char *path)
{
    while (fnmatch(glob, path, 0) != 0) {
        if (!(path = strchr(path, '/'))) return false;
        path++;
    }
    return true;
}

static verdict judge(const rule_list *rules, const char *path, bool is_operand)
{
    const char *slash = is_operand ? NULL : strrchr(path, '/');
    for (size_t i = rules->count; i-- > 0;)
        if (matches_a_tail(rules->items[i].glob, slash ? slash + 1 : path))
            return rules->items[i].says;
    return UNMATCHED;
}

bool grep_wants_file(const char *path, bool is_operand)
{
    const verdict says = judge(&file_rules, path, is_operand);
    return says == UNMATCHED ? wants_unmatched() : says == INCLUDED;
}

bool grep_wants_archive(const char *path)
{
    return judge(&file_rules, path, false) != EXCLUDED;
}

bool grep_wants_folder(const char *path, bool is_operand)
{
    return judge(&folder_rules, path, is_operand) != EXCLUDED;
}

static bool wants_folders_of(const char *name)
{
    byte_buffer folder = {0};
    bool is_wanted = true;
    for (const char *slash; is_wanted && (slash = strchr(name, '/')); name = slash + 1) {
        folder.len = 0;
        buffer_append(&folder, name, (size_t)(slash - name));
        buffer_append(&folder, "", 1);
        is_wanted = grep_wants_folder(folder.bytes, false);
    }
    free(folder.bytes);
    return is_wanted;
}

bool grep_wants_document(const char *name)
{
    return (folder_rules.count == 0 || wants_folders_of(name)) && grep_wants_file(name, false);
}

static void free_rules(rule_list *rules)
{
    for (size_t i = 0; i < rules->count; i++) free(rules->items[i].glob);
    free(rules->items);
    *rules = (rule_list){0};
}

void grep_names_free(void)
{
    free_rules(&file_rules);
    free_rules(&folder_rules);
}
