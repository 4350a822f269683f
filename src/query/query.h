/* What the search engine needs of a compiled query. Nothing in this folder knows about archives.
 *
 * A query has two halves. Its *clue* says what the text of any hit must contain, so that the
 * engine can pick symbols and find *anchors* in the coded bits; it may over-report but must never
 * miss. Its *matcher* then decides, on the decoded text around the anchors. */
#ifndef WH_QUERY_QUERY_H
#define WH_QUERY_QUERY_H

#include "text/unicode/forms.h"

/* Grep's clues ask about the atoms of the stored text, and their keys. Those of the search language
 * ask about its forms as well, and loose keys. */
typedef enum wh_clue_kind {
    WH_CLUE_ANYTHING,  /* nothing is known, so all text is decoded */
    WH_CLUE_ATOM,      /* an atom whose key is `key`: one look-up */
    WH_CLUE_ATOM_TEST, /* an atom that passes `accepts`: a scan of the vocabulary */
    WH_CLUE_CHARACTER, /* a character, of any class but never a space, whose key holds `key` */
    WH_CLUE_ALL,       /* every child; the engine anchors on whichever one is cheapest */
    WH_CLUE_ANY        /* some child; with no children, nothing can match */
} wh_clue_kind;

typedef struct wh_matcher wh_matcher;
typedef struct wh_clue wh_clue;

struct wh_clue {
    wh_clue_kind kind;
    /* For ATOM_TEST, a stretch of the key of every atom that passes; may be empty. */
    const uint8_t *key;
    size_t key_len;
    /* For ATOM_TEST. `matcher` is this thread's matcher of the same query, for scratch space. */
    wh_status (*accepts)(const wh_clue *clue, wh_matcher *matcher, wh_text atom, wh_text key,
                         bool *accepted);
    const void *test; /* for `accepts` */
    const wh_clue *const *children;
    size_t child_count;
    /* For ALL: when not 0, one stretch of at most so many atoms holds what every child asks for. */
    size_t within_atoms;
    /* For ALL: each child is one atom of the text, and each is the next after the one before. */
    bool is_in_order;
};

typedef struct wh_match {
    size_t start, end;
    uint32_t term; /* below the query's term_count */
} wh_match;

typedef WH_ARRAY(wh_match) wh_match_list;

/* The most text that a matcher is given at once, so that places in it fit 32 bits. */
#define WH_MAX_MATCHED_BYTES ((size_t)1 << 30)

/* The arguments of `match`, for taking its matches a few thousand at a time. */
typedef struct wh_match_task {
    const uint8_t *text;
    size_t len;
    const wh_range *anchors;
    size_t anchor_count;
    /* Each sequence that groups spell is a term, but only ranking has to tell them apart. Without
     * this, the longest at one place stands for them all, under the first one's number. */
    bool tells_choices;
    /* WH_ERR_LIMIT comes at a small share of the limits, which many threads can afford at once. */
    bool is_brief;
    /* Rising places that no match crosses. Each follows white space. */
    const uint32_t *walls;
    size_t wall_count;
    const char *locale; /* that the text was packed with; may be NULL */
    bool is_token;      /* the text is one token, and its LF */
} wh_match_task;

typedef struct wh_query_methods {
    wh_status (*matcher_new)(const wh_query *query, wh_matcher **out);
    void (*matcher_free)(wh_matcher *matcher);

    /* `text` is whole lines of one document, each ended by LF and followed by WH_SLACK readable
     * bytes. `anchors` are in order and do not overlap. One may be empty, start or end inside a
     * character, or cover all the text. One that ends with an LF is not on the next line.
     *
     * Appends every match that is *near* an anchor: one with text that a clue asked for (for
     * AND and NOT, such text in any match on its lines) that overlaps or touches the anchor. It may
     * append other true matches, but none that more text could prove false. Matches go by start,
     * the longest first, and may overlap: the engine keeps the leftmost. If it appends a match, it
     * also appends every one that starts before it and overlaps it from an anchor's reach.
     *
     * For grep a match is a selected line, from its start up to its LF. */
    wh_status (*match)(wh_matcher *matcher, const uint8_t *text, size_t len,
                       const wh_range *anchors, size_t anchor_count, wh_match_list *out);

    /* Not for grep, whose matches are no more than its lines. `begin` borrows what the task points
     * to. Each `resume` appends the next of the matches that `match` would give. */
    void (*begin)(wh_matcher *matcher, const wh_match_task *task);
    wh_status (*resume)(wh_matcher *matcher, wh_match_list *out, bool *has_more);

    /* Not for grep. False if no match can hold all of `run`, which has only word characters, even
     * with so many more atoms beside it. The text for `match` may then stop after it. */
    bool (*may_span)(const wh_query *query, wh_text run, size_t more_atoms);

    /* Grep only: appends what -o would print of one line, given with its LF. */
    wh_status (*mark)(wh_matcher *matcher, const uint8_t *line, size_t len, wh_match_list *out);

    /* WH_QUERY_IN_DOCUMENT only. Given which terms a document has, says whether it is selected, and
     * clears the terms whose matches are then not hits: those under NOT or in a failed branch. */
    bool (*select_document)(const wh_query *query, bool *has_term);

    void (*free)(wh_query *query);
} wh_query_methods;

/* The first member of each kind of query. */
struct wh_query {
    const wh_query_methods *methods;
    const wh_clue *clue;
    /* Terms are the operands of AND, OR and NOT: sequences and NEAR groups. Grep has one. */
    uint32_t term_count;

    /* For the search language, a line here includes the next if wh_line_runs_on(), and runs are
     * those of wh_skip_runs_forward().
     *
     * No match touches more than `reach` + 1 runs. It is 0 only if no match can leave its line. */
    size_t reach;
    /* The text given to `match` has this much on each side of every anchor, unless the document
     * ends first: the rest of the line; then, `rings` times, `reach` more runs and the rest of that
     * line. */
    uint32_t rings;

    bool is_grep;
    /* AND or NOT must be settled by `select_document`. Then `clue` and `match` report every term,
     * also those under NOT, as if all were joined by OR; and a match for each term at one place. */
    bool by_document;
    /* AND or NOT looks within a line, so a match depends on all of its line. */
    bool by_line;
    /* Every match lies in one word, and depends on nothing else, so stored counts can answer. */
    bool matches_single_atoms;
    /* WH_QUERY_WHOLE_WORDS: a match depends on ICU's words, and never makes one word of two. */
    bool whole_words;
};

/* Whether I matches a dotless i in text that was packed with this locale, which may be NULL. */
bool wh_is_turkic(const char *locale);

/* Replaces `matches` with those in `text`, taken as a whole document of this locale. */
wh_status wh_match_alone(const wh_query *query, wh_matcher *matcher, const char *locale,
                         wh_text text, wh_buffer *scratch, wh_match_list *matches);

/* Not for grep. Gives the hits in a token of a segment that has this locale. */
wh_status wh_count_in_token(const wh_query *query, wh_matcher *matcher, const char *locale,
                            wh_text token, wh_buffer *scratch, wh_match_list *matches,
                            uint64_t *hits);

#endif
