#include "store/overlay.h"

#include "base/bytes.h"
#include "base/sort.h"
#include "store/btree.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* Numbers in both files are of 32 bits, and big-endian. */
enum {
    WORD_BYTES = 4
};

/* A journal is runs of records, each run behind a header that fills a sector. A record is a page's
 * number, its old bytes, and a checksum. */
enum {
    JOURNAL_RECORDS_AT = 8,
    JOURNAL_NONCE_AT = 12,
    JOURNAL_PAGES_AT = 16,
    JOURNAL_SECTOR_AT = 20,
    JOURNAL_PAGE_SIZE_AT = 24,
    JOURNAL_OUTCOME_AT = 32,
    JOURNAL_HEADER_BYTES = 40,
    JOURNAL_CHECKSUM_STRIDE = 200
};

/* A log is a header, then frames: each a header of its own and a page's new bytes. */
enum {
    LOG_MAGIC = 0x377f0682, /* plus 1 if its checksums read big-endian words */
    LOG_PAGE_SIZE_AT = 8,
    LOG_SALT_AT = 16,
    LOG_CHECKSUM_AT = 24,
    LOG_HEADER_BYTES = 32,
    FRAME_PAGES_AT = 4, /* of the database, in the last frame of a transaction; else 0 */
    FRAME_SALT_AT = 8,
    FRAME_CHECKSUM_AT = 16,
    FRAME_HEADER_BYTES = 24,
    SALT_BYTES = 8
};

static bool is_size(uint32_t bytes, uint32_t least)
{
    return bytes >= least && bytes <= WH_MAX_PAGE_BYTES && (bytes & (bytes - 1)) == 0;
}

/* WH_DONE if the file ends first. */
static wh_status read_part(const wh_overlay *overlay, uint64_t offset, size_t len, wh_buffer *part)
{
    WH_TRY(wh_buffer_reserve(part, len));
    const ssize_t got = pread(overlay->fd, part->bytes, len, (off_t)offset);
    if (got < 0) return wh_fail_system(overlay->name, "read", errno);
    return (size_t)got == len ? WH_OK : WH_DONE;
}

static wh_status take_record(wh_overlay *overlay, uint32_t nonce, uint64_t *at, wh_buffer *part)
{
    const uint32_t page_bytes = overlay->page_bytes;
    WH_TRY(read_part(overlay, *at, page_bytes + 2 * WORD_BYTES, part));
    const wh_overlay_page page = {wh_load_be32(part->bytes), *at + WORD_BYTES};
    const uint8_t *const old = part->bytes + WORD_BYTES;
    uint32_t checksum = nonce;
    for (uint32_t back = JOURNAL_CHECKSUM_STRIDE; back < page_bytes;
         back += JOURNAL_CHECKSUM_STRIDE)
        checksum += old[page_bytes - back];
    if (page.number == 0 || checksum != wh_load_be32(old + page_bytes)) return WH_DONE;
    *at += page_bytes + 2 * WORD_BYTES;
    return WH_PUSH(overlay->pages, page);
}

static wh_status walk_journal(wh_overlay *overlay, wh_buffer *part)
{
    static const uint8_t magic[] = {WH_JOURNAL_START, 0xd5, 0x05, 0xf9, 0x20, 0xa1, 0x63, 0xd7};
    uint64_t sector = 0;
    for (uint64_t at = 0;; at = (at + sector - 1) / sector * sector) {
        WH_TRY(read_part(overlay, at, JOURNAL_HEADER_BYTES, part));
        const uint8_t *const header = part->bytes;
        if (memcmp(header, magic, sizeof magic) != 0) return WH_DONE;
        if (at == 0) {
            const uint32_t page_bytes = wh_load_be32(header + JOURNAL_PAGE_SIZE_AT);
            sector = wh_load_be32(header + JOURNAL_SECTOR_AT);
            if (!is_size(page_bytes, WH_MIN_PAGE_BYTES) ||
                !is_size((uint32_t)sector, JOURNAL_OUTCOME_AT))
                return WH_DONE;
            overlay->page_bytes = page_bytes;
            overlay->file_bytes = (uint64_t)wh_load_be32(header + JOURNAL_PAGES_AT) * page_bytes;
            if (sector > JOURNAL_OUTCOME_AT)
                overlay->outcome = wh_load_le64(header + JOURNAL_OUTCOME_AT);
        }
        const uint32_t nonce = wh_load_be32(header + JOURNAL_NONCE_AT);
        at += sector;
        for (uint32_t left = wh_load_be32(header + JOURNAL_RECORDS_AT); left > 0; left--)
            WH_TRY(take_record(overlay, nonce, &at, part));
    }
}

typedef struct log_checksum {
    bool is_big_endian;
    uint32_t sums[2];
} log_checksum;

static void add_words(log_checksum *checksum, const uint8_t *bytes, size_t len)
{
    for (size_t i = 0; i < len / WORD_BYTES; i++) {
        const uint32_t word = wh_load_be32(bytes + i * WORD_BYTES);
        checksum->sums[i % 2] +=
            (checksum->is_big_endian ? word : __builtin_bswap32(word)) + checksum->sums[1 - i % 2];
    }
}

