#include "input/expand/container.h"

#include "base/bytes.h"

#include <strings.h>

enum {
    TAR_HEADER_BYTES = 512,
    TAR_SUM_AT = 148,
    TAR_SUM_BYTES = 8,
    XZ_HEADER_BYTES = 12,
    XZ_FILTER_LZMA2 = 0x21
};

#define HAS_AT(start, at, magic) has_at(start, at, magic, sizeof(magic) - 1)

static bool has_at(wh_chunk start, size_t at, const char *magic, size_t len)
{
    return start.len >= at + len && memcmp(start.bytes + at, magic, len) == 0;
}

/* The oldest tar format has no magic, but every one has this checksum. */
static bool is_tar(wh_chunk start)
{
    if (start.len < TAR_HEADER_BYTES) return false;
    const uint8_t *digit = start.bytes + TAR_SUM_AT, *const end = digit + TAR_SUM_BYTES;
    uint32_t stated = 0, sum = ' ' * TAR_SUM_BYTES;
    while (digit < end && *digit == ' ') digit++;
    for (; digit < end && *digit >= '0' && *digit <= '7'; digit++)
        stated = stated * 8 + (uint32_t)(*digit - '0');
    if (stated < sum || !memchr(start.bytes, 0, TAR_HEADER_BYTES)) return false;
    for (size_t i = 0; i < TAR_HEADER_BYTES; i++)
        if (i < TAR_SUM_AT || i >= TAR_SUM_AT + TAR_SUM_BYTES) sum += start.bytes[i];
    return sum == stated;
}

/* pzstd puts a skippable frame of four bytes before each real one. */
static size_t zstd_frame_start(wh_chunk start)
{
    return HAS_AT(start, 0, "\x50\x2a\x4d\x18\x04\0\0\0") ? 12 : 0;
}

wh_container wh_container_of(wh_chunk start)
{
    if (is_tar(start)) return WH_CONTAINER_TAR;
    if (HAS_AT(start, 0, "\x1f\x8b\x08")) return WH_CONTAINER_GZIP;
    if (HAS_AT(start, zstd_frame_start(start), "\x28\xb5\x2f\xfd")) return WH_CONTAINER_ZSTD;
    if (HAS_AT(start, 0, "\3757zXZ\0")) return WH_CONTAINER_XZ;
    if (HAS_AT(start, 0, "BZh") && (HAS_AT(start, 4, "1AY&SY") || HAS_AT(start, 4, "\x17rE8P\x90")))
        return WH_CONTAINER_BZIP2;
    if (HAS_AT(start, 0, "PK\3\4") || HAS_AT(start, 0, "PK\5\6")) return WH_CONTAINER_ZIP;
    return WH_CONTAINER_NONE;
}

const char *wh_container_name(wh_container container)
{
    static const char *const names[] = {"plain", "gzip", "zstd", "xz", "bzip2", "tar", "zip"};
    return names[container];
}

bool wh_zip_is_empty(wh_chunk start)
{
    return HAS_AT(start, 0, "PK\5\6\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0");
}

/* The dictionary of the first block. */
static uint64_t xz_memory(wh_cursor in)
{
    const uint8_t *const header = wh_take_bytes(&in, XZ_HEADER_BYTES + 2);
    if (!header || header[XZ_HEADER_BYTES] == 0) return 0;
    const uint32_t flags = header[XZ_HEADER_BYTES + 1];
    if (flags & 0x40) (void)wh_take_varint(&in, UINT64_MAX); /* compressed size */
    const uint64_t size = flags & 0x80 ? wh_take_varint(&in, UINT64_MAX) : UINT64_MAX;
    for (uint32_t i = 0; i <= (flags & 3); i++) {
        const uint64_t filter = wh_take_varint(&in, UINT64_MAX);
        const uint32_t len = wh_take_varint32(&in, 1024);
        const uint8_t *const properties = wh_take_bytes(&in, len);
        if (in.failed || filter != XZ_FILTER_LZMA2 || len != 1 || *properties > 40) continue;
        const uint64_t dictionary = (UINT64_C(2) | (*properties & 1U)) << (*properties / 2 + 11);
        return WH_MIN(dictionary, size);
    }
    return 0;
}

/* The window of the first frame. */
static uint64_t zstd_memory(wh_cursor in)
{
    static const uint8_t id_bytes[] = {0, 1, 2, 4};
    const uint8_t *const header = wh_take_bytes(&in, 18); /* the longest that one can be */
    if (!header) return 0;
    const uint32_t flags = header[4];
    if (!(flags & 0x20)) return (UINT64_C(8) + (header[5] & 7U)) << (7 + (header[5] >> 3));
    /* A single segment has no window but its content, whose size takes 1, 2, 4 or 8 bytes. */
    const uint32_t unused_bits = 64 - (8U << (flags >> 6));
    return wh_load_le64(header + 5 + id_bytes[flags & 3]) << unused_bits >> unused_bits;
}

uint64_t wh_container_memory(wh_container container, wh_chunk start)
{
    wh_cursor in = wh_cursor_over(start.bytes, start.len);
    if (container == WH_CONTAINER_XZ) return xz_memory(in);
    if (container != WH_CONTAINER_ZSTD) return 0;
    (void)wh_take_bytes(&in, zstd_frame_start(start));
    return zstd_memory(in);
}

size_t wh_uncompressed_name_len(const char *name)
{
    static const char *const suffixes[] = {".gz", ".zst", ".zstd", ".xz", ".bz2"};
    const char *const slash = strrchr(name, '/'), *const base = slash ? slash + 1 : name;
    const char *const dot = strrchr(base, '.');
    /* What is left must be a name: not nothing, "." or "..". */
    if (dot && strspn(base, ".") < (size_t)(dot - base))
        for (size_t i = 0; i < WH_COUNT(suffixes); i++)
            if (strcasecmp(dot, suffixes[i]) == 0) return (size_t)(dot - name);
    return strlen(name);
}
