/* wh_vocabulary: a row for each symbol of each segment. */
#include "sqlext/sqlext.h"

enum {
    COLUMN_TEXT,
    COLUMN_KIND,
    COLUMN_COUNT,
    COLUMN_LENGTH,
    COLUMN_CODE,
    COLUMN_SEGMENT,
    COLUMN_GROUP,
    COLUMN_NEXT_CONTEXT
};

typedef struct vocabulary_cursor {
    archive_cursor base;
    wh_symbols *symbols;
    const wh_symbol *symbol;
} vocabulary_cursor;

static int connect_vocabulary(sqlite3 *db, void *module_data, int argument_count,
                              const char *const *arguments, sqlite3_vtab **out, char **message)
{
    (void)module_data, (void)argument_count, (void)arguments, (void)message;
    return connect_table(db,
                         "CREATE TABLE x(text TEXT, kind TEXT, count INTEGER, length INTEGER,"
                         " code TEXT, segment INTEGER HIDDEN, code_group INTEGER HIDDEN,"
                         " next_context INTEGER HIDDEN)",
                         out);
}

/* The only plan is a full scan; a high cost keeps it out of the inner loop of a join. */
static int plan_vocabulary(sqlite3_vtab *table, sqlite3_index_info *plan)
{
    (void)table;
    plan->estimatedCost = 1e7;
    plan->estimatedRows = 100000;
    return SQLITE_OK;
}

static int open_vocabulary(sqlite3_vtab *table, sqlite3_vtab_cursor **out)
{
    (void)table;
    return new_cursor(sizeof(vocabulary_cursor), out);
}

static int close_vocabulary(sqlite3_vtab_cursor *base)
{
    vocabulary_cursor *cursor = (vocabulary_cursor *)base;
    wh_symbols_free(cursor->symbols);
    free_cursor(&cursor->base);
    return SQLITE_OK;
}

static int next_symbol(sqlite3_vtab_cursor *base)
{
    vocabulary_cursor *cursor = (vocabulary_cursor *)base;
    return advance_cursor(&cursor->base, wh_symbols_next(cursor->symbols, &cursor->symbol));
}

static int first_symbol(sqlite3_vtab_cursor *base, int plan_number, const char *plan_text,
                        int argument_count, sqlite3_value **arguments)
{
    (void)plan_number, (void)plan_text, (void)argument_count, (void)arguments;
    vocabulary_cursor *cursor = (vocabulary_cursor *)base;
    wh_symbols_free(cursor->symbols);
    cursor->symbols = NULL;
    const int code = rewind_cursor(&cursor->base);
    if (code != SQLITE_OK) return code;
    const wh_status status = wh_symbols_start(cursor->base.archive, &cursor->symbols);
    return status == WH_OK ? next_symbol(base) : advance_cursor(&cursor->base, status);
}

/* With contexts, the bits that are stored are those within the group. */
static uint32_t stored_length(const wh_symbol *symbol)
{
    return symbol->grouping.applies ? symbol->grouping.length : symbol->length;
}

/* As a string of 0 and 1, since a number would lose the leading zeros. */
static void result_code(sqlite3_context *context, const wh_symbol *symbol)
{
    const uint32_t length = stored_length(symbol),
                   code = symbol->grouping.applies ? symbol->grouping.code : symbol->code;
    char bits[32] = "";
    if (symbol->length == 0 || length > sizeof bits) return;
    for (uint32_t i = 0; i < length; i++) bits[i] = (code >> (length - 1 - i) & 1) ? '1' : '0';
    result_bytes(context, (wh_text){bits, length});
}

static int symbol_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column)
{
    const wh_symbol *symbol = ((const vocabulary_cursor *)base)->symbol;
    switch (column) {
    case COLUMN_TEXT: result_bytes(context, symbol->text); break;
    case COLUMN_KIND:
        sqlite3_result_text(context, wh_symbol_kind_name(symbol->exact_kind), -1, SQLITE_STATIC);
        break;
    case COLUMN_COUNT: sqlite3_result_int64(context, (sqlite3_int64)symbol->count); break;
    case COLUMN_LENGTH: sqlite3_result_int64(context, stored_length(symbol)); break;
    case COLUMN_CODE: result_code(context, symbol); break;
    case COLUMN_SEGMENT: sqlite3_result_int64(context, (sqlite3_int64)symbol->segment); break;
    case COLUMN_GROUP:
        if (symbol->grouping.applies) sqlite3_result_int64(context, symbol->grouping.group);
        break;
    case COLUMN_NEXT_CONTEXT:
        if (symbol->grouping.applies) sqlite3_result_int64(context, symbol->grouping.next_context);
        break;
    default: return SQLITE_RANGE;
    }
    return SQLITE_OK;
}

const sqlite3_module vocabulary_module = {
    .xConnect = connect_vocabulary,
    .xBestIndex = plan_vocabulary,
    .xDisconnect = disconnect_table,
    .xOpen = open_vocabulary,
    .xClose = close_vocabulary,
    .xFilter = first_symbol,
    .xNext = next_symbol,
    .xEof = cursor_at_end,
    .xColumn = symbol_column,
    .xRowid = cursor_row,
};
