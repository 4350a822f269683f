/* Keeps replaced documents under another name, unless their bytes live on. */
#ifndef WH_ARCHIVE_KEEP_OLD_H
#define WH_ARCHIVE_KEEP_OLD_H

#include "archive/claims.h"

typedef struct wh_replaced {
    uint64_t id, size, digest;
    char *path;    /* that it held */
    uint64_t head; /* for wh_keep_old(): a digest of its first bytes, or 0 if it is short */
    bool lives_on;
} wh_replaced;

/* It owns the paths. */
typedef WH_ARRAY(wh_replaced) wh_replaced_list;

wh_status wh_replaced_add(wh_replaced_list *list, const wh_document_row *row, const char *path);
void wh_replaced_clear(wh_replaced_list *list);

/* Adds an edit for each to the revision. It is removed if its bytes are all or the start of a
 * document that stays, or of one in the finished staging, and renamed if not. */
wh_status wh_keep_old(wh_claims *claims, const wh_staging *staging, wh_replaced_list *list,
                      const wh_pack_options *options);

#endif
