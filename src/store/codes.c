#include "store/codes.h"

#include "store/rows.h"

/* A row's id is its segment's id times this, plus its class. */
#define IDS_A_SEGMENT 32U
_Static_assert(WH_CLASSES <= IDS_A_SEGMENT, "each class needs an id of its own");

enum {
    CODE_ID,
    CODE_SEGMENT,
    CODE_LENGTH,
    CODE_TOKENS,
    CODE_PHRASES,
    CODE_FIRST_CODE,
    CODE_COLUMNS,
    /* Format 2 adds these after the checksum. They say how many of `phrases` are repeats, so that
     * tokens and phrases still add up to the class. A row with none is just as in format 1. */
    CODE_PASSAGES = CODE_COLUMNS,
    CODE_COPIES,
    CODE_COLUMNS_WITH_REPEATS
};

static const wh_table code_table = {
    .what = "the table of codes",
    .columns = CODE_COLUMNS_WITH_REPEATS,
    .kinds = {[CODE_ID] = WH_COLUMN_ANY_NUMBER, [CODE_FIRST_CODE] = WH_COLUMN_BYTES},
    .later_columns = CODE_COLUMNS_WITH_REPEATS - CODE_COLUMNS};

static wh_status take_rows(wh_db *db, sqlite3_stmt *rows, uint64_t segment_id, uint64_t sum_left,
                           wh_classes *classes)
{
    for (uint64_t last_class = 0;;) {
        wh_value values[CODE_COLUMNS_WITH_REPEATS];
        uint64_t checksum = 0;
        const wh_status status = wh_row_read(db, rows, &code_table, values, &checksum);
        if (status == WH_DONE) return sum_left == 0 ? WH_OK : wh_fail_damaged(db, code_table.what);
        WH_TRY(status);
        const uint64_t class_id = values[CODE_ID].number - segment_id * IDS_A_SEGMENT;
        const uint64_t tokens = values[CODE_TOKENS].number, phrases = values[CODE_PHRASES].number;
        const uint64_t passages = values[CODE_PASSAGES].number, copies = values[CODE_COPIES].number;
        if (passages + copies > phrases || class_id <= last_class || class_id >= WH_CLASSES ||
            tokens > WH_MAX_SYMBOLS || phrases > WH_MAX_SYMBOLS)
            return wh_fail_damaged(db, code_table.what);
        classes->tokens[class_id] = (uint32_t)tokens;
        classes->phrases[class_id] = (uint32_t)(phrases - passages - copies);
        classes->passages[class_id] = (uint32_t)passages;
        classes->copies[class_id] = (uint32_t)copies;
        classes->only_rank |= class_id != WH_UNCODED && values[CODE_FIRST_CODE].number == 0;
        sum_left -= checksum;
        last_class = class_id;
    }
}

wh_status wh_codes_read(wh_db *db, uint64_t segment_id, uint64_t sum, wh_classes *classes)
{
    *classes = (wh_classes){0};
    sqlite3_stmt *rows = NULL; /* not a cached one, since threads may share the connection */
    const int code = sqlite3_prepare_v2(db->sqlite, "SELECT * FROM codes WHERE id BETWEEN ? AND ?",
                                        -1, &rows, NULL);
    if (code != SQLITE_OK) return wh_db_fail(db, code, "its schema");
    const uint64_t first_id = segment_id * IDS_A_SEGMENT; /* a damaged id may wrap */
    sqlite3_bind_int64(rows, 1, (sqlite3_int64)first_id);
    sqlite3_bind_int64(rows, 2, (sqlite3_int64)((segment_id + 1) * IDS_A_SEGMENT - 1));
    const wh_status status = take_rows(db, rows, segment_id, sum, classes);
    sqlite3_finalize(rows);
    return status;
}

wh_status wh_codes_write(wh_db *db, uint64_t segment_id, const wh_classes *classes, uint64_t *sum)
{
    *sum = 0;
    uint32_t code = 0;
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        const uint32_t length = class_id == WH_UNCODED ? 0 : class_id;
        const uint32_t size = wh_class_size(classes, class_id);
        char digits[WH_MAX_CODE_BITS + 1];
        wh_codeword_digits((wh_codeword){code, classes->only_rank ? 0 : length}, digits);
        code = (code + size) << 1;
        if (size == 0) continue;
        const wh_value values[CODE_COLUMNS_WITH_REPEATS] = {
            [CODE_ID] = wh_number(segment_id * IDS_A_SEGMENT + class_id),
            [CODE_SEGMENT] = wh_number(segment_id),
            [CODE_LENGTH] = wh_number(length),
            [CODE_TOKENS] = wh_number(classes->tokens[class_id]),
            [CODE_PHRASES] = wh_number(size - classes->tokens[class_id]),
            [CODE_FIRST_CODE] = wh_string(digits),
            [CODE_PASSAGES] = wh_number(classes->passages[class_id]),
            [CODE_COPIES] = wh_number(classes->copies[class_id])};
        uint64_t checksum = 0;
        WH_TRY(wh_class_repeats(classes, class_id)
                   ? wh_row_write(db, "INSERT INTO codes VALUES(?1,?2,?3,?4,?5,?6,?9,?7,?8)",
                                  values, CODE_COLUMNS_WITH_REPEATS, &checksum)
                   : wh_row_write(db,
                                  "INSERT INTO codes(id, segment, length, tokens, phrases, "
                                  "first_code, checksum) VALUES(?,?,?,?,?,?,?)",
                                  values, CODE_COLUMNS, &checksum));
        *sum += checksum;
    }
    return WH_OK;
}

wh_status wh_codes_delete(wh_db *db, uint64_t segment_id)
{
    return wh_rows_delete(db, "DELETE FROM codes WHERE id BETWEEN ? AND ?",
                          segment_id * IDS_A_SEGMENT, (segment_id + 1) * IDS_A_SEGMENT - 1);
}
