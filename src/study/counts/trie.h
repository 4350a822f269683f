/* Sequences of labels, in one hash table of edges. The node of a single label is that label, so the
 * first step costs nothing. No label is 0, and node 0 is nowhere. */
#ifndef WH_STUDY_COUNTS_TRIE_H
#define WH_STUDY_COUNTS_TRIE_H

#include "base/buffer.h"

typedef struct wh_trie {
    uint32_t *slots; /* nodes, by the hash of their keys */
    uint64_t *keys;  /* by node: its parent and its last label */
    uint32_t slot_bits, node_count;
} wh_trie;

/* Labels are below `label_count`, and all sequences together have at most `most_edges`. */
wh_status wh_trie_init(wh_trie *trie, uint32_t label_count, size_t most_edges);
void wh_trie_clear(wh_trie *trie);

/* The child, which is made if need be. From node 0, that is the label. */
uint32_t wh_trie_extend(wh_trie *trie, uint32_t node, uint32_t label);

static inline uint64_t wh_trie_hash(uint64_t key)
{
    return key * UINT64_C(0x9e3779b97f4a7c15);
}

static inline uint64_t wh_trie_key(uint32_t node, uint32_t label)
{
    return (uint64_t)label << 32 | node;
}

static inline size_t wh_trie_home(const wh_trie *trie, uint64_t key)
{
    return (size_t)(wh_trie_hash(key) >> (64 - trie->slot_bits));
}

static inline uint32_t *wh_trie_slot(const wh_trie *trie, uint64_t key)
{
    const size_t mask = ((size_t)1 << trie->slot_bits) - 1;
    size_t at = wh_trie_home(trie, key);
    /* Whether an edge is there cannot be foreseen, so one branch serves both cases. */
    while ((trie->keys[trie->slots[at]] ^ key) & -(uint64_t)(trie->slots[at] != 0))
        at = (at + 1) & mask;
    return &trie->slots[at];
}

static inline uint32_t wh_trie_child(const wh_trie *trie, uint32_t node, uint32_t label)
{
    return *wh_trie_slot(trie, wh_trie_key(node, label));
}

#endif
