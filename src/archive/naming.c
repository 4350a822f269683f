#include "archive/naming.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MAX_DISPLACEMENTS = 8, /* in a chain, each making room for the one before */
    REPORTS_OF_A_KIND = 50,
    LABEL_BYTES = 500
};

typedef struct namer {
    wh_claims *claims;
    wh_staging *staging;
    const wh_pack_options *options;
    wh_replaced_list *to_keep;
    wh_write_summary *summary;
    wh_edits edits; /* of the staging */
    uint64_t lengthened, superseded, repeated;
} namer;

/* A document that holds a name, or asks for one. It starts as all zeros. */
typedef struct party {
    wh_roster_entry at;
    wh_kept_document kept;
    wh_buffer long_path; /* empty unless it is a member */
} party;

static const char *path_of(const party *p)
{
    return wh_string_in(&p->at.path);
}

static bool has_longer_name(const party *p)
{
    return p->long_path.len && strcmp(path_of(p), wh_string_in(&p->long_path)) != 0;
}

static bool was_given(const party *p)
{
    return p->at.holder.giver != 0;
}

static const wh_giver *giver_of(const namer *work, const party *p)
{
    return &work->claims->givers.items[p->at.holder.giver - 1];
}

static wh_edits *edits_for(namer *work, const party *p)
{
    return p->at.holder.kind == WH_HOLDER_NEW ? &work->edits : &work->claims->revision->edits;
}

/* Reads the row of the holder in `at`. */
static wh_status load(const namer *work, party *p)
{
    const wh_holder holder = p->at.holder;
    wh_db *const db = holder.kind == WH_HOLDER_NEW ? work->staging->db : work->claims->revision->db;
    WH_TRY(wh_document_read(db, holder.id, &p->kept));
    p->long_path.len = 0;
    const bool is_member = p->kept.row.origin && holder.kind != WH_HOLDER_ASIDE;
    return is_member ? wh_set_long_path(&p->long_path, &p->kept.row) : WH_OK;
}

static void dismiss(party *p)
{
    wh_buffer_free(&p->at.path);
    wh_document_forget(&p->kept);
    wh_buffer_free(&p->long_path);
}

typedef struct label {
    char text[LABEL_BYTES];
} label;

static label label_of(const namer *work, const party *p)
{
    const wh_document_row *const row = &p->kept.row;
    label made;
    snprintf(made.text, sizeof made.text, "%s%s%s%s", was_given(p) ? giver_of(work, p)->lead : "",
             row->origin ? row->origin : row->about.name, row->origin ? ": " : "",
             row->origin ? wh_member_name(row) : "");
    return made;
}

static wh_status fail_clash(const namer *work, const party *asker, const char *path,
                            const party *holder)
{
    const size_t shared = WH_MIN(strlen(path), holder->at.path.len);
    return wh_fail(WH_ERR_EXISTS,
                   "'%s' and '%s' cannot both be stored, since both need the name '%.*s'; rename "
                   "or leave out one, or give paths that tell them apart",
                   label_of(work, holder).text, label_of(work, asker).text,
                   (int)WH_MIN(shared - 1, 300), path);
}

/* ---- Taking a name --------------------------------------------------------------------------- */

/* `path` is free, and is its own or its long one. */
static wh_status take(namer *work, const party *p, const char *path)
{
    WH_TRY(wh_roster_put(work->claims->roster, path, p->at.holder));
    if (strcmp(path, path_of(p)) == 0) return WH_OK;
    WH_TRY(wh_edits_rename(edits_for(work, p), p->at.holder.id, path, true));
    wh_buffer *const container = &work->claims->path;
    WH_TRY(wh_set_path(container, p->kept.row.origin));
    return wh_folder_list_shield(&work->claims->folders, path_of(p), wh_string_in(container));
}

static wh_status vacate(const namer *work, const party *p)
{
    return wh_roster_drop(work->claims->roster, path_of(p), p->at.holder);
}

