/* The hard links of a tar. A link comes after the member that has its bytes, so the links are noted
 * in a first reading and stored in a second. */
#ifndef WH_INPUT_EXPAND_LINKS_H
#define WH_INPUT_EXPAND_LINKS_H

#include "input/expand/member.h"

/* It starts as all zeros. Entries are numbered by their *turn*, from 1. */
typedef struct wh_links {
    WH_ARRAY(struct wh_link *) all;
    void *by_path; /* a tsearch() tree of those that no later entry has replaced */
    uint64_t bytes, last_turn;
} wh_links;

void wh_links_clear(wh_links *links);

/* For every entry of the first reading. `target` is NULL unless it is a hard link. */
wh_status wh_links_note(wh_links *links, wh_layer *layer, const wh_member *member,
                        const char *target, uint64_t turn);
/* Between the readings. */
void wh_links_sort(wh_links *links);
/* For each file of the second: stores the links to the entry in hand. */
wh_status wh_links_store(wh_links *links, wh_layer *layer, const char *path, uint64_t turn);
/* Warns of each link that is not stored. */
void wh_links_report(const wh_links *links, const wh_layer *layer, const char *why);

#endif
