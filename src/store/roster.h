/* Who holds each name while an archive is written: a table in the order of the names' paths
 * (base/name_path.h). It lies in a database of its own, which moves to a nameless file as it grows.
 */
#ifndef WH_STORE_ROSTER_H
#define WH_STORE_ROSTER_H

#include "base/name_path.h"

typedef enum wh_holder_kind {
    WH_HOLDER_OLD,   /* a document that the archive had */
    WH_HOLDER_ASIDE, /* one of those, renamed to make way */
    WH_HOLDER_NEW,   /* a document of the staging */
    WH_HOLDER_NOBODY /* members fought over the name, and all left it */
} wh_holder_kind;

typedef struct wh_holder {
    wh_holder_kind kind;
    uint64_t id;
    /* If it was given in this run, as a new or an unchanged document: by whom, counted from 1, and
     * the id of the next new document at that time. */
    uint64_t giver, turn;
} wh_holder;

/* It starts as all zeros. Free its path. */
typedef struct wh_roster_entry {
    wh_buffer path;
    wh_holder holder;
} wh_roster_entry;

typedef struct wh_roster wh_roster;

wh_status wh_roster_new(wh_roster **out);
void wh_roster_free(wh_roster *roster);

/* A path may have several holders, which are told apart by kind and id. */
wh_status wh_roster_put(wh_roster *roster, const char *path, wh_holder holder);
wh_status wh_roster_drop(wh_roster *roster, const char *path, wh_holder holder);

/* The first and the next entry whose path starts with `start`. WH_DONE if there is none. */
wh_status wh_roster_first(wh_roster *roster, const char *start, wh_roster_entry *entry);
wh_status wh_roster_next(wh_roster *roster, const char *start, wh_roster_entry *entry);

/* An entry at `path`, or else in that folder, or else one that is a file where `path` needs a
 * folder. WH_DONE if there is none. */
wh_status wh_roster_find_clash(wh_roster *roster, const char *path, wh_roster_entry *entry);

#endif
