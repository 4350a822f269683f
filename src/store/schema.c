#include "store/schema.h"

#include "store/folders.h"

#include <stdio.h>
#include <string.h>

/* A later format only adds tables and columns, so raising an archive rewrites no row. */
typedef struct table {
    uint32_t since; /* the first format that has it */
    const char *sql;
    const char *added_in_2[2]; /* columns, which go last */
    bool is_optional; /* it is made when it gets its first row, since an empty table takes a page */
} table;

/* This text, comments too, is part of the format. */
static const table tables[WH_TABLES] = {
    {.since = 1,
     .sql = "CREATE TABLE archive( -- one row; wordhuff's docs/format.md explains this file\n"
            " id INTEGER PRIMARY KEY,\n"
            " level INT, -- 0 default, 1 fast, 2 best\n"
            " documents INT, original_bytes INT, segments INT,\n"
            " next_document INT, next_segment INT, next_row INT, -- ids are never reused\n"
            " documents_sum INT, segments_sum INT, -- of those rows' checksums\n"
            " checksum INT)"},

    {.since = 1,
     .sql = "CREATE TABLE documents( -- in archive order\n"
            " id INTEGER PRIMARY KEY, name TEXT, size INT, mode INT, mtime INT, mtime_ns INT,\n"
            " encoding TEXT,\n"
            " flags INT, -- 1 byte-order mark, 2 lines end in CR\n"
            " text_bytes INT, lines INT, words INT,\n"
            " digest INT, -- XXH3 of the original\n"
            " checksum INT)"},

    {.since = 1,
     .sql = "CREATE TABLE segments( -- text under one vocabulary and code\n"
            " id INTEGER PRIMARY KEY,\n"
            " first_row INT, stored_bytes INT, directory_bytes INT, -- in data\n"
            " first_document INT, documents INT, text_bytes INT, lines INT,\n"
            " symbols INT, symbol_bytes INT, -- all spelled out\n"
            " icu INT, unicode INT, locale TEXT, -- the word rules\n"
            " removed BLOB, -- a bit for each document\n"
            " codes_sum INT, checksum INT)"},

    {.since = 1,
     .sql = "CREATE TABLE codes( -- canonical Huffman codes: consecutive from first_code\n"
            " id INTEGER PRIMARY KEY, segment INT,\n"
            " length INT, -- 0: no code, only inside phrases\n"
            " tokens INT, phrases INT, first_code TEXT, checksum INT)",
     .added_in_2 = {"passages INT DEFAULT 0", "copies INT DEFAULT 0"}},

    {.since = 1,
     .sql = "CREATE TABLE data( -- coded text, vocabulary and index\n"
            " id INTEGER PRIMARY KEY, bytes BLOB)"},
    {.since = 2,
     .sql = "CREATE TABLE folders( -- that are empty, or whose mode is not 0755\n"
            " id INTEGER PRIMARY KEY, path TEXT, mode INT, empty INT, mtime INT, mtime_ns INT,\n"
            " sum INT, -- in the last row, of the others' checksums\n"
            " checksum INT)"},

    {.since = 2,
     .sql = "CREATE TABLE details( -- of the documents whose flags / 256 is the id\n"
            " id INTEGER PRIMARY KEY,\n"
            " origin TEXT, -- the container that they came out of\n"
            " prefix INT, -- how many first bytes of their names they did not have there\n"
            " exceptions BLOB, -- to their encoding\n"
            " checksum INT)"},

    {.since = 2,
     .sql = "CREATE TABLE parity(id INTEGER PRIMARY KEY, bytes BLOB, checksum INT)",
     .is_optional = true}};

const char *wh_table_name(wh_table_id id, int *len)
{
    const char *const name = tables[id].sql + strlen("CREATE TABLE ");
    *len = (int)strcspn(name, "(");
    return name;
}

wh_table_shape wh_table_shape_of(wh_table_id id)
{
    wh_table_shape shape = {.columns = 1};
    for (const char *at = tables[id].sql; *at; at++) {
        if (at[0] == '-' && at[1] == '-') at = strchr(at, '\n');
        shape.columns += *at == ',';
    }
    for (size_t i = 0; i < WH_COUNT(tables[id].added_in_2); i++)
        shape.later_columns += tables[id].added_in_2[i] != NULL;
    return shape;
}