/* Renames a document that the archive had, and that was not given again, since it is a file where
 * `path` needs a folder or the reverse. `backup` is kept between the documents of one folder. */
static wh_status move_aside(namer *work, const party *old, const char *path, wh_buffer *backup)
{
    wh_claims *const claims = work->claims;
    const size_t shared = WH_MIN(strlen(path), old->at.path.len);
    const bool is_in_folder = old->at.path.len > shared;
    if (backup->len == 0 || !is_in_folder) {
        WH_TRY(wh_claims_backup_path(claims, path, shared, backup));
        wh_report(&work->options->observer, WH_NOTICE,
                  "%.*s: the %s of this name is in the way of a new document, and is kept as %.*s",
                  (int)WH_MIN(shared - 1, 600), path, is_in_folder ? "folder" : "document",
                  (int)WH_MIN(backup->len - 1, 600), wh_string_in(backup));
    }
    if (is_in_folder)
        WH_TRY(wh_folder_list_shield(&claims->folders, path_of(old), wh_string_in(backup)));
    claims->path.len = 0;
    WH_TRY(wh_buffer_printf(&claims->path, "%s%s", wh_string_in(backup), path_of(old) + shared));
    const char *const moved = wh_string_in(&claims->path);
    WH_TRY(vacate(work, old));
    WH_TRY(wh_roster_put(claims->roster, moved,
                         (wh_holder){WH_HOLDER_ASIDE, .id = old->at.holder.id}));
    return wh_edits_rename(&claims->revision->edits, old->at.holder.id, moved, false);
}

static wh_status displace(namer *work, const party *member, int depth);

/* Clears `path` for a party that has no other name to go to. WH_ERR_EXISTS if it cannot. */
static wh_status make_room(namer *work, const party *asker, const char *path, int depth)
{
    party other = {0};
    wh_buffer backup = {0};
    wh_status status = WH_OK;
    while (status == WH_OK &&
           (status = wh_roster_find_clash(work->claims->roster, path, &other.at)) == WH_OK) {
        if (other.at.holder.kind == WH_HOLDER_NOBODY) {
            status = vacate(work, &other);
            continue;
        }
        status = load(work, &other);
        if (status != WH_OK) break;
        const bool can_move = has_longer_name(&other) && depth < MAX_DISPLACEMENTS;
        status = can_move ? displace(work, &other, depth + 1) : WH_ERR_EXISTS;
        if (status == WH_ERR_EXISTS)
            status = was_given(&other) ? fail_clash(work, asker, path, &other)
                                       : move_aside(work, &other, path, &backup);
    }
    dismiss(&other);
    wh_buffer_free(&backup);
    return status == WH_DONE ? WH_OK : status;
}

static wh_status take_long_name(namer *work, const party *member, int depth)
{
    const char *const path = wh_string_in(&member->long_path);
    WH_TRY(make_room(work, member, path, depth));
    WH_TRY(take(work, member, path));
    if (has_longer_name(member) && work->lengthened++ < REPORTS_OF_A_KIND)
        wh_report(&work->options->observer, WH_NOTICE,
                  "%s: stored as %.*s, since another input needs the name %.400s",
                  label_of(work, member).text, (int)WH_MIN(member->long_path.len - 1, 500), path,
                  member->kept.row.about.name);
    return WH_OK;
}

/* Moves a member that holds its own name to its long one, or leaves it with WH_ERR_EXISTS. */
static wh_status displace(namer *work, const party *member, int depth)
{
    WH_TRY(vacate(work, member));
    const wh_status status = take_long_name(work, member, depth);
    if (status != WH_ERR_EXISTS) return status;
    /* Those that made room for it may have come into the place that it left. */
    const wh_status clash =
        wh_roster_find_clash(work->claims->roster, path_of(member), &work->claims->entry);
    if (clash != WH_DONE) return clash == WH_OK ? WH_ERR_LIMIT : clash;
    WH_TRY(take(work, member, path_of(member)));
    return status;
}

