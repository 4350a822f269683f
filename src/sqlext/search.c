/* wh_search(query [, options]): a row for each hit. */
#include "sqlext/sqlext.h"

#include <string.h>

enum {
    COLUMN_NAME,
    COLUMN_LINE,
    COLUMN_START,
    COLUMN_END,
    COLUMN_MATCH,
    COLUMN_TEXT,
    COLUMN_QUERY, /* the first hidden columns are the function's arguments */
    COLUMN_OPTIONS,
    COLUMN_AS_READ,
    COLUMN_SCAN,
    COLUMN_ROWID, /* and its two other names */
    MAX_ARGUMENTS = 2
};

typedef struct search_cursor {
    archive_cursor base;
    sqlite3_value *arguments[MAX_ARGUMENTS];
    char *scan; /* the arguments, as one value that is never NULL */
    wh_query *query;
    char *field_text; /* a copy of the options, which `fields` point into */
    const char **fields;
    wh_search *search;
    const wh_hit *hit;
} search_cursor;

static int refuse(sqlite3_vtab *table, char *message)
{
    sqlite3_free(table->zErrMsg);
    table->zErrMsg = message;
    return SQLITE_ERROR;
}

/* For an OR, SQLite runs a scan for each side and drops the rows whose key it has seen. A hit's
 * number is no key without its query, so the table has a key of both, and its rowid is a column. */
static int connect_search(sqlite3 *db, void *module_data, int argument_count,
                          const char *const *arguments, sqlite3_vtab **out, char **message)
{
    (void)module_data, (void)argument_count, (void)arguments, (void)message;
    return connect_table(
        db,
        "CREATE TABLE x(name TEXT, line INTEGER, start INTEGER, \"end\" INTEGER,"
        " \"match\" TEXT, text TEXT, query HIDDEN, options HIDDEN, as_read HIDDEN,"
        " wh_scan HIDDEN, rowid INTEGER HIDDEN, oid INTEGER HIDDEN, _rowid_ INTEGER HIDDEN,"
        " PRIMARY KEY(wh_scan, rowid)) WITHOUT ROWID",
        out);
}

/* Passes the value of a hidden column on to first_hit(). SQLITE_NOTFOUND: the statement gives
 * none. SQLITE_CONSTRAINT: it does, but this order of the join does not have it yet. */
