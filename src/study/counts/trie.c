#include "study/counts/trie.h"

#include "base/bytes.h"

#include <stdlib.h>

wh_status wh_trie_init(wh_trie *trie, uint32_t label_count, size_t most_edges)
{
    *trie = (wh_trie){.slot_bits = wh_bit_width(most_edges + most_edges / 2) + 1,
                      .node_count = label_count};
    trie->slots = calloc((size_t)1 << trie->slot_bits, sizeof *trie->slots);
    trie->keys = calloc(label_count + most_edges, sizeof *trie->keys);
    return trie->slots && trie->keys ? WH_OK : wh_fail_nomem();
}

void wh_trie_clear(wh_trie *trie)
{
    free(trie->slots);
    free(trie->keys);
}

uint32_t wh_trie_extend(wh_trie *trie, uint32_t node, uint32_t label)
{
    if (node == 0) return label;
    uint32_t *const slot = wh_trie_slot(trie, wh_trie_key(node, label));
    if (!*slot) {
        trie->keys[trie->node_count] = wh_trie_key(node, label);
        *slot = trie->node_count++;
    }
    return *slot;
}