/* ---- Versions of one document ---------------------------------------------------------------- */

static bool have_same_bytes(const party *a, const party *b)
{
    return a->kept.row.about.size == b->kept.row.about.size &&
           a->kept.row.digest == b->kept.row.digest;
}

/* Format 1 did not note origins, so a member may be there already as a plain document. */
static bool is_copy_without_origin(const party *old, const party *member)
{
    const wh_document *const a = &old->kept.row.about, *const b = &member->kept.row.about;
    return !was_given(old) && !old->kept.row.origin && have_same_bytes(old, member) &&
           a->mtime_seconds == b->mtime_seconds && a->mtime_nanoseconds == b->mtime_nanoseconds;
}

/* Whether, of two that were given with one name and origin, the later is meant to win. */
static bool is_same_input(const namer *work, const party *a, const party *b)
{
    const wh_giver *const left = giver_of(work, a), *const right = giver_of(work, b);
    if (a->kept.row.origin) return left->tar != 0 && left->tar == right->tar;
    return left->is_in_memory || right->is_in_memory || strcmp(left->lead, right->lead) == 0;
}

static wh_status replace(namer *work, const party *earlier, const party *later)
{
    const uint64_t id = earlier->at.holder.id;
    WH_TRY(vacate(work, earlier));
    WH_TRY(take(work, later, path_of(earlier)));
    if (earlier->at.holder.kind == WH_HOLDER_NEW) return wh_edits_remove(&work->edits, id);
    work->summary->replaced++;
    const bool keeps = work->options->flags & WH_PACK_KEEP_OLD ||
                       wh_document_ids_hold(&work->claims->cut, later->at.holder.id);
    return keeps ? wh_replaced_add(work->to_keep, &earlier->kept.row, path_of(earlier))
                 : wh_edits_remove(&work->claims->revision->edits, id);
}

static wh_status keep_the_later(namer *work, const party *asker, const party *holder)
{
    if (have_same_bytes(asker, holder))
        work->repeated++;
    else if (work->superseded++ < REPORTS_OF_A_KIND)
        wh_report(&work->options->observer, wh_warning(work->options),
                  "%s: given more than once with different bytes, and only the last is stored",
                  label_of(work, asker).text);
    const uint64_t id = asker->at.holder.id;
    return id < holder->at.holder.turn ? wh_edits_remove(&work->edits, id)
                                       : replace(work, holder, asker);
}

/* Settles a new document against another version of itself at `path`. WH_DONE if it still needs a
 * name. */
static wh_status meet_itself(namer *work, const party *asker, const wh_buffer *path, party *other)
{
    WH_TRY(wh_roster_first(work->claims->roster, wh_string_in(path), &other->at));
    const wh_holder_kind kind = other->at.holder.kind;
    if (other->at.path.len != path->len || kind == WH_HOLDER_ASIDE || kind == WH_HOLDER_NOBODY)
        return WH_DONE;
    WH_TRY(load(work, other));
    if (is_copy_without_origin(other, asker)) return replace(work, other, asker);
    if (!wh_have_one_origin(&asker->kept.row, &other->kept.row)) return WH_DONE;
    if (!was_given(other)) return replace(work, other, asker);
    if (have_same_bytes(asker, other) || is_same_input(work, asker, other))
        return keep_the_later(work, asker, other);
    if (!has_longer_name(other)) return WH_DONE;
    /* As in a zip that has a name twice. The later keeps it, as it would on disk. */
    if (asker->at.holder.id < other->at.holder.turn) return take_long_name(work, asker, 0);
    WH_TRY(displace(work, other, 0));
    WH_TRY(make_room(work, asker, path_of(asker), 0));
    return take(work, asker, path_of(asker));
}

/* ---- Each new document ----------------------------------------------------------------------- */

/* No member has a better claim to a name than another that comes with it, so both leave it. One
 * that the archive had stays where its readers know it. */
