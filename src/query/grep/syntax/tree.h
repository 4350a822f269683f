/* Parsed patterns. A pattern is a *sequence* of *items*, and an item is one number: a canonical
 * character (negative for a stray byte), an assertion, a set or a node. So a literal costs four
 * bytes a character, and sorting sequences brings those with a common prefix together. */
#ifndef WH_QUERY_GREP_SYNTAX_TREE_H
#define WH_QUERY_GREP_SYNTAX_TREE_H

#include "query/grep/syntax/chars.h"

typedef int32_t grep_item;

/* Where each kind of item starts. The limit on the patterns' size keeps them apart. */
enum {
    GREP_ASSERTIONS = WH_CODE_POINTS,
    GREP_SETS = 0x120000,
    GREP_NODES = 0x10000000
};

#define GREP_UNBOUNDED UINT32_MAX
#define GREP_MAX_NESTING 100
#define GREP_MAX_BACKREF 9

/* A stretch of one of the tree's arrays. */
typedef struct grep_slice {
    uint32_t first, count;
} grep_slice;

typedef WH_ARRAY(grep_item) grep_item_list;
typedef WH_ARRAY(grep_slice) grep_slice_list;

/* Characters are looked up by their canonical form. No set holds a stray byte. */
typedef struct grep_set {
    uint64_t ascii[2]; /* those listed */
    grep_slice others; /* of `items`: the members past ASCII */
    uint32_t class_bits;
    bool all_others; /* every character past ASCII is a member */
    bool negated;
    uint64_t ascii_answers[2]; /* what all of the above comes to; set when it is pushed */
} grep_set;

typedef enum grep_node_kind {
    GREP_GROUP,
    GREP_REPEAT,
    GREP_BACKREF
} grep_node_kind;

typedef struct grep_node {
    grep_node_kind kind;
    uint32_t height;     /* the nodes on the longest way down, this one included */
    uint32_t number;     /* of a group or back-reference; 0 for a group that none can name */
    grep_slice branches; /* of a group, in `sequences` */
    grep_item body;      /* of a repeat */
    uint32_t min, max;
} grep_node;

/* Starts as all zeros but for `chars`. */
typedef struct grep_tree {
    const grep_chars *chars;
    grep_item_list items;
    grep_slice_list sequences; /* slices of `items` */
    WH_ARRAY(grep_set) sets;
    WH_ARRAY(grep_node) nodes;
    /* Stacks of what belongs to sequences and groups that are still being parsed. */
    grep_item_list open_items;
    grep_slice_list open_branches;
} grep_tree;

void wh_grep_tree_free(grep_tree *tree);

static inline bool grep_is_char(grep_item item)
{
    return item < GREP_ASSERTIONS;
}

static inline bool grep_is_assertion(grep_item item)
{
    return item >= GREP_ASSERTIONS && item < GREP_SETS;
}

static inline grep_item grep_assertion_item(grep_assertion assertion)
{
    return GREP_ASSERTIONS + (grep_item)assertion;
}

static inline const grep_item *grep_items_of(const grep_tree *tree, grep_slice sequence)
{
    return tree->items.items + sequence.first;
}

/* These two give NULL for an item of another kind. */
static inline const grep_set *grep_set_of(const grep_tree *tree, grep_item item)
{
    return item >= GREP_SETS && item < GREP_NODES ? &tree->sets.items[item - GREP_SETS] : NULL;
}

static inline const grep_node *grep_node_of(const grep_tree *tree, grep_item item)
{
    return item >= GREP_NODES ? &tree->nodes.items[item - GREP_NODES] : NULL;
}

static inline void grep_set_add_ascii(grep_set *set, int32_t c)
{
    set->ascii[c / 64] |= UINT64_C(1) << (c % 64);
}

static inline bool grep_set_lists_ascii(const grep_set *set, int32_t c)
{
    return (set->ascii[c / 64] >> (c % 64)) & 1;
}

bool wh_grep_work_out_member(const grep_tree *tree, const grep_set *set, int32_t c);

static inline bool grep_set_has(const grep_tree *tree, const grep_set *set, int32_t c)
{
    if (c < 0 || c >= GREP_ASCII_END) return wh_grep_work_out_member(tree, set, c);
    return (set->ascii_answers[c / 64] >> (c % 64)) & 1;
}

/* Each of these pushes an open item. */
wh_status wh_grep_push_char(grep_tree *tree, int32_t c);
wh_status wh_grep_push_assertion(grep_tree *tree, grep_assertion assertion);
wh_status wh_grep_push_set(grep_tree *tree, const grep_set *set);
wh_status wh_grep_push_backref(grep_tree *tree, uint32_t number);

/* Wraps the last open item. */
wh_status wh_grep_repeat_last(grep_tree *tree, uint32_t min, uint32_t max);

/* Turns the open items from `first` on into an open branch. */
wh_status wh_grep_end_branch(grep_tree *tree, size_t first);

/* Turns the open branches from `first` on into an open item. */
wh_status wh_grep_end_group(grep_tree *tree, size_t first, uint32_t number);

#endif
