#include "text/reading/markup.h"

enum {
    MAX_NAME = 15, /* of an element that we know */
    MET_ELEMENTS = 64
};

/* Of HTML, TEI, DocBook and JATS. Any other element is inline, unless it starts where another such
 * ends, as the fields of a table do. */
static const char inline_names[] =
    " a abbr b bdi bdo big c cite code damage data dfn em emph emphasis ex font foreign g hi i ins "
    "italic kbd mark samp seg small span strike strong sub sup supplied tt u unclear var wbr ";
static const char block_names[] =
    " ab address article aside blockquote body button caption cell center closer dd details div "
    "div1 div2 div3 dl dt entry fieldset figcaption figure footer footnote form fw h1 h2 h3 h4 h5 "
    "h6 head header hr html iframe img input item l label legend lg li list listitem main nav "
    "noscript note ol opener option p para pre row rp rt s sec section select sp speaker stage "
    "summary table tbody td text textarea tfoot th thead title tr trailer ul ";

/* The name of an element in lower case, without any prefix, between spaces. */
typedef struct tag {
    char name[MAX_NAME + 3];
    size_t name_len, len; /* the second from the < to the name's end; 0 if this is no tag */
    bool is_end;
} tag;

typedef enum element_kind {
    UNKNOWN,
    INLINE,
    BLOCK,
    LINE_BREAK
} element_kind;

typedef struct walker {
    wh_view *view;
    wh_markup_state *state;
    const uint8_t *text;
    size_t len, at;
    struct {
        char name[MAX_NAME + 3];
        element_kind kind;
    } met[MET_ELEMENTS]; /* by a hash of the name, since the lists are slow to search */
} walker;

static bool is_letter(uint8_t byte)
{
    return (uint8_t)((byte | 0x20) - 'a') < 26;
}

static bool starts_with(const walker *in, const char *prefix)
{
    const size_t len = strlen(prefix);
    return in->len - in->at >= len && memcmp(in->text + in->at, prefix, len) == 0;
}

static size_t find(const walker *in, const char *wanted)
{
    const uint8_t *const text = in->text + in->at;
    const uint8_t *const found = wanted[1] ? memmem(text, in->len - in->at, wanted, strlen(wanted))
                                           : memchr(text, wanted[0], in->len - in->at);
    return found ? (size_t)(found - in->text) : in->len;
}

static void hide_to(walker *in, size_t end, wh_gap gap)
{
    wh_view_hide(in->view, in->text + in->at, end - in->at, gap);
    in->at = end;
}

static void copy_to(walker *in, size_t end)
{
    wh_view_copy(in->view, in->text + in->at, end - in->at);
    if (end > in->at) in->state->follows_stop = 0;
    in->at = end;
}

static void enter(walker *in, size_t opener_len, wh_markup_place place)
{
    hide_to(in, in->at + opener_len, WH_GAP_SOFT);
    in->state->place = (uint8_t)place;
}

/* Beyond ASCII, only a letter can start a name: a< with a curly quote after it is text. */
static bool starts_name(const uint8_t *text, size_t len)
{
    if (len == 0) return false;
    return is_letter(text[0]) || text[0] == '_' ||
           (text[0] > 0xc2 && text[0] != 0xe2 && text[0] < 0xf0);
}

static tag read_tag(const walker *in)
{
    const uint8_t *const text = in->text + in->at;
    const size_t len = WH_MIN(in->len - in->at, WH_MAX_TAG_HEAD);
    tag found = {.name = " ", .name_len = 1, .is_end = len > 1 && text[1] == '/'};
    size_t at = found.is_end ? 2 : 1;
    if (!starts_name(text + at, len - at)) return found;
    for (; at < len && !wh_is_blank(text[at]) && text[at] != '>' && text[at] != '/' &&
           text[at] != '<';
         at++) {
        if (text[at] == ':')
            found.name_len = 1;
        else if (found.name_len <= MAX_NAME)
            found.name[found.name_len++] = (char)(is_letter(text[at]) ? text[at] | 0x20 : text[at]);
    }
    found.name[found.name_len++] = ' ';
    found.len = at;
    return found;
}

