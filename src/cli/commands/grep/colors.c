#include "cli/commands/grep/colors.h"

#include <stdlib.h>

#include "cli/base/messages.h"

#define CODE_CHARACTERS "0123456789;"

static const struct {
    const char *name;
    out_style style;
} capabilities[] = {
    {"mt", STYLE_MATCH},         {"mt", STYLE_CONTEXT_MATCH}, {"ms", STYLE_MATCH},
    {"mc", STYLE_CONTEXT_MATCH}, {"sl", STYLE_LINE},          {"cx", STYLE_CONTEXT_LINE},
    {"fn", STYLE_NAME},          {"ln", STYLE_NUMBER},        {"bn", STYLE_OFFSET},
    {"se", STYLE_SEPARATOR},
};

static bool is_code(const char *text)
{
    return text[strspn(text, CODE_CHARACTERS)] == '\0';
}

/* Cuts up `list`, into which the palette then points. An unknown name is passed over, and a faulty
 * item ends the list. Returns whether it has "rv". */
static bool take_capabilities(char *list)
{
    bool reverses = false;
    for (char *code; (code = strsep(&list, ":"));) {
        const char *name = strsep(&code, "=");
        if (code && (!*name || !is_code(code))) break;
        if (strcmp(name, "rv") == 0) reverses = true;
        if (strcmp(name, "ne") == 0) palette.erases = false;
        for (size_t i = 0; code && i < sizeof capabilities / sizeof *capabilities; i++)
            if (strcmp(name, capabilities[i].name) == 0)
                palette.codes[capabilities[i].style] = code;
    }
    return reverses;
}

void take_grep_colors(bool inverted)
{
    static char *copy; /* lasts as long as the palette */
    const char **codes = palette.codes;
    const char *old = getenv("GREP_COLOR"), *list = getenv("GREP_COLORS");
    if (old && *old && is_code(old)) codes[STYLE_MATCH] = codes[STYLE_CONTEXT_MATCH] = old;
    if (list && !(copy = strdup(list))) end_process(fail_out_of_memory());
    if (take_capabilities(copy) && inverted) {
        const char *selected = codes[STYLE_LINE];
        codes[STYLE_LINE] = codes[STYLE_CONTEXT_LINE];
        codes[STYLE_CONTEXT_LINE] = selected;
    }
    if (old && (codes[STYLE_MATCH] == old || codes[STYLE_CONTEXT_MATCH] == old))
        warning("GREP_COLOR='%s' is deprecated; use GREP_COLORS='mt=%s'", old, old);
}
