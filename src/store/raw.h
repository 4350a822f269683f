/* An archive below its tables: the bytes of its file, and rows that were found in them. This is
 * what parity and repair need. */
#ifndef WH_STORE_RAW_H
#define WH_STORE_RAW_H

#include "store/database.h"
#include "store/values.h"

#define WH_SECTOR_BYTES 4096U

/* For the status of opening an archive. */
static inline bool wh_may_be_damage(wh_status status)
{
    return status == WH_ERR_CORRUPT || status == WH_ERR_TRUNCATED || status == WH_ERR_NOT_ARCHIVE;
}

/* As wh_db_open_to_read(), but a file that SQLite rejects is opened too, only for its bytes. */
wh_status wh_db_open_damaged(const char *path, uint32_t wait_ms, wh_db **out);
/* Bytes past the end read as zeros, and so does a sector that the device cannot read. */
wh_status wh_db_read_file(const wh_db *db, uint64_t offset, uint8_t *bytes, size_t len);

/* The format that the header gives, or 0 if that is no archive's. It fails for a newer one. */
wh_status wh_db_stated_format(const wh_db *db, uint32_t *format);

/* Writes what the open transaction has changed to the file, all but the first page. */
wh_status wh_db_flush(wh_db *db);
/* If so, the file lacks the latest changes. */
bool wh_db_has_log(const wh_db *db);

/* From now on, a segment may be larger than the file. If `is_lenient`, data is also read though it
 * fails its checksum, and a document's row without its details. Only the digest can then tell
 * whether a document is right. */
void wh_db_expect_gaps(wh_db *db, bool is_lenient);
bool wh_db_has_gaps(const wh_db *db);

/* A row as SQLite lays it out: its columns in the order of the schema, the id first. */
typedef struct wh_raw_row {
    wh_value values[WH_MAX_COLUMNS + 4];
    size_t count;
} wh_raw_row;

/* The table that a row belongs to by its shape and checksum, or else WH_TABLES. If the checksum has
 * lost some low bits to a cut, it is judged by the others, and made whole. */
wh_table_id wh_identify_row(wh_raw_row *row, uint32_t lost_bits);
uint64_t wh_raw_checksum(wh_table_id table, const wh_raw_row *row);

/* Keeps the row that is there, if its id is taken. */
wh_status wh_put_raw_row(wh_db *db, wh_table_id table, const wh_raw_row *row);
/* Of those whose ids are from `first` to below `end`. */
wh_status wh_count_data_rows(wh_db *db, uint64_t first, uint64_t end, uint64_t *count);

#endif
