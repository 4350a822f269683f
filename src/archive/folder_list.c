#include "archive/folder_list.h"

#include "base/hash.h"

#include <stdlib.h>

void wh_folder_list_clear(wh_folder_list *list)
{
    wh_folders_clear(&list->folders);
    *list = (wh_folder_list){0};
}

static uint64_t digest_of(const wh_folders *folders)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < folders->count; i++) {
        const wh_folder *const folder = &folders->items[i];
        const uint64_t numbers[] = {folder->mode, folder->is_empty, (uint64_t)folder->mtime_seconds,
                                    folder->mtime_nanoseconds};
        digest =
            wh_hash(folder->path, strlen(folder->path), wh_hash(numbers, sizeof numbers, digest));
    }
    return digest;
}

wh_status wh_folder_list_load(wh_folder_list *list, wh_db *db)
{
    WH_TRY(wh_folders_read(db, &list->folders));
    list->sorted = list->folders.count;
    list->stored_digest = digest_of(&list->folders);
    return WH_OK;
}

bool wh_folder_list_differs(const wh_folder_list *list)
{
    return digest_of(&list->folders) != list->stored_digest;
}

static wh_folders sorted_part(const wh_folder_list *list)
{
    return (wh_folders){.items = list->folders.items, .count = list->sorted};
}

static wh_folder *find(const wh_folder_list *list, const char *path, size_t len)
{
    const wh_folders sorted = sorted_part(list);
    return (wh_folder *)wh_folders_find(&sorted, path, len);
}

wh_status wh_folder_list_offer(wh_folder_list *list, const wh_folder *folder, bool is_current)
{
    wh_folder *const stored = is_current ? find(list, folder->path, strlen(folder->path)) : NULL;
    if (stored) stored->mode = folder->mode;
    if (stored && folder->is_empty) stored->is_empty = false; /* so that its time gives way */
    return wh_folders_add(&list->folders, folder);
}

void wh_folder_list_note_document(wh_folder_list *list, const char *path)
{
    while (list->folders.count > list->sorted) {
        const wh_folder *const last = &list->folders.items[list->folders.count - 1];
        if (last->mode != WH_USUAL_FOLDER_MODE || !wh_path_is_within(path, last->path)) return;
        wh_folders_cut(&list->folders, list->folders.count - 1);
    }
}

bool wh_folder_list_remove(wh_folder_list *list, const char *path)
{
    const wh_folders sorted = sorted_part(list);
    bool had_any = false;
    for (size_t i = wh_folders_from(&sorted, path);
         i < sorted.count && wh_path_is_within(sorted.items[i].path, path); i++) {
        had_any |= sorted.items[i].is_empty;
        sorted.items[i].is_empty = false;
    }
    return had_any;
}

/* Of one path, the wanted ones come first, and the latest of those. */
static int compare_folders(const void *a, const void *b)
{
    const wh_folder *const left = a, *const right = b;
    const int order = strcmp(left->path, right->path);
    if (order) return order;
    if (left->is_empty != right->is_empty) return left->is_empty ? -1 : 1;
    if (left->mtime_seconds != right->mtime_seconds)
        return left->mtime_seconds > right->mtime_seconds ? -1 : 1;
    return (int)right->mtime_nanoseconds - (int)left->mtime_nanoseconds;
}

static void swap(wh_folder *a, wh_folder *b)
{
    const wh_folder held = *a;
    *a = *b;
    *b = held;
}

/* The sticky bit takes a right away, so it stands if either has it. */
static uint32_t narrower(uint32_t a, uint32_t b)
{
    return (a & b) | ((a | b) & ~0777U);
}

void wh_folder_list_sort(wh_folder_list *list)
{
    wh_folder *const items = list->folders.items;
    if (list->sorted == list->folders.count) return;
    qsort(items, list->folders.count, sizeof *items, compare_folders);
    size_t kept = 1;
    for (size_t i = 1; i < list->folders.count; i++) {
        if (strcmp(items[i].path, items[kept - 1].path) == 0)
            items[kept - 1].mode = narrower(items[kept - 1].mode, items[i].mode);
        else
            swap(&items[kept++], &items[i]);
    }
    wh_folders_cut(&list->folders, kept);
    list->sorted = kept;
}

wh_status wh_folder_list_shield(wh_folder_list *list, const char *path, const char *folder)
{
    uint32_t mode = WH_USUAL_FOLDER_MODE;
    for (const char *slash = strchr(path, '/'); slash && slash[1]; slash = strchr(slash + 1, '/')) {
        const size_t len = (size_t)(slash + 1 - path);
        const wh_folder *const left = strncmp(folder, path, len) ? find(list, path, len) : NULL;
        if (left) mode &= left->mode | 0700;
    }
    if (mode == WH_USUAL_FOLDER_MODE) return WH_OK;
    return wh_folders_add(&list->folders, &(wh_folder){.path = folder, .mode = mode});
}

/* `next_kept` is the path of the first later folder that has a row. */
static wh_status judge(wh_folder *folder, const char *next_kept, wh_roster *roster,
                       wh_roster_entry *clash, const wh_pack_options *options, bool *has_row)
{
    const wh_status status = wh_roster_find_clash(roster, folder->path, clash);
    if (status != WH_OK && status != WH_DONE) return status;
    if (status == WH_OK && clash->path.len <= strlen(folder->path) &&
        clash->holder.kind != WH_HOLDER_NOBODY) {
        if (folder->is_empty)
            wh_report(&options->observer, wh_warning(options),
                      "%.700s: this folder is left out, since %.*s is the name of a document",
                      folder->path, (int)WH_MIN(clash->path.len - 1, 700), clash->path.bytes);
        *has_row = false;
        return WH_OK;
    }
    const bool holds_any = status == WH_OK || wh_path_is_within(next_kept, folder->path);
    *has_row = holds_any ? folder->mode != WH_USUAL_FOLDER_MODE : folder->is_empty;
    if (holds_any) *folder = (wh_folder){.path = folder->path, .mode = folder->mode};
    return WH_OK;
}

wh_status wh_folder_list_settle(wh_folder_list *list, wh_roster *roster,
                                const wh_pack_options *options)
{
    wh_folder_list_sort(list);
    wh_folder *const items = list->folders.items;
    const size_t count = list->folders.count;
    wh_roster_entry clash = {0};
    wh_status status = WH_OK;
    size_t first_kept = count; /* those with a row gather at the end */
    for (size_t i = count; status == WH_OK && i-- > 0;) {
        bool has_row = false;
        status = judge(&items[i], first_kept < count ? items[first_kept].path : "", roster, &clash,
                       options, &has_row);
        if (has_row) swap(&items[--first_kept], &items[i]);
    }
    wh_buffer_free(&clash.path);
    list->sorted = count - first_kept;
    for (size_t i = 0; i < list->sorted; i++) swap(&items[i], &items[first_kept + i]);
    wh_folders_cut(&list->folders, list->sorted);
    return status;
}
