#include "input/expand/member.h"

#include "base/name_path.h"
#include "input/expand/unwrap.h"

#include <inttypes.h>
#include <strings.h>

wh_member wh_member_of(const wh_layer *layer, struct archive_entry *entry, const char *path)
{
    const wh_decoders *const api = layer->api;
    return (wh_member){path, api->archive_entry_mode(entry), api->archive_entry_mtime(entry),
                       (uint32_t)api->archive_entry_mtime_nsec(entry)};
}

/* An exclude also prunes the folders of a member's own path, as it would on disk. */
static bool is_excluded(wh_layer *layer, size_t own_len)
{
    const wh_name_filter *const filter = &layer->input->options->filter;
    if (filter->exclude_count == 0) return false;
    char *const name = (char *)layer->name.bytes;
    bool excluded = wh_name_filter_excludes(filter, name);
    for (char *slash = strchr(name + layer->name.len - own_len, '/'); slash && !excluded;
         slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        excluded = wh_name_filter_excludes(filter, name);
        *slash = '/';
    }
    return excluded;
}

/* Members go beside their container. But those of a zip that is a document, such as an .epub or a
 * .docx, go below its name, since every such document uses the same few paths. */
wh_status wh_name_member(wh_layer *layer, const char *path)
{
    const char *const name = layer->item->source.name, *const slash = strrchr(name, '/');
    const char *const base = slash ? slash + 1 : name, *const dot = strrchr(base, '.');
    const char *const own = wh_name_of_path(path);
    const bool is_document =
        layer->container == WH_CONTAINER_ZIP && dot && strcasecmp(dot, ".zip") != 0;
    layer->name.len = layer->label.len = layer->origin.len = layer->place.len = 0;
    WH_TRY(wh_buffer_printf(&layer->label, "%s: %s", wh_layer_label(layer), path));
    WH_TRY(wh_buffer_printf(&layer->origin, "%s", layer->item->place));
    if (layer->joined) WH_TRY(wh_buffer_printf(&layer->origin, ".~%" PRIu64 "~", layer->joined));
    WH_TRY(wh_buffer_printf(&layer->place, "%s/%s", wh_string_in(&layer->origin), own));
    WH_TRY(is_document ? wh_buffer_printf(&layer->name, "%s/%s", name, own)
                       : wh_buffer_printf(&layer->name, "%.*s%s", (int)(base - name), name, own));
    return is_excluded(layer, strlen(own)) ? WH_DONE : WH_OK;
}

static wh_source source_of(const wh_layer *layer, const wh_member *member)
{
    wh_source source = layer->item->source;
    source.name = wh_string_in(&layer->name);
    source.mode = member->mode & (S_ISDIR(member->mode) ? 01777 : 0777);
    source.mtime_seconds = member->mtime_seconds;
    source.mtime_nanoseconds = member->mtime_nanoseconds;
    source.origin = wh_string_in(&layer->origin);
    source.member_bytes = strlen(wh_name_of_path(member->path));
    source.tar = layer->tar;
    return source;
}

wh_status wh_take_member(wh_layer *layer, const wh_member *member, wh_pull_fn pull, void *context)
{
    const wh_item item = {.source = source_of(layer, member), .place = wh_string_in(&layer->place)};
    return wh_layer_take(layer, item, pull, context, NULL);
}

static wh_status take_folder(const wh_layer *layer, const wh_member *member)
{
    wh_met_folder folder = {source_of(layer, member), .is_wanted = layer->item->is_included};
    folder.is_wanted |= layer->input->options->filter.include_count == 0;
    /* Some writers of zips give a folder the mode of a file, or none. */
    if (!(folder.source.mode & S_IXUSR))
        folder.source.mode |= S_IRWXU | (folder.source.mode & 0044) >> 2;
    return wh_input_note_folder(layer->input, &folder);
}

bool wh_names_a_file(const char *path)
{
    const char *const name = wh_name_of_path(path), *const slash = strrchr(name, '/');
    const char *const base = slash ? slash + 1 : name;
    return *base && strcmp(base, ".") != 0;
}

wh_status wh_take_entry(wh_layer *layer, struct archive_entry *entry, const char *path,
                        const char *complaint)
{
    const wh_member member = wh_member_of(layer, entry, path);
    const bool is_folder = S_ISDIR(member.mode);
    if (is_folder && path && !*wh_name_of_path(path)) return WH_OK;
    if (!path || (!is_folder && !wh_names_a_file(path)))
        return wh_fail(WH_ERR_CORRUPT, "%.1000s: a member has no usable name; extract it first",
                       wh_layer_label(layer));
    const wh_status named = wh_name_member(layer, path);
    if (named != WH_OK) return named == WH_DONE ? WH_OK : named;
    const char *const label = wh_string_in(&layer->label);
    if (complaint)
        wh_input_warn(layer->input, label, "a part of its header is left out (%s)", complaint);
    const bool has_bytes = layer->api->archive_entry_size(entry) > 0;
    if (is_folder && has_bytes && layer->container != WH_CONTAINER_TAR)
        wh_input_warn(layer->input, label, "its bytes are left out, since it is named as a folder");
    if (is_folder) return take_folder(layer, &member);
    if (!S_ISREG(member.mode)) {
        if (layer->item->is_included ||
            wh_name_filter_accepts(&layer->input->options->filter, wh_string_in(&layer->name)))
            wh_input_skip_special(layer->input, label, member.mode);
        return WH_OK;
    }
    if (layer->api->archive_entry_is_encrypted(entry))
        return wh_fail(WH_ERR_ARGUMENT,
                       "%.1000s: encrypted, so it cannot be expanded; extract it first", label);
    return wh_take_member(layer, &member, wh_unwrap_pull, layer);
}
