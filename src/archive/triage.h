/* Sorts the documents of a wreck into the whole and the damaged. */
#ifndef WH_ARCHIVE_TRIAGE_H
#define WH_ARCHIVE_TRIAGE_H

#include "read/archive.h"
#include "repair/wreck.h"

/* It starts as all zeros, and needs closing also after a failure. */
typedef struct wh_triage {
    const char *name; /* of the damaged archive */
    wh_wreck wreck;
    /* Both are of the wreck. The second reads damaged rows too, and so is believed only where a
     * document passes its digest. */
    wh_archive *strict, *lenient;
    bool *is_lost; /* by segment: its directory or its codes are */

    wh_document_ids whole, damaged; /* rising; a damaged one may have no row */
    uint64_t nameless;              /* how many of those */
    uint64_t vanished;              /* documents of which nothing is left, not even a name */
    bool is_all_known;              /* no document can be missing from those three */
} wh_triage;

/* `damaged` is borrowed until the triage is closed. */
wh_status wh_triage_open(wh_triage *triage, const wh_db *damaged, wh_workplace workplace,
                         uint32_t threads);
/* Restores every document to nowhere, and fills in the rest of the fields. */
wh_status wh_triage_sort(wh_triage *triage, const wh_observer *observer);
/* Reports the losses that no document can be named for, and returns whether there are any. */
bool wh_triage_report_unnamed(const wh_triage *triage, const wh_observer *observer);
void wh_triage_close(wh_triage *triage);

#endif
