#include "input/expand/container.h"

#include "base/bytes.h"

#include <ctype.h>
#include <strings.h>

enum {
    TAR_SUM_AT = 148,
    TAR_SUM_BYTES = 8,
    XZ_HEADER_BYTES = 12,
    XZ_FILTER_LZMA2 = 0x21,
    LZMA_HEADER_BYTES = 13,
    SKIPPABLE_HEADER_BYTES = 8
};

#define MAGIC(bytes) .magic = (bytes), .len = sizeof(bytes) - 1

/* A magic that is too short to trust has a further test in fits(). */
static const struct kind {
    const char *name, *magic;
    size_t len, at;
} kinds[WH_CONTAINERS] = {[WH_CONTAINER_NONE] = {"plain", MAGIC("")},
                          [WH_CONTAINER_GZIP] = {"gzip", MAGIC("\x1f\x8b\x08")},
                          [WH_CONTAINER_ZSTD] = {"zstd", MAGIC("\x28\xb5\x2f\xfd")},
                          [WH_CONTAINER_XZ] = {"xz", MAGIC("\3757zXZ\0")},
                          [WH_CONTAINER_BZIP2] = {"bzip2", MAGIC("BZh")},
                          [WH_CONTAINER_LZ4] = {"lz4", MAGIC("\x04\x22\x4d\x18")},
                          [WH_CONTAINER_LZIP] = {"lzip", MAGIC("LZIP\1")},
                          [WH_CONTAINER_LZMA] = {"lzma", MAGIC("\x5d\0\0")},
                          [WH_CONTAINER_COMPRESS] = {"compress", MAGIC("\x1f\x9d")},
                          [WH_CONTAINER_TAR] = {"tar", MAGIC("")},
                          [WH_CONTAINER_ZIP] = {"zip", MAGIC("PK")},
                          [WH_CONTAINER_7Z] = {"7z", MAGIC("7z\xbc\xaf\x27\x1c")},
                          [WH_CONTAINER_RAR] = {"RAR", MAGIC("Rar!\x1a\x07")},
                          [WH_CONTAINER_CAB] = {"cabinet", MAGIC("MSCF\0\0\0\0")},
                          [WH_CONTAINER_CPIO] = {"cpio", MAGIC("07070")},
                          [WH_CONTAINER_AR] = {"Debian package or ar", MAGIC("!<arch>\n")},
                          [WH_CONTAINER_RPM] = {"Red Hat package", MAGIC("\xed\xab\xee\xdb")},
                          [WH_CONTAINER_XAR] = {"xar", MAGIC("xar!\0")},
                          [WH_CONTAINER_ISO] = {"CD image", MAGIC("\1CD001\1"), .at = 32768},
                          [WH_CONTAINER_SQUASHFS] = {"SquashFS", MAGIC("\4\0\0\0"), .at = 28},
                          [WH_CONTAINER_LZOP] = {"lzop", MAGIC("\x89LZO\0")},
                          [WH_CONTAINER_SNAPPY] = {"Snappy", MAGIC("\xff\6\0\0sNaPpY")},
                          [WH_CONTAINER_LEGACY_LZ4] = {"legacy lz4", MAGIC("\x02\x21\x4c\x18")}};

#define HAS_AT(start, at, magic) has_at(start, at, magic, sizeof(magic) - 1)

static bool has_at(wh_chunk start, size_t at, const char *magic, size_t len)
{
    return start.len >= at + len && memcmp(start.bytes + at, magic, len) == 0;
}

/* The oldest tar format has no magic, but every one has this checksum. */
static bool is_tar(wh_chunk start)
{
    if (start.len < WH_TAR_BLOCK_BYTES) return false;
    const uint8_t *digit = start.bytes + TAR_SUM_AT, *const end = digit + TAR_SUM_BYTES;
    uint32_t stated = 0, sum = ' ' * TAR_SUM_BYTES;
    while (digit < end && *digit == ' ') digit++;
    for (; digit < end && *digit >= '0' && *digit <= '7'; digit++)
        stated = stated * 8 + (uint32_t)(*digit - '0');
    if (stated < sum || !memchr(start.bytes, 0, WH_TAR_BLOCK_BYTES)) return false;
    for (size_t i = 0; i < WH_TAR_BLOCK_BYTES; i++)
        if (i < TAR_SUM_AT || i >= TAR_SUM_AT + TAR_SUM_BYTES) sum += start.bytes[i];
    return sum == stated;
}

/* The header has no magic: only the usual settings, a dictionary of 2^n or 3 * 2^n bytes, and a
 * size that is unknown or likely. The coded data starts with a zero. */
static bool is_lzma(wh_chunk start)
{
    if (start.len <= LZMA_HEADER_BYTES || start.bytes[LZMA_HEADER_BYTES] != 0) return false;
    const uint32_t dictionary = (uint32_t)wh_load_le64(start.bytes + 1);
    const uint64_t size = wh_load_le64(start.bytes + 5);
    return dictionary > 0 && dictionary >> __builtin_ctz(dictionary) <= 3 &&
           (size == UINT64_MAX || (size > 0 && size >> 38 == 0));
}

static bool is_cpio(wh_chunk start)
{
    const size_t digits = 76; /* of the shortest header in text */
    if (start.len < digits) return false;
    for (size_t i = 0; i < digits; i++)
        if (!isxdigit(start.bytes[i])) return false;
    return memchr(start.bytes, 0, WH_MIN(start.len, WH_TAR_BLOCK_BYTES));
}