wh_status wh_db_find_roots(wh_db *db, uint32_t roots[WH_TABLES])
{
    for (wh_table_id id = 0; id < WH_TABLES; id++) {
        int len = 0;
        const char *const name = wh_table_name(id, &len);
        char sql[96];
        snprintf(sql, sizeof sql, "SELECT max(rootpage) FROM sqlite_master WHERE name = '%.*s'",
                 len, name);
        uint64_t root = 0;
        WH_TRY(wh_db_ask(db, sql, &root));
        roots[id] = (uint32_t)root;
    }
    return WH_OK;
}

wh_status wh_schema_add_parity(wh_db *db)
{
    if (db->has_parity) return WH_OK;
    WH_TRY(wh_db_begin_changing(db));
    WH_TRY(wh_db_execute(db, tables[WH_TABLE_PARITY].sql));
    db->has_parity = true;
    return WH_OK;
}

static wh_status add_columns(wh_db *db, const table *changed)
{
    const char *const name = changed->sql + strlen("CREATE TABLE ");
    for (size_t i = 0; i < WH_COUNT(changed->added_in_2) && changed->added_in_2[i]; i++) {
        char sql[128];
        snprintf(sql, sizeof sql, "ALTER TABLE %.*s ADD COLUMN %s", (int)strcspn(name, "("), name,
                 changed->added_in_2[i]);
        WH_TRY(wh_db_execute(db, sql));
    }
    return WH_OK;
}

/* SQLite puts a comma and each added column before the closing bracket. */
static bool is_text_of(const char *sql, const table *ours, uint32_t format)
{
    const size_t len = strlen(ours->sql) - 1;
    if (strncmp(sql, ours->sql, len) != 0) return false;
    sql += len;
    for (size_t i = 0; format >= 2 && i < WH_COUNT(ours->added_in_2) && ours->added_in_2[i]; i++) {
        const size_t added = strlen(ours->added_in_2[i]);
        if (strncmp(sql, ", ", 2) != 0 || strncmp(sql + 2, ours->added_in_2[i], added) != 0)
            return false;
        sql += 2 + added;
    }
    return strcmp(sql, ")") == 0;
}

wh_status wh_schema_raise(wh_db *db, uint32_t format)
{
    for (size_t i = 0; i < WH_COUNT(tables); i++) {
        if (tables[i].since > db->format && tables[i].since <= format && !tables[i].is_optional)
            WH_TRY(wh_db_execute(db, tables[i].sql));
        if (db->format < 2 && format >= 2) WH_TRY(add_columns(db, &tables[i]));
    }
    char sql[40];
    snprintf(sql, sizeof sql, "PRAGMA user_version=%u", format);
    WH_TRY(wh_db_execute(db, sql));
    const bool gains_folders = db->format < 2 && format >= 2;
    db->format = format;
    return gains_folders ? wh_folders_write(db, &(wh_folders){0}) : WH_OK;
}

/* `missing` has a bit for each table that is still expected. */
static bool is_ours(const char *sql, uint32_t format, uint32_t *missing)
{
    for (size_t i = 0; i < WH_COUNT(tables); i++) {
        if (!(*missing >> i & 1) || !is_text_of(sql, &tables[i], format)) continue;
        *missing &= ~(1U << i);
        return true;
    }
    /* ANALYZE leaves these, and they hold no SQL. */
    return strcmp(sql, "CREATE TABLE sqlite_stat1(tbl,idx,stat)") == 0 ||
           strcmp(sql, "CREATE TABLE sqlite_stat4(tbl,idx,neq,nlt,ndlt,sample)") == 0;
}

wh_status wh_schema_check(wh_db *db)
{
    const char *const what = "its schema, which may hold only wordhuff's tables";
    sqlite3_stmt *rows = NULL;
    int code = sqlite3_prepare_v2(db->sqlite, "SELECT sql FROM sqlite_master", -1, &rows, NULL);
    uint32_t missing = 0;
    for (size_t i = 0; i < WH_COUNT(tables); i++)
        missing |= (uint32_t)(tables[i].since <= db->format) << i;
    while (code == SQLITE_OK && (code = sqlite3_step(rows)) == SQLITE_ROW) {
        const char *const sql = (const char *)sqlite3_column_text(rows, 0);
        if (!sql && sqlite3_errcode(db->sqlite) == SQLITE_NOMEM)
            code = SQLITE_NOMEM;
        else
            code = sql && is_ours(sql, db->format, &missing) ? SQLITE_OK : SQLITE_CORRUPT;
    }
    sqlite3_finalize(rows);
    if (code != SQLITE_DONE) return wh_db_fail(db, code, what);
    db->has_parity = db->format > 1 && !(missing >> WH_TABLE_PARITY & 1);
    return (missing & ~(1U << WH_TABLE_PARITY)) == 0 ? WH_OK : wh_fail_damaged(db, what);
}
