/* An extraction looks through all names and loads its segments anew. This keeps both. */
#include "read/hosted.h"

#include "base/hash.h"
#include "base/names.h"
#include "base/sort.h"
#include "read/feed.h"
#include "read/selection.h"

#include <stdlib.h>

enum {
    PART_BYTES = 1 << 20,
    /* Names come in any order, so the segments read last stay loaded while they fit in this. */
    KEPT_BYTES = 64 << 20,
    BYTES_A_SYMBOL = 32, /* beside its text */
    BYTES_A_PIECE = sizeof(wh_piece_entry)
};

struct wh_texts {
    wh_archive *archive;
    wh_reader reader;
    wh_document_ids ids;
    WH_ARRAY(wh_keyed) names;    /* their hashes, with places in `ids` */
    WH_ARRAY(wh_segment *) kept; /* the oldest first */
    uint64_t kept_bytes;
    wh_kept_document found;
    wh_buffer stored;
};

static uint64_t hash_of(const char *name)
{
    return wh_hash(name, strlen(name), 0);
}

static wh_status note_document(void *context, const wh_document_row *row)
{
    wh_texts *const texts = context;
    WH_TRY(WH_PUSH(texts->names, (wh_keyed){hash_of(row->about.name), (uint32_t)texts->ids.count}));
    return WH_PUSH(texts->ids, row->about.id);
}

wh_status wh_texts_new(wh_archive *archive, wh_texts **out)
{
    WH_TRY(wh_archive_require_whole(archive));
    wh_texts *const texts = calloc(1, sizeof *texts);
    if (!texts) return wh_fail_nomem();
    texts->archive = archive;
    texts->reader = wh_reader_for(archive, 0);
    wh_status status = wh_documents_scan(archive->db, &archive->catalog.root, note_document, texts);
    if (status == WH_OK) status = wh_sort_keyed(texts->names.items, texts->names.count);
    if (status == WH_OK)
        *out = texts;
    else
        wh_texts_free(texts);
    return status;
}

void wh_texts_free(wh_texts *texts)
{
    if (!texts) return;
    wh_reader_close(&texts->reader);
    for (size_t i = 0; i < texts->kept.count; i++) wh_segment_release(texts->kept.items[i]);
    free((void *)texts->kept.items);
    free(texts->ids.items);
    free(texts->names.items);
    wh_document_forget(&texts->found);
    wh_buffer_free(&texts->stored);
    free(texts);
}

static size_t depth_of(const char *name)
{
    size_t depth = 0;
    for (; *name; name++) depth += name[0] != '/' && (name[1] == '/' || name[1] == '\0');
    return depth;
}

/* For a name that is not spelled as any is stored. */
static wh_status find_slowly(wh_texts *texts, const char *name)
{
    wh_db *const db = texts->archive->db;
    wh_document_ids ids = {0};
    wh_status status =
        wh_select_documents(db, &texts->archive->catalog.root, &name, 1, false, &ids);
    bool is_document = false;
    for (size_t i = 0; status == WH_OK && !is_document && i < ids.count; i++) {
        status = wh_document_read(db, ids.items[i], &texts->found);
        is_document = status == WH_OK &&
                      depth_of(texts->found.row.about.name) == depth_of(wh_name_of_path(name));
    }
    free(ids.items);
    if (status != WH_OK || is_document) return status;
    return wh_fail(WH_ERR_ARGUMENT, "%s: is a folder; name one of its documents", name);
}

static wh_status find(wh_texts *texts, const char *given)
{
    const char *const name = wh_name_of_path(given);
    const wh_keyed *const names = texts->names.items;
    const uint64_t hash = hash_of(name);
    size_t at = 0;
    WH_PARTITION_POINT(at, texts->names.count, names[at].key < hash);
    for (; at < texts->names.count && names[at].key == hash; at++) {
        WH_TRY(
            wh_document_read(texts->archive->db, texts->ids.items[names[at].value], &texts->found));
        if (strcmp(texts->found.row.about.name, name) == 0) return WH_OK;
    }
    return find_slowly(texts, given);
}

static uint64_t loaded_bytes(const wh_segment *segment)
{
    const wh_segment_row *const row = segment->row;
    return row->symbol_bytes + row->symbols * BYTES_A_SYMBOL + row->documents * BYTES_A_PIECE;
}

static wh_status keep_segment_in_hand(wh_texts *texts)
{
    const size_t index = texts->reader.segment->index;
    if (texts->archive->slots[index].holders > 1) return WH_OK;
    WH_TRY(WH_RESERVE(texts->kept, texts->kept.count + 1));
    wh_segment **const kept = texts->kept.items;
    WH_TRY(wh_segment_hold(&texts->reader.access, index, &kept[texts->kept.count]));
    texts->kept_bytes += loaded_bytes(kept[texts->kept.count++]);
    while (texts->kept_bytes > KEPT_BYTES) {
        texts->kept_bytes -= loaded_bytes(kept[0]);
        wh_segment_release(kept[0]);
        memmove((void *)kept, (const void *)(kept + 1), --texts->kept.count * sizeof(wh_segment *));
    }
    return WH_OK;
}

static wh_status copy_text(wh_texts *texts, wh_stream_range range, bool cr_lines, wh_write_fn write,
                           void *context)
{
    wh_buffer *const text = &texts->stored;
    texts->reader.reads_ahead = range.end - range.start > PART_BYTES;
    for (uint64_t at = range.start, end; at < range.end; at = end) {
        end = WH_MIN(at + PART_BYTES, range.end);
        text->len = 0;
        WH_TRY(wh_reader_read(&texts->reader, at, end, text));
        if (cr_lines) wh_replace_bytes(text->bytes, text->len, '\n', '\r');
        WH_TRY(write(context, text->bytes, text->len));
    }
    return WH_OK;
}

wh_status wh_texts_read(wh_texts *texts, const char *name, wh_write_fn write, void *context)
{
    WH_TRY(find(texts, name));
    const wh_document_row *const row = &texts->found.row;
    wh_extent extent;
    WH_TRY(wh_reader_find_document(&texts->reader, row, &extent));
    WH_TRY(keep_segment_in_hand(texts));
    return copy_text(texts, (wh_stream_range){extent.start, extent.start + row->text_bytes},
                     row->cr_lines, write, context);
}