static bool is_stored_at(const log_checksum *checksum, const uint8_t *bytes)
{
    return checksum->sums[0] == wh_load_be32(bytes) &&
           checksum->sums[1] == wh_load_be32(bytes + WORD_BYTES);
}

/* `*committed` counts the pages up to the end of the last whole transaction. */
static wh_status walk_log(wh_overlay *overlay, wh_buffer *part, size_t *committed)
{
    WH_TRY(read_part(overlay, 0, LOG_HEADER_BYTES, part));
    const uint32_t magic = wh_load_be32(part->bytes),
                   page_bytes = wh_load_be32(part->bytes + LOG_PAGE_SIZE_AT);
    log_checksum checksum = {.is_big_endian = magic & 1};
    add_words(&checksum, part->bytes, LOG_CHECKSUM_AT);
    if ((magic & ~1U) != LOG_MAGIC || !is_size(page_bytes, WH_MIN_PAGE_BYTES) ||
        !is_stored_at(&checksum, part->bytes + LOG_CHECKSUM_AT))
        return WH_DONE;
    uint8_t salt[SALT_BYTES];
    memcpy(salt, part->bytes + LOG_SALT_AT, sizeof salt);
    for (uint64_t at = LOG_HEADER_BYTES;; at += FRAME_HEADER_BYTES + page_bytes) {
        WH_TRY(read_part(overlay, at, FRAME_HEADER_BYTES + page_bytes, part));
        const uint8_t *const frame = part->bytes;
        add_words(&checksum, frame, FRAME_SALT_AT);
        add_words(&checksum, frame + FRAME_HEADER_BYTES, page_bytes);
        if (wh_load_be32(frame) == 0 || memcmp(frame + FRAME_SALT_AT, salt, sizeof salt) != 0 ||
            !is_stored_at(&checksum, frame + FRAME_CHECKSUM_AT))
            return WH_DONE;
        WH_TRY(WH_PUSH(overlay->pages,
                       (wh_overlay_page){wh_load_be32(frame), at + FRAME_HEADER_BYTES}));
        if (wh_load_be32(frame + FRAME_PAGES_AT) == 0) continue;
        overlay->page_bytes = page_bytes;
        overlay->file_bytes = (uint64_t)wh_load_be32(frame + FRAME_PAGES_AT) * page_bytes;
        *committed = overlay->pages.count;
    }
}

/* Of two copies of a page the later one counts, so it goes first. */
static int compare_pages(const void *a, const void *b)
{
    const wh_overlay_page *const left = a, *const right = b;
    if (left->number != right->number) return left->number < right->number ? -1 : 1;
    return (left->offset < right->offset) - (left->offset > right->offset);
}

static wh_status finish(wh_overlay *overlay, wh_buffer *part, wh_status status)
{
    wh_buffer_free(part);
    if (overlay->pages.count > 0)
        qsort(overlay->pages.items, overlay->pages.count, sizeof(wh_overlay_page), compare_pages);
    return status == WH_DONE ? WH_OK : status;
}

wh_status wh_overlay_load_journal(wh_overlay *overlay)
{
    wh_buffer part = {0};
    return finish(overlay, &part, walk_journal(overlay, &part));
}

wh_status wh_overlay_load_log(wh_overlay *overlay)
{
    wh_buffer part = {0};
    size_t committed = 0;
    const wh_status status = walk_log(overlay, &part, &committed);
    overlay->pages.count = committed;
    return finish(overlay, &part, status);
}

int wh_overlay_read(const wh_overlay *overlay, sqlite3_file *file, uint8_t *bytes, size_t len,
                    uint64_t offset)
{
    const wh_overlay_page *const pages = overlay->pages.items;
    for (size_t part; len > 0; bytes += part, offset += part, len -= part) {
        const uint64_t number = offset / overlay->page_bytes + 1,
                       skip = offset % overlay->page_bytes;
        part = (size_t)WH_MIN(len, overlay->page_bytes - skip);
        size_t at = 0;
        WH_PARTITION_POINT(at, overlay->pages.count, pages[at].number < number);
        if (at < overlay->pages.count && pages[at].number == number) {
            if (pread(overlay->fd, bytes, part, (off_t)(pages[at].offset + skip)) != (ssize_t)part)
                return SQLITE_IOERR_READ;
            continue;
        }
        /* Past the end of the file this gives zeros, as growing it would. */
        const int code = file->pMethods->xRead(file, bytes, (int)part, (sqlite3_int64)offset);
        if (code != SQLITE_OK && code != SQLITE_IOERR_SHORT_READ) return code;
    }
    return SQLITE_OK;
}

void wh_journal_note_outcome(const char *journal, uint64_t root_checksum)
{
    uint8_t bytes[sizeof root_checksum];
    wh_store_le64(bytes, root_checksum);
    const int fd = open(journal, O_WRONLY | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0) return;
    const ssize_t written = pwrite(fd, bytes, sizeof bytes, JOURNAL_OUTCOME_AT);
    (void)written;
    close(fd);
}