static wh_status evict_rival(namer *work, const party *member, party *rival)
{
    WH_TRY(wh_roster_first(work->claims->roster, path_of(member), &rival->at));
    if (rival->at.holder.kind != WH_HOLDER_NEW || rival->at.path.len != member->at.path.len)
        return WH_DONE;
    WH_TRY(load(work, rival));
    if (!has_longer_name(rival)) return WH_DONE;
    WH_TRY(displace(work, rival, 0));
    const wh_status status =
        wh_roster_find_clash(work->claims->roster, path_of(member), &rival->at);
    if (status != WH_DONE) return status;
    return wh_roster_put(work->claims->roster, path_of(member),
                         (wh_holder){.kind = WH_HOLDER_NOBODY});
}

static wh_status place(namer *work, const party *asker, party *other)
{
    wh_status status = wh_roster_find_clash(work->claims->roster, path_of(asker), &other->at);
    if (status != WH_OK && status != WH_DONE) return status;
    const bool is_free = status == WH_DONE, can_move = has_longer_name(asker);
    status = WH_DONE;
    if (can_move && (!is_free || work->claims->revision->db))
        status = meet_itself(work, asker, &asker->long_path, other);
    if (status == WH_DONE && !is_free) status = meet_itself(work, asker, &asker->at.path, other);
    if (status != WH_DONE) return status;
    if (is_free || !can_move) {
        if (!is_free) WH_TRY(make_room(work, asker, path_of(asker), 0));
        return take(work, asker, path_of(asker));
    }
    WH_TRY(take_long_name(work, asker, 0));
    status = evict_rival(work, asker, other);
    return status == WH_DONE || status == WH_ERR_EXISTS ? WH_OK : status;
}

static wh_status place_or_excuse(namer *work, party *asker, party *other)
{
    WH_TRY(load(work, asker));
    WH_TRY(wh_set_path(&asker->at.path, asker->kept.row.about.name));
    const wh_status status = place(work, asker, other);
    if (status != WH_ERR_EXISTS || !work->options->keep_going) return status;
    work->summary->problems++;
    wh_report(&work->options->observer, WH_PROBLEM, "%s", wh_last_error());
    return wh_edits_remove(&work->edits, asker->at.holder.id);
}

static void report_totals(const namer *work)
{
    const wh_observer *const observer = &work->options->observer;
    if (work->lengthened > REPORTS_OF_A_KIND)
        wh_report(observer, WH_NOTICE,
                  "in all, %" PRIu64 " members are stored below the paths of their containers",
                  work->lengthened);
    if (work->superseded > REPORTS_OF_A_KIND)
        wh_report(observer, wh_warning(work->options),
                  "in all, %" PRIu64 " inputs gave way to later ones of the same name",
                  work->superseded);
    if (work->repeated > 0)
        wh_report(observer, WH_NOTICE,
                  "%" PRIu64 " of the inputs had the same name as a later one, and the same bytes",
                  work->repeated);
}

wh_status wh_settle_names(wh_claims *claims, wh_staging *staging, const wh_pack_options *options,
                          wh_replaced_list *to_keep, wh_write_summary *summary)
{
    namer work = {claims, staging, options, to_keep, .summary = summary};
    party asker = {0}, other = {0};
    wh_status status = WH_OK;
    wh_folder_list_sort(&claims->folders);
    for (uint64_t id = 1, giver = 0; status == WH_OK && id < claims->next_id; id++) {
        while (giver < claims->givers.count && claims->givers.items[giver].first_id <= id) giver++;
        asker.at.holder = (wh_holder){WH_HOLDER_NEW, id, giver, id};
        if (wh_catalog_has_document(&staging->catalog, id))
            status = place_or_excuse(&work, &asker, &other);
    }
    if (status == WH_OK) status = wh_edits_apply(&work.edits, staging->db, &staging->catalog);
    if (status == WH_OK) report_totals(&work);
    dismiss(&asker);
    dismiss(&other);
    wh_edits_clear(&work.edits);
    return status;
}