static bool fits(wh_container container, wh_chunk start)
{
    const struct kind *const kind = &kinds[container];
    if (!has_at(start, kind->at, kind->magic, kind->len)) return false;
    switch (container) {
    case WH_CONTAINER_BZIP2: return HAS_AT(start, 4, "1AY&SY") || HAS_AT(start, 4, "\x17rE8P\x90");
    case WH_CONTAINER_LZMA: return is_lzma(start);
    case WH_CONTAINER_COMPRESS: /* block mode, and codes of up to 9 to 16 bits */
        return start.len > 2 && start.bytes[2] >= 0x89 && start.bytes[2] <= 0x90;
    case WH_CONTAINER_TAR: return is_tar(start);
    case WH_CONTAINER_ZIP: /* a member, the end, or one of two marks of a zip meant to be split */
        return HAS_AT(start, 2, "\3\4") || HAS_AT(start, 2, "\5\6") ||
               HAS_AT(start, 2, "\7\bPK\3\4") || HAS_AT(start, 2, "00PK\3\4");
    case WH_CONTAINER_CPIO: return is_cpio(start);
    case WH_CONTAINER_SQUASHFS: return HAS_AT(start, 0, "hsqs");
    default: return true;
    }
}

static bool is_skippable(wh_chunk bytes, size_t at)
{
    return HAS_AT(bytes, at + 1, "\x2a\x4d\x18") && bytes.bytes[at] >> 4 == 5;
}

uint64_t wh_skippable_bytes(wh_chunk start)
{
    uint64_t at = 0;
    while (at + SKIPPABLE_HEADER_BYTES <= start.len && is_skippable(start, (size_t)at))
        at += SKIPPABLE_HEADER_BYTES + (wh_load_le64(start.bytes + at) >> 32);
    return at;
}

wh_container wh_container_of(wh_chunk start)
{
    if (is_tar(start)) return WH_CONTAINER_TAR; /* whose first name may be any magic */
    const uint64_t skipped = wh_skippable_bytes(start);
    if (skipped > 0) {
        if (skipped + SKIPPABLE_HEADER_BYTES > start.len)
            return start.len == WH_CHUNK_BYTES ? WH_CONTAINER_ZSTD : WH_CONTAINER_NONE;
        const wh_chunk rest = {start.bytes + skipped, start.len - (size_t)skipped};
        if (fits(WH_CONTAINER_LZ4, rest)) return WH_CONTAINER_LZ4;
        return fits(WH_CONTAINER_ZSTD, rest) ? WH_CONTAINER_ZSTD : WH_CONTAINER_NONE;
    }
    for (int kind = WH_CONTAINER_NONE + 1; kind < WH_CONTAINERS; kind++)
        if (fits((wh_container)kind, start)) return (wh_container)kind;
    return WH_CONTAINER_NONE;
}

const char *wh_container_name(wh_container container)
{
    return kinds[container].name;
}

bool wh_resembles_frame(wh_container container, wh_chunk bytes)
{
    const struct kind *const kind = &kinds[container];
    const size_t len = WH_MIN(kind->len, bytes.len);
    size_t same = 0;
    for (size_t i = 0; i < len; i++) same += bytes.bytes[i] == (uint8_t)kind->magic[i];
    if (len > 0 && same + (len > 2) >= len) return true;
    /* A skippable frame's start may be cut by the end of the chunk. */
    return container == WH_CONTAINER_ZSTD && len > 0 && bytes.bytes[0] >> 4 == 5 &&
           memcmp(bytes.bytes + 1, "\x2a\x4d\x18", len - 1) == 0;
}

bool wh_holds_frame(wh_container container, wh_chunk bytes)
{
    return memmem(bytes.bytes, bytes.len, kinds[container].magic, kinds[container].len);
}

bool wh_is_all_zeros(wh_chunk bytes)
{
    return bytes.len == 0 ||
           (!bytes.bytes[0] && !memcmp(bytes.bytes, bytes.bytes + 1, bytes.len - 1));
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

uint64_t wh_container_memory(wh_container container, wh_chunk start)
{
    if (container == WH_CONTAINER_XZ) return xz_memory(wh_cursor_over(start.bytes, start.len));
    if (container == WH_CONTAINER_LZMA)
        return WH_MIN((uint32_t)wh_load_le64(start.bytes + 1), wh_load_le64(start.bytes + 5));
    const size_t dictionary_log_at = 5;
    if (container == WH_CONTAINER_LZIP && start.len > dictionary_log_at)
        return UINT64_C(1) << (start.bytes[dictionary_log_at] & 31);
    return 0;
}

size_t wh_uncompressed_name_len(const char *name)
{
    static const char *const suffixes[] = {".gz",  ".zst", ".zstd", ".xz", ".bz2",
                                           ".lz4", ".lz",  ".lzma", ".Z"};
    const char *const slash = strrchr(name, '/'), *const base = slash ? slash + 1 : name;
    const char *const dot = strrchr(base, '.');
    /* What is left must be a name: not nothing, "." or "..". */
    if (dot && strspn(base, ".") < (size_t)(dot - base))
        for (size_t i = 0; i < WH_COUNT(suffixes); i++)
            if (strcasecmp(dot, suffixes[i]) == 0) return (size_t)(dot - name);
    return strlen(name);
}

bool wh_is_named_as_container(const char *name)
{
    static const char *const others[] = {".tar", ".tgz", ".txz", ".tbz2", ".zip", ".7z", ".br"};
    const char *const dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < WH_COUNT(others); i++)
        if (strcasecmp(dot, others[i]) == 0) return true;
    return name[wh_uncompressed_name_len(name)] != '\0';
}