static bool is_among(const tag *found, const char *names)
{
    return memmem(names, strlen(names), found->name, found->name_len) != NULL;
}

static bool is_named(const tag *found, const char *name)
{
    return found->name_len == strlen(name) && memcmp(found->name, name, strlen(name)) == 0;
}

static wh_markup_cover cover_of(const tag *found)
{
    return is_named(found, " script ")      ? WH_COVER_SCRIPT
           : is_named(found, " style ")     ? WH_COVER_STYLE
           : is_named(found, " teiheader ") ? WH_COVER_HEADER
                                            : WH_COVER_NONE;
}

static element_kind kind_of(walker *in, const tag *found)
{
    size_t slot = 0;
    for (size_t i = 0; i < found->name_len; i++)
        slot = (slot * 31 + (uint8_t)found->name[i]) % MET_ELEMENTS;
    if (memcmp(in->met[slot].name, found->name, found->name_len) != 0) {
        memcpy(in->met[slot].name, found->name, sizeof found->name);
        in->met[slot].kind = is_among(found, block_names)    ? BLOCK
                             : is_among(found, inline_names) ? INLINE
                             : is_among(found, " br lb ")    ? LINE_BREAK
                                                             : UNKNOWN;
    }
    return in->met[slot].kind;
}

/* TEI marks a line that ends inside a word with break="no". */
static wh_gap gap_of_break(const walker *in)
{
    const uint8_t *const text = in->text + in->at;
    const size_t most = WH_MIN(in->len - in->at, WH_MAX_TAG_HEAD);
    size_t len = 1;
    while (len < most && text[len] != '>' && text[len] != '<' && text[len] != '\n') len++;
    const bool is_in_word =
        memmem(text, len, "break=\"no\"", 10) || memmem(text, len, "break='no'", 10);
    return is_in_word ? WH_GAP_SOFT : WH_GAP_BREAK;
}

static void take_tag(walker *in, const tag *found)
{
    wh_markup_state *const state = in->state;
    const wh_markup_cover cover = cover_of(found);
    wh_gap gap = WH_GAP_SOFT;
    const element_kind kind = kind_of(in, found);
    if (cover || kind == BLOCK) {
        gap = WH_GAP_FIRM;
    } else if (kind == LINE_BREAK) {
        gap = gap_of_break(in);
    } else if (kind == UNKNOWN) {
        if (state->follows_stop && !found->is_end) gap = WH_GAP_FIRM;
        state->follows_stop = found->is_end;
    }
    state->cover = (uint8_t)(found->is_end ? WH_COVER_NONE : cover);
    state->place = WH_MARKUP_TAG;
    hide_to(in, in->at + found->len, gap);
}

/* False if the < starts nothing. */
static bool take_opener(walker *in)
{
    const tag found = read_tag(in);
    const uint8_t next = in->at + 1 < in->len ? in->text[in->at + 1] : 0;
    if (found.len && in->state->cover != WH_COVER_SUBSET)
        take_tag(in, &found);
    else if (next == '?')
        enter(in, 2, WH_MARKUP_INSTRUCTION);
    else if (next != '!')
        return false;
    else if (starts_with(in, "<!--"))
        enter(in, 2, WH_MARKUP_COMMENT); /* so <!--> is whole, as in HTML */
    else if (starts_with(in, "<![CDATA["))
        enter(in, 9, WH_MARKUP_CDATA);
    else
        enter(in, 2,
              in->at + 2 < in->len && is_letter(in->text[in->at + 2]) ? WH_MARKUP_DECLARATION
                                                                      : WH_MARKUP_BOGUS);
    return true;
}

static void walk_text(walker *in)
{
    const size_t end = find(in, "<");
    for (const uint8_t *sign; (sign = memchr(in->text + in->at, '&', end - in->at));) {
        const size_t at = (size_t)(sign - in->text);
        const wh_escape escape = wh_markup_escape(sign, end - at);
        copy_to(in, at + (escape.len == 0));
        if (escape.len) wh_view_replace(in->view, &escape);
        in->state->follows_stop = 0;
        in->at += escape.stored_len;
    }
    copy_to(in, end);
    if (end < in->len && !take_opener(in)) copy_to(in, end + 1);
}

