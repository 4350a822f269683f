#include "study/counts/trie.h"

#include "base/bytes.h"
#include "base/region.h"

wh_status wh_trie_init(wh_trie *trie, uint32_t label_count, size_t most_edges)
{
    *trie = (wh_trie){.slot_bits = wh_bit_width(most_edges + most_edges / 2) + 1,
                      .node_count = label_count};
    trie->edges = wh_region_new(sizeof *trie->edges << trie->slot_bits, WH_REGION_DENSE);
    return trie->edges ? WH_OK : wh_fail_nomem();
}

void wh_trie_clear(wh_trie *trie)
{
    wh_region_free(trie->edges);
}

uint32_t wh_trie_extend(wh_trie *trie, uint32_t node, uint32_t label)
{
    if (node == 0) return label;
    wh_trie_edge *const edge = wh_trie_slot(trie, wh_trie_key(node, label));
    if (!edge->key) *edge = (wh_trie_edge){wh_trie_key(node, label), trie->node_count++};
    return edge->child;
}
