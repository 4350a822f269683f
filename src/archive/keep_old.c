/* The heads of the other documents are read first. Only one whose head is that of a replaced
 * document is read on, and its digest is compared at each size that such a document has. */
#include "archive/keep_old.h"

#include "archive/transfer.h"
#include "base/hash.h"
#include "base/sort.h"
#include "read/extract.h"

#include <stdlib.h>

enum {
    HEAD_BYTES = 256
};

typedef enum pass {
    LEARN_HEADS, /* of the replaced documents, which are in the order of their ids */
    MATCH_HEADS, /* from here on they are in the order of compare_replaced() */
    MATCH_RESTS
} pass;

typedef WH_ARRAY(char *) name_list;

typedef struct matcher {
    wh_replaced_list *list;
    wh_document_ids removed, replaced; /* in the old archive, rising */
    wh_digest *digest;
    name_list to_read; /* by the next pass */
    pass pass;
    bool is_in_old;

    const wh_document_row *row; /* in hand, or NULL if it does not count */
    uint64_t position, head;
} matcher;

wh_status wh_replaced_add(wh_replaced_list *list, const wh_document_row *row, const char *path)
{
    WH_TRY(WH_RESERVE(*list, list->count + 1));
    const wh_replaced added = {row->about.id, row->about.size, row->digest, strdup(path),
                               .head = row->about.size >= HEAD_BYTES};
    if (!added.path) return wh_fail_nomem();
    list->items[list->count++] = added;
    return WH_OK;
}

void wh_replaced_clear(wh_replaced_list *list)
{
    for (size_t i = 0; i < list->count; i++) free(list->items[i].path);
    free(list->items);
    *list = (wh_replaced_list){0};
}

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

/* For anything that starts with an id. */
static int compare_ids(const void *a, const void *b)
{
    return compare_numbers(*(const uint64_t *)a, *(const uint64_t *)b);
}

static int compare_replaced(const void *a, const void *b)
{
    const wh_replaced *const left = a, *const right = b;
    if (left->head != right->head) return compare_numbers(left->head, right->head);
    if (left->size != right->size) return compare_numbers(left->size, right->size);
    if (left->digest != right->digest) return compare_numbers(left->digest, right->digest);
    return compare_numbers(left->id, right->id);
}

/* The first with the head in hand and at least this size and digest, or NULL. */
static wh_replaced *first_from(const matcher *work, uint64_t size, uint64_t digest)
{
    const wh_replaced key = {.head = work->head, .size = size, .digest = digest};
    wh_replaced *const items = work->list->items;
    size_t at = 0;
    WH_PARTITION_POINT(at, work->list->count, compare_replaced(&items[at], &key) < 0);
    return at < work->list->count && items[at].head == work->head ? &items[at] : NULL;
}

static wh_status read_later(matcher *work, const char *name)
{
    WH_TRY(WH_RESERVE(work->to_read, work->to_read.count + 1));
    char *const copy = strdup(name);
    if (!copy) return wh_fail_nomem();
    work->to_read.items[work->to_read.count++] = copy;
    return WH_OK;
}

static wh_status take_head(matcher *work, uint64_t digest)
{
    const wh_document *const about = &work->row->about;
    work->head = digest | 1;
    if (work->pass == LEARN_HEADS) {
        wh_replaced *const own =
            bsearch(&about->id, work->list->items, work->list->count, sizeof *own, compare_ids);
        if (own) own->head = work->head;
        return WH_OK;
    }
    const wh_replaced *const shortest = first_from(work, 0, 0);
    const bool may_match = work->pass == MATCH_HEADS && shortest && shortest->size <= about->size;
    return may_match ? read_later(work, about->name) : WH_OK;
}

/* A replaced document can vouch for a shorter one, since it is itself kept or lives on. */
static void match_here(const matcher *work, uint64_t digest)
{
    const wh_document *const about = &work->row->about;
    wh_replaced *const same = first_from(work, work->position, digest);
    if (!same || same->size != work->position || same->digest != digest) return;
    same->lives_on |= about->size > same->size || !work->is_in_old ||
                      !wh_document_ids_hold(&work->replaced, about->id);
}

static wh_status begin_document(void *context, const wh_document_row *row)
{
    matcher *const work = context;
    const bool is_removed = work->is_in_old && wh_document_ids_hold(&work->removed, row->about.id);
    work->row = is_removed ? NULL : row;
    work->position = work->head = 0;
    wh_digest_reset(work->digest);
    if (work->row && work->pass != LEARN_HEADS) match_here(work, wh_digest_value(work->digest));
    return WH_OK;
}

static wh_status take_bytes(void *context, const void *bytes, size_t len)
{
    matcher *const work = context;
    for (const uint8_t *at = bytes; work->row && len > 0;) {
        const wh_replaced *const next =
            work->pass == LEARN_HEADS ? NULL : first_from(work, work->position + 1, 0);
        if (!next && work->position >= HEAD_BYTES) break;
        const uint64_t stop = next ? next->size : HEAD_BYTES;
        const size_t part = (size_t)WH_MIN(len, stop - work->position);
        wh_digest_add(work->digest, at, part);
        at += part;
        len -= part;
        work->position += part;
        if (work->position < stop) break;
        const uint64_t digest = wh_digest_value(work->digest);
        if (work->position == HEAD_BYTES) WH_TRY(take_head(work, digest));
        if (work->pass != LEARN_HEADS) match_here(work, digest);
    }
    return WH_OK;
}