/* A header that is never closed ends where the text starts. */
static void walk_covered(walker *in)
{
    hide_to(in, find(in, "<"), WH_GAP_FIRM);
    if (in->at == in->len) return;
    const tag found = read_tag(in);
    const wh_markup_cover cover = in->state->cover;
    if (found.len && (found.is_end ? cover_of(&found) == cover
                                   : cover == WH_COVER_HEADER && is_among(&found, " text body ")))
        take_tag(in, &found);
    else
        hide_to(in, in->at + 1, WH_GAP_FIRM);
}

static void walk_subset(walker *in)
{
    size_t at = in->at;
    while (at < in->len && in->text[at] != '<' && in->text[at] != ']') at++;
    hide_to(in, at, WH_GAP_SOFT);
    if (at == in->len || (in->text[at] == '<' && take_opener(in))) return;
    in->state->cover = WH_COVER_NONE;
    if (in->text[at] == ']') enter(in, 1, WH_MARKUP_DECLARATION);
}

/* Takes one byte of a tag or a declaration, outside quotes. */
static void step_in_tag(wh_markup_state *state, uint8_t byte, uint8_t before)
{
    const bool is_declaration = state->place == WH_MARKUP_DECLARATION;
    if (byte == '>') {
        if (!is_declaration && before == '/') state->cover = WH_COVER_NONE;
        state->place = WH_MARKUP_TEXT;
    } else if (is_declaration && byte == '[') {
        state->cover = WH_COVER_SUBSET;
        state->place = WH_MARKUP_TEXT;
    } else if (!wh_is_blank(byte)) {
        if (state->place != WH_MARKUP_TAG && (byte == '"' || byte == '\'')) state->quote = byte;
        if (!is_declaration) state->place = byte == '=' ? WH_MARKUP_BEFORE_VALUE : WH_MARKUP_TAG;
    }
}

static void walk_tag(walker *in)
{
    wh_markup_state *const state = in->state;
    size_t at = in->at;
    while (at < in->len && state->place != WH_MARKUP_TEXT) {
        if (state->quote) {
            const uint8_t *const end = memchr(in->text + at, state->quote, in->len - at);
            at = end ? (size_t)(end - in->text) + 1 : in->len;
            if (end) state->quote = 0;
        } else if (in->text[at] == '<') { /* this one has lost its end */
            state->place = WH_MARKUP_TEXT;
        } else {
            step_in_tag(state, in->text[at], at > 0 ? in->text[at - 1] : 0);
            at++;
        }
    }
    hide_to(in, at, WH_GAP_SOFT);
}

static void walk_to_closer(walker *in, const char *closer)
{
    const size_t end = find(in, closer);
    if (in->state->place == WH_MARKUP_CDATA) copy_to(in, end);
    if (end < in->len) in->state->place = WH_MARKUP_TEXT;
    hide_to(in, WH_MIN(end + strlen(closer), in->len), WH_GAP_SOFT);
}

/* Word processors write <?xml:namespace ... />, with no question mark at the end. */
static void walk_instruction(walker *in)
{
    const size_t end = find(in, ">");
    if (end < in->len && end > 0 && (in->text[end - 1] == '?' || in->text[end - 1] == '/'))
        in->state->place = WH_MARKUP_TEXT;
    hide_to(in, WH_MIN(end + 1, in->len), WH_GAP_SOFT);
}

void wh_scan_markup(wh_view *view, wh_markup_state *state, const uint8_t *text, size_t len)
{
    walker in = {.view = view, .state = state, .text = text, .len = len};
    while (in.at < len) {
        switch (state->place) {
        case WH_MARKUP_TEXT:
            if (state->cover == WH_COVER_NONE)
                walk_text(&in);
            else if (state->cover == WH_COVER_SUBSET)
                walk_subset(&in);
            else
                walk_covered(&in);
            break;
        case WH_MARKUP_COMMENT: walk_to_closer(&in, "-->"); break;
        case WH_MARKUP_CDATA: walk_to_closer(&in, "]]>"); break;
        case WH_MARKUP_BOGUS: walk_to_closer(&in, ">"); break;
        case WH_MARKUP_INSTRUCTION: walk_instruction(&in); break;
        default: walk_tag(&in);
        }
    }
}