static int claim_argument(sqlite3_index_info *plan, int column)
{
    int code = SQLITE_NOTFOUND;
    for (int i = 0; i < plan->nConstraint; i++) {
        const struct sqlite3_index_constraint *constraint = &plan->aConstraint[i];
        if (constraint->iColumn != column || constraint->op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
        if (constraint->usable) {
            plan->aConstraintUsage[i].argvIndex = column - COLUMN_QUERY + 1;
            plan->aConstraintUsage[i].omit = 1;
            return SQLITE_OK;
        }
        code = SQLITE_CONSTRAINT;
    }
    return code;
}

/* A plan without a query is refused only if it is run: SQLite also asks about parts of an OR. */
static int plan_search(sqlite3_vtab *table, sqlite3_index_info *plan)
{
    (void)table;
    const int code = claim_argument(plan, COLUMN_QUERY);
    if (code == SQLITE_NOTFOUND) return SQLITE_OK;
    const int options = claim_argument(plan, COLUMN_OPTIONS);
    if (code != SQLITE_OK || options == SQLITE_CONSTRAINT) return SQLITE_CONSTRAINT;
    /* Options that stand inside an OR reach us only if SQLite takes its sides one by one. */
    const bool may_lack_options =
        options == SQLITE_NOTFOUND && (plan->colUsed >> COLUMN_OPTIONS & 1);
    plan->estimatedCost = may_lack_options ? 1e9 : 1e5;
    plan->estimatedRows = 1000;
    return SQLITE_OK;
}

static int open_search(sqlite3_vtab *table, sqlite3_vtab_cursor **out)
{
    (void)table;
    return new_cursor(sizeof(search_cursor), out);
}

static void end_search(search_cursor *cursor)
{
    wh_search_free(cursor->search);
    wh_query_free(cursor->query);
    sqlite3_free(cursor->scan);
    sqlite3_free(cursor->field_text);
    sqlite3_free(cursor->fields);
    for (int i = 0; i < MAX_ARGUMENTS; i++) sqlite3_value_free(cursor->arguments[i]);
    *cursor = (search_cursor){.base = cursor->base};
}

static int close_search(sqlite3_vtab_cursor *base)
{
    search_cursor *cursor = (search_cursor *)base;
    end_search(cursor);
    free_cursor(&cursor->base);
    return SQLITE_OK;
}

static uint32_t flag_named(const char *name, size_t len)
{
    static const struct {
        const char *name;
        uint32_t flag;
    } options[] = {{"case-sensitive", WH_QUERY_CASE_SENSITIVE},
                   {"ignore-accents", WH_QUERY_IGNORE_ACCENTS},
                   {"in-document", WH_QUERY_IN_DOCUMENT},
                   {"whole-words", WH_QUERY_WHOLE_WORDS}};
    for (size_t i = 0; i < sizeof options / sizeof options[0]; i++)
        if (strlen(options[i].name) == len && memcmp(options[i].name, name, len) == 0)
            return options[i].flag;
    return 0;
}

static int parse_options(search_cursor *cursor, sqlite3_vtab *table, uint32_t *flags,
                         wh_search_options *chosen)
{
    static const char field[] = "field=";
    sqlite3_value *const options = cursor->arguments[1];
    if (!options || sqlite3_value_type(options) == SQLITE_NULL) return SQLITE_OK;
    const char *const given = (const char *)sqlite3_value_text(options);
    if (!given) return SQLITE_NOMEM;
    cursor->field_text = sqlite3_mprintf("%s ", given);
    chosen->fields = cursor->fields =
        sqlite3_malloc64((strlen(given) / sizeof field + 1) * sizeof *cursor->fields);
    if (!cursor->field_text || !cursor->fields) return SQLITE_NOMEM;
    for (char *text = cursor->field_text;;) {
        text += strspn(text, " ,");
        const size_t len = strcspn(text, " ,");
        if (len == 0) return SQLITE_OK;
        text[len] = 0;
        if (len >= sizeof field && strncmp(text, field, strlen(field)) == 0)
            cursor->fields[chosen->field_count++] = text + strlen(field);
        else if (strcmp(text, "in-record") == 0)
            chosen->flags |= WH_SEARCH_IN_RECORD;
        else if (!flag_named(text, len))
            return refuse(table, sqlite3_mprintf("wh_search has no option '%s'; it has "
                                                 "case-sensitive, ignore-accents, whole-words, "
                                                 "in-document, in-record and field=PATH",
                                                 text));
        *flags |= flag_named(text, len);
        text += len + 1;
    }
}

static int next_hit(sqlite3_vtab_cursor *base)
{
    search_cursor *cursor = (search_cursor *)base;
    return advance_cursor(&cursor->base, wh_search_next_hit(cursor->search, &cursor->hit));
}

static int first_hit(sqlite3_vtab_cursor *base, int plan_number, const char *plan_text,
                     int argument_count, sqlite3_value **arguments)
{
    (void)plan_number, (void)plan_text;
    search_cursor *cursor = (search_cursor *)base;
    end_search(cursor);
    if (argument_count == 0)
        return refuse(base->pVtab, sqlite3_mprintf("wh_search needs a query: wh_search('whale')"));
    for (int i = 0; i < argument_count; i++) {
        cursor->arguments[i] = sqlite3_value_dup(arguments[i]);
        if (!cursor->arguments[i]) return SQLITE_NOMEM;
    }

    uint32_t flags = 0;
    wh_search_options options = {0};
    int code = parse_options(cursor, base->pVtab, &flags, &options);
    if (code == SQLITE_OK) code = rewind_cursor(&cursor->base);
    if (code != SQLITE_OK || sqlite3_value_type(arguments[0]) == SQLITE_NULL) return code;

    const char *text = (const char *)sqlite3_value_text(arguments[0]);
    cursor->scan = sqlite3_mprintf("%Q,%Q", text,
                                   argument_count > 1 ? sqlite3_value_text(arguments[1]) : NULL);
    if (!text || !cursor->scan) return SQLITE_NOMEM;
    wh_status status =
        wh_query_parse(text, (size_t)sqlite3_value_bytes(arguments[0]), flags, &cursor->query);
    for (size_t i = 0; status == WH_OK && i < options.field_count; i++)
        status = wh_archive_check_field(cursor->base.archive, options.fields[i]);
    if (status == WH_OK)
        status = wh_search_start(cursor->base.archive, cursor->query, &options, &cursor->search);
    return status == WH_OK ? next_hit(base) : advance_cursor(&cursor->base, status);
}

static int hit_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column)
{
    const search_cursor *cursor = (const search_cursor *)base;
    const wh_hit *hit = cursor->hit;
    const char *name = hit->document->name;
    switch (column) {
    case COLUMN_NAME: result_bytes(context, (wh_text){name, strlen(name)}); break;
    case COLUMN_LINE: sqlite3_result_int64(context, (sqlite3_int64)hit->line); break;
    case COLUMN_START: sqlite3_result_int64(context, (sqlite3_int64)hit->start); break;
    case COLUMN_END: sqlite3_result_int64(context, (sqlite3_int64)hit->end); break;
    case COLUMN_MATCH: result_bytes(context, hit->match); break;
    case COLUMN_TEXT: result_bytes(context, hit->line_text); break;
    case COLUMN_QUERY:
    case COLUMN_OPTIONS:
        if (cursor->arguments[column - COLUMN_QUERY])
            sqlite3_result_value(context, cursor->arguments[column - COLUMN_QUERY]);
        break;
    case COLUMN_AS_READ: result_bytes(context, hit->text); break;
    case COLUMN_SCAN: sqlite3_result_text(context, cursor->scan, -1, SQLITE_TRANSIENT); break;
    default: sqlite3_result_int64(context, cursor->base.row);
    }
    return SQLITE_OK;
}

const sqlite3_module search_module = {
    .xConnect = connect_search,
    .xBestIndex = plan_search,
    .xDisconnect = disconnect_table,
    .xOpen = open_search,
    .xClose = close_search,
    .xFilter = first_hit,
    .xNext = next_hit,
    .xEof = cursor_at_end,
    .xColumn = hit_column,
};