/* What cannot be read vouches for nothing. */
static wh_status forgive_damage(void *context, const wh_document_row *row, wh_status status)
{
    (void)context, (void)row;
    return status == WH_ERR_CORRUPT ? WH_OK : status;
}

static void free_names(name_list *names)
{
    for (size_t i = 0; i < names->count; i++) free(names->items[i]);
    free(names->items);
}

/* Reads so many bytes of the documents in `to_read`, or for MATCH_HEADS, of all. */
static wh_status run_pass(matcher *work, wh_archive *archive, pass which, uint64_t bytes)
{
    if (which != MATCH_HEADS && work->to_read.count == 0) return WH_OK;
    name_list names = work->to_read;
    work->to_read = (name_list){0};
    work->pass = which;
    const wh_extraction extraction = {.names = (const char *const *)names.items,
                                      .name_count = names.count,
                                      .unit = WH_RANGE_BYTES,
                                      .to = bytes,
                                      .begin = begin_document,
                                      .write = take_bytes,
                                      .failed = forgive_damage,
                                      .context = work};
    const wh_status status = wh_extract(archive, &extraction);
    free_names(&names);
    return status == WH_ERR_NOT_FOUND ? WH_OK : status;
}

static wh_status match_in(matcher *work, wh_archive *archive, bool is_old)
{
    bool is_needed = false;
    uint64_t longest = 0;
    for (size_t i = 0; i < work->list->count; i++) {
        const wh_replaced *const replaced = &work->list->items[i];
        is_needed |= !replaced->lives_on;
        if (!replaced->lives_on) longest = WH_MAX(longest, replaced->size);
    }
    if (!is_needed) return WH_OK;
    work->is_in_old = is_old;
    WH_TRY(run_pass(work, archive, MATCH_HEADS, HEAD_BYTES));
    return run_pass(work, archive, MATCH_RESTS, longest);
}

static wh_status list_ids(matcher *work, wh_claims *claims)
{
    const wh_revision *const revision = claims->revision;
    for (size_t i = 0; i < revision->edits.count; i++)
        if (!revision->edits.items[i].name)
            WH_TRY(WH_PUSH(work->removed, revision->edits.items[i].id));
    wh_document_ids_sort(&work->removed);
    qsort(work->list->items, work->list->count, sizeof(wh_replaced), compare_ids);
    for (size_t i = 0; i < work->list->count; i++) {
        const wh_replaced *const replaced = &work->list->items[i];
        WH_TRY(WH_PUSH(work->replaced, replaced->id));
        if (!replaced->head) continue;
        WH_TRY(wh_document_read(revision->db, replaced->id, &claims->found));
        WH_TRY(read_later(work, claims->found.row.about.name));
    }
    return WH_OK;
}

static wh_status find_what_lives_on(matcher *work, wh_archive *old, wh_archive *added)
{
    wh_replaced *const items = work->list->items;
    work->is_in_old = true;
    WH_TRY(run_pass(work, old, LEARN_HEADS, HEAD_BYTES));
    qsort(items, work->list->count, sizeof *items, compare_replaced);
    for (size_t i = 1; i < work->list->count; i++) /* of twins, the first stands for all */
        items[i].lives_on = items[i].head == items[i - 1].head &&
                            items[i].size == items[i - 1].size &&
                            items[i].digest == items[i - 1].digest;
    WH_TRY(match_in(work, added, false));
    return match_in(work, old, true);
}

static wh_status keep_or_remove(wh_claims *claims, const wh_replaced *replaced,
                                const wh_observer *observer)
{
    wh_edits *const edits = &claims->revision->edits;
    if (replaced->lives_on) return wh_edits_remove(edits, replaced->id);
    const size_t len = strlen(replaced->path);
    WH_TRY(wh_claims_backup_path(claims, replaced->path, len, &claims->path));
    const char *const backup = wh_string_in(&claims->path);
    WH_TRY(wh_roster_put(claims->roster, backup, (wh_holder){WH_HOLDER_ASIDE, .id = replaced->id}));
    WH_TRY(wh_edits_rename(edits, replaced->id, backup, false));
    wh_report(observer, WH_NOTICE, "%.*s: its old text is kept as %.700s",
              (int)WH_MIN(len - 1, 700), replaced->path, edits->items[edits->count - 1].name);
    return WH_OK;
}

wh_status wh_keep_old(wh_claims *claims, const wh_staging *staging, wh_replaced_list *list,
                      const wh_pack_options *options)
{
    if (list->count == 0) return WH_OK;
    matcher work = {.list = list};
    const wh_open_options opening = {.threads = 1, .wait_ms = options->wait_ms};
    wh_archive *old = NULL, *added = NULL;
    wh_status status = list_ids(&work, claims);
    if (status == WH_OK) status = wh_digest_new(&work.digest);
    if (status == WH_OK) status = wh_archive_open(staging->shown, &opening, &old);
    if (status == WH_OK) status = wh_open_staged(staging, &added);
    if (status == WH_OK) status = find_what_lives_on(&work, old, added);
    wh_archive_close(added);
    wh_archive_close(old);
    wh_digest_free(work.digest);
    free_names(&work.to_read);
    free(work.removed.items);
    free(work.replaced.items);
    qsort(list->items, list->count, sizeof *list->items, compare_ids);
    for (size_t i = 0; status == WH_OK && i < list->count; i++)
        status = keep_or_remove(claims, &list->items[i], &options->observer);
    return status;
}
