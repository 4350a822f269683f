/* The literal queries of a list, as a trie of their atoms for ordinary text, and one of their
 * skeletons for the rest. */
#ifndef WH_STUDY_COUNTS_PHRASE_SET_H
#define WH_STUDY_COUNTS_PHRASE_SET_H

#include "query/query.h"
#include "study/corpus/word_table.h"
#include "study/counts/letters.h"
#include "study/counts/trie.h"

#include <string.h>

/* Ids of text, beside those of the phrases' atoms and WH_UNLISTED for any other atom. */
enum {
    WH_DOUBT = 4,      /* a token that is not ordinary; nor then is the atom on either side */
    WH_LONG_DOUBT = 5, /* likewise, but a colour sequence may go on for many atoms */
    WH_HYPHEN = 6      /* one with a line break: a doubt, if the atoms beside it may be one */
};

/* Beside the id of an atom. Where a phrase's atom has one, the text's must too. */
#define WH_TIED (1U << 31)        /* see wh_is_tied() */
#define WH_STARTS_WORD (1U << 30) /* one of ICU's */
#define WH_ENDS_WORD (1U << 29)
#define WH_LATER_ATOM (1U << 28) /* of its token */
#define WH_MAY_OPEN (1U << 27)   /* a longer atom of a phrase may start with it */
#define WH_MAY_CLOSE (1U << 26)  /* or end with it */
#define WH_ATOM_MARKS (UINT32_MAX << 26)

static inline uint32_t wh_label_of(uint32_t id)
{
    return id & ~WH_ATOM_MARKS;
}

typedef enum wh_phrase_kind {
    WH_PHRASE_EXACT,      /* in ordinary text, its atoms and their marks make a hit */
    WH_PHRASE_PUNCTUATED, /* they are needed for a hit, but the matcher has to see the text */
    WH_PHRASE_UNSPACED,   /* it has no hit in ordinary text */
    WH_PHRASE_OTHER       /* it is in neither trie, and needs a search of its own */
} wh_phrase_kind;

typedef struct wh_listed_phrase {
    const wh_query *query;
    wh_phrase_kind kind;
    bool may_overlap; /* one of its matches another */
    uint32_t first_atom, atom_count;
    uint32_t first_letter, letter_count;
    uint32_t node;
    uint32_t next_at_node, next_with_letters; /* the numbers of other phrases, plus one */
} wh_listed_phrase;

/* Only an exact phrase with no marks, whose matches cannot overlap, is counted without a look. */
bool wh_needs_look(const wh_listed_phrase *phrase, const uint32_t *atoms);

#define WH_PAIR_FILTER_BITS 17

typedef struct wh_phrase_set {
    WH_ARRAY(wh_listed_phrase) phrases; /* one for each query */
    uint32_t fold;
    bool whole_words; /* as for all of its phrases */
    wh_word_table *ids;
    wh_numbers atoms;
    wh_skeleton skeletons;
    uint32_t most_atoms, most_letters; /* in one phrase */
    bool has_single_atoms;

    wh_trie by_atoms, by_letters;
    /* By node: a phrase that ends there, plus one. The first has only those that need a look. */
    uint32_t *atom_ends, *letter_ends;
    uint8_t *affixes; /* a filter of the starts and ends of atoms */
    uint8_t *pairs;   /* a filter of the first two atoms */
} wh_phrase_set;

/* Takes as many of the queries as fit in about `memory`, and at least one. The set starts as all
 * zeros, and needs clearing also after a failure. */
wh_status wh_phrase_set_fill(wh_phrase_set *set, const wh_query *const *queries, size_t count,
                             size_t memory);
void wh_phrase_set_clear(wh_phrase_set *set);

/* A wh_number_fn, but for its first two arguments. */
wh_status wh_number_atoms(const wh_phrase_set *set, wh_buffer *scratch, wh_text token, bool is_word,
                          wh_numbers *ids);

static inline size_t wh_pair_place(const uint32_t ids[2])
{
    uint64_t both;
    memcpy(&both, ids, sizeof both);
    both &= ~((uint64_t)WH_ATOM_MARKS << 32 | WH_ATOM_MARKS);
    return (size_t)(both * UINT64_C(0xd6e8feb86659fd93) >> (64 - WH_PAIR_FILTER_BITS));
}

#endif
