#include "cli/print/alignment.h"

#include "cli/base/escape.h"
#include "cli/print/lines.h"
#include "cli/print/shown.h"

/* One enormous word must not push every row off the screen. */
#define LEFT_BYTES_A_WORD 64
#define ELLIPSIS "..."
#define CUT_MARK "\u2026" /* one column, where each is precious */
#define FEWEST_COLUMNS 30

static output *const out = &standard_output;

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* Cuts the start off too long a text, at a character, and returns what stands for it. */
static const char *clip_left(const alignment *widest, wh_text *left)
{
    const uint64_t most = ((uint64_t)widest->context_words + 1) * LEFT_BYTES_A_WORD;
    if (left->len <= most) return "";
    size_t start = left->len - (size_t)most;
    while (start < left->len && utf8_length(left->bytes + start, left->len - start) == 0) start++;
    *left = (wh_text){left->bytes + start, left->len - start};
    return ELLIPSIS;
}

static size_t width_of_place(const snippet *shown)
{
    return place_width(shown->archive, shown->name, shown->line) + shown_width(shown->fields);
}

void alignment_measure(alignment *widest, snippet shown)
{
    const size_t place = width_of_place(&shown);
    const size_t clipped = strlen(clip_left(widest, &shown.left));
    const size_t left = clipped + snippet_text_width(shown.left);
    widest->before_match = larger(widest->before_match, place + left);
    if (!widest->columns) return;
    const size_t match = snippet_text_width(shown.match);
    widest->place = larger(widest->place, place);
    widest->left = larger(widest->left, left);
    widest->match = larger(widest->match, match);
    widest->from_match = larger(widest->from_match, match + snippet_text_width(shown.right));
}

/* Drops the archive and the start of the name if need be. Returns the columns filled. */
static size_t print_short_place(snippet shown, size_t columns)
{
    const bool is_cut = width_of_place(&shown) > columns;
    if (is_cut) {
        const size_t numbers =
            place_width(NULL, text_of(""), shown.line) + shown_width(shown.fields);
        shown.archive = NULL;
        shown.name =
            last_columns(shown.name, columns - smaller(columns, numbers + 1), KEEP_NOTHING);
        out_string(out, CUT_MARK);
    }
    print_place(shown.archive, shown.name, shown.line);
    print_shown(shown.fields, ':');
    return is_cut + width_of_place(&shown);
}

/* The place gets up to a third of the columns. Each side gets half of what the match leaves, and
 * whatever the other does not use. */
static void print_fitted(const alignment *widest, snippet shown, size_t columns)
{
    const size_t place_room = smaller(widest->place, columns / 3);
    const size_t text_room = columns - place_room - 1;
    const size_t half = (text_room - smaller(widest->match, text_room / 2)) / 2;
    const size_t left_room =
        smaller(widest->left, larger(half, text_room - smaller(text_room, widest->from_match)));
    const size_t right_room = text_room - left_room;

    const size_t before_match = place_room + left_room;
    const size_t room = before_match - smaller(before_match, print_short_place(shown, place_room));
    const bool cuts_left = *clip_left(widest, &shown.left) || snippet_text_width(shown.left) > room;
    const size_t mark = cuts_left && room > 0;
    shown.left = last_columns(shown.left, room - mark, KEEP_BREAK_HINTS);
    out_spaces(out, 1 + room - mark - snippet_text_width(shown.left));
    if (mark) out_string(out, CUT_MARK);

    const size_t match = snippet_text_width(shown.match);
    const bool cuts_right = match + snippet_text_width(shown.right) > right_room;
    if (cuts_right) {
        shown.match = first_columns(shown.match, right_room - 1, KEEP_BREAK_HINTS);
        shown.right = first_columns(shown.right, right_room - smaller(right_room, match + 1),
                                    KEEP_BREAK_HINTS);
    }
    print_snippet(&shown);
    if (cuts_right) out_string(out, CUT_MARK);
}

void alignment_print(const alignment *widest, snippet shown)
{
    /* The last column stays free, since a colour's end erases it. */
    const size_t columns = larger(widest->columns, FEWEST_COLUMNS) - 1;
    if (widest->columns && widest->before_match + 1 + widest->from_match > columns) {
        print_fitted(widest, shown, columns);
    } else {
        const char *clipped = clip_left(widest, &shown.left);
        print_place(shown.archive, shown.name, shown.line);
        print_shown(shown.fields, ':');
        out_spaces(out, 1 + widest->before_match - width_of_place(&shown) - strlen(clipped) -
                            snippet_text_width(shown.left));
        out_string(out, clipped);
        print_snippet(&shown);
    }
    out_end_line(out);
}
