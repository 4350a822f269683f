#include "input/expand/links.h"

#include "base/name_path.h"
#include "base/sort.h"
#include "input/expand/unwrap.h"

#include <search.h>
#include <stdlib.h>

enum {
    MEMORY_SHARE = 16,
    BYTES_AROUND_A_LINK = 64 /* its pointer, its node in the tree, and what malloc adds */
};

typedef struct wh_link {
    wh_member member;      /* its path and the target are names, which follow this struct */
    const char *target;    /* has the bytes if it comes before `turn` */
    uint64_t turn, joined; /* the second as in wh_layer */
    bool is_excluded, is_replaced, is_stored;
} wh_link;

static int compare_paths(const void *a, const void *b)
{
    const wh_link *const left = a, *const right = b;
    if (left->joined != right->joined) return left->joined < right->joined ? -1 : 1;
    return strcmp(left->member.path, right->member.path);
}

static int compare_target_to(const wh_link *link, uint64_t joined, const char *name)
{
    if (link->joined != joined) return link->joined < joined ? -1 : 1;
    return strcmp(link->target, name);
}

static int compare_targets(const void *a, const void *b)
{
    const wh_link *const left = *(wh_link *const *)a, *const right = *(wh_link *const *)b;
    const int order = compare_target_to(left, right->joined, right->target);
    return order ? order : strcmp(left->member.path, right->member.path);
}

static void keep_link(void *link)
{
    (void)link;
}

void wh_links_clear(wh_links *links)
{
    tdestroy(links->by_path, keep_link);
    for (size_t i = 0; i < links->all.count; i++) free(links->all.items[i]);
    free((void *)links->all.items);
    *links = (wh_links){0};
}

static wh_link *find(const wh_links *links, uint64_t joined, const char *name)
{
    wh_link *const *const node = (wh_link *const *)tfind(
        &(wh_link){.member.path = name, .joined = joined}, &links->by_path, compare_paths);
    return node ? *node : NULL;
}

static wh_status add(wh_links *links, const wh_layer *layer, wh_link link)
{
    const size_t path_bytes = strlen(link.member.path) + 1, target_bytes = strlen(link.target) + 1;
    const size_t bytes = sizeof link + path_bytes + target_bytes;
    links->bytes += bytes + BYTES_AROUND_A_LINK;
    if (links->bytes > layer->input->memory / MEMORY_SHARE)
        return wh_fail(WH_ERR_LIMIT, "%.1000s: too many hard links to keep in mind; raise %s",
                       wh_string_in(&layer->label), wh_wording("the memory option", "--memory"));
    WH_TRY(WH_RESERVE(links->all, links->all.count + 1));
    wh_link *const copy = malloc(bytes);
    if (!copy) return wh_fail_nomem();
    *copy = link;
    copy->member.path = memcpy(copy + 1, link.member.path, path_bytes);
    copy->target = memcpy((char *)(copy + 1) + path_bytes, link.target, target_bytes);
    links->all.items[links->all.count++] = copy;
    if (!link.is_excluded) links->last_turn = WH_MAX(links->last_turn, link.turn);
    return tsearch(copy, &links->by_path, compare_paths) ? WH_OK : wh_fail_nomem();
}

wh_status wh_links_note(wh_links *links, wh_layer *layer, const wh_member *member,
                        const char *target, uint64_t turn)
{
    wh_link link = {*member, target ? wh_name_of_path(target) : NULL, .turn = turn,
                    .joined = layer->joined};
    link.member.path = wh_name_of_path(member->path);
    /* tar writes a file that it is given twice as a link to itself. */
    if (target && strcmp(link.target, link.member.path) == 0) return WH_OK;
    wh_link *const earlier = find(links, link.joined, link.member.path);
    if (earlier) {
        earlier->is_replaced = true;
        (void)tdelete(earlier, &links->by_path, compare_paths);
    }
    if (!target) return WH_OK;
    const wh_link *const step = find(links, link.joined, link.target);
    if (step) {
        link.target = step->target;
        link.turn = step->turn;
    }
    const wh_status named = wh_name_member(layer, link.member.path);
    link.is_excluded = named == WH_DONE;
    return named == WH_OK || link.is_excluded ? add(links, layer, link) : named;
}

void wh_links_sort(wh_links *links)
{
    qsort((void *)links->all.items, links->all.count, sizeof(wh_link *), compare_targets);
}

static bool is_wanted(const wh_link *link)
{
    return !link->is_excluded && !link->is_replaced;
}

typedef struct copy {
    wh_tape tape;
    wh_chunk unread;
} copy;

static wh_status pull_copy(void *context, uint8_t *bytes, size_t room, size_t *got)
{
    copy *const source = context;
    if (source->unread.len == 0) WH_TRY(wh_tape_next(&source->tape, &source->unread));
    *got = WH_MIN(room, source->unread.len);
    memcpy(bytes, source->unread.bytes, *got);
    source->unread = (wh_chunk){source->unread.bytes + *got, source->unread.len - *got};
    return WH_OK;
}

static wh_status store_link(wh_layer *layer, wh_link *link, copy *source)
{
    link->is_stored = true;
    wh_tape_seek(&source->tape, 0);
    source->unread.len = 0;
    WH_TRY(wh_name_member(layer, link->member.path));
    const wh_status status = wh_take_member(layer, &link->member, pull_copy, source);
    return layer->is_broken ? status : wh_input_excuse(layer->input, status);
}

wh_status wh_links_store(wh_links *links, wh_layer *layer, const char *path, uint64_t turn)
{
    wh_link *const *const all = links->all.items;
    const char *const name = wh_name_of_path(path);
    size_t at = 0;
    WH_PARTITION_POINT(at, links->all.count, compare_target_to(all[at], layer->joined, name) < 0);
    copy source = {.tape = {.spool_directory = layer->item->tape->spool_directory,
                            .head_limit = WH_CHUNK_BYTES}};
    wh_tape_open_pulled(&source.tape, wh_layer_label(layer), wh_unwrap_pull, NULL, layer);
    wh_status status = WH_OK;
    for (; status == WH_OK && at < links->all.count &&
           compare_target_to(all[at], layer->joined, name) == 0;
         at++)
        if (is_wanted(all[at]) && turn < all[at]->turn)
            status = store_link(layer, all[at], &source);
    wh_tape_free(&source.tape);
    return status;
}

void wh_links_report(const wh_links *links, const wh_layer *layer, const char *why)
{
    for (size_t i = 0; i < links->all.count; i++) {
        const wh_link *const link = links->all.items[i];
        if (is_wanted(link) && !link->is_stored)
            wh_input_warn(layer->input, wh_layer_label(layer),
                          "%.400s: skipped, since it is a hard link to %.400s, %s",
                          link->member.path, link->target, why);
    }
}
