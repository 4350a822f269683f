/* A step of the build: asks ICU about each character, and prints the arrays of icu_tables.h as C.
 */
#include "loader/icu_tables.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/unorm2.h>
#include <unicode/uscript.h>
#include <unicode/ustring.h>
#include <unicode/utf16.h>

enum {
    LONGEST_LIST = 32,
    ROWS_IN_TABLE = TABULATED_CHARS / ROW_CHARS,
    FIRST_SYLLABLE = 0xac00, /* Hangul's decompositions would double the tables */
    LAST_SYLLABLE = 0xd7a3
};

static uint16_t row_numbers[TABLE_COUNT * ROWS_IN_TABLE];
static uint16_t rows[TABLE_COUNT * ROWS_IN_TABLE][ROW_CHARS];
static uint16_t lists[ASK_ICU];
static size_t row_count, list_units = NO_LIST + 1;

static uint16_t add_list(const uint16_t *items, int32_t count, UErrorCode error)
{
    if (U_FAILURE(error) || list_units + 1 + LONGEST_LIST > ASK_ICU) return ASK_ICU;
    if (count < 0) return NO_LIST;
    const uint16_t place = (uint16_t)list_units;
    lists[list_units++] = (uint16_t)count;
    for (int32_t i = 0; i < count; i++) lists[list_units++] = items[i];
    return place;
}

/* There is no list if it would only repeat the character's script. */
static uint16_t ask_scripts(UChar32 character)
{
    UErrorCode error = U_ZERO_ERROR;
    UScriptCode scripts[LONGEST_LIST];
    uint16_t items[LONGEST_LIST] = {0};
    const int32_t count = uscript_getScriptExtensions(character, scripts, LONGEST_LIST, &error);
    if (count == 1 && scripts[0] == uscript_getScript(character, &error)) return NO_LIST;
    for (int32_t i = 0; U_SUCCESS(error) && i < count; i++) items[i] = (uint16_t)scripts[i];
    return add_list(items, count, error);
}

static uint16_t ask_case_folding(UChar32 character)
{
    UErrorCode error = U_ZERO_ERROR;
    UChar source[U16_MAX_LENGTH], folded[LONGEST_LIST];
    int32_t len = 0;
    U16_APPEND_UNSAFE(source, len, character);
    const int32_t count =
        u_strFoldCase(folded, LONGEST_LIST, source, len, U_FOLD_CASE_DEFAULT, &error);
    if (count == len && u_memcmp(source, folded, len) == 0) return NO_LIST;
    return add_list(folded, count, error);
}

static uint16_t ask_decomposition(const UNormalizer2 *(*open_form)(UErrorCode *), UChar32 character)
{
    UErrorCode error = U_ZERO_ERROR;
    UChar parts[LONGEST_LIST];
    if (character >= FIRST_SYLLABLE && character <= LAST_SYLLABLE) return ASK_ICU;
    const int32_t count =
        unorm2_getDecomposition(open_form(&error), character, parts, LONGEST_LIST, &error);
    return add_list(parts, count, error);
}

static uint16_t ask(icu_table table, UChar32 character)
{
#define LISTED(property) [TABLE_##property] = (property),
    static const UProperty properties[] = {TABULATED_PROPERTIES(LISTED)};
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *const nfc = unorm2_getNFCInstance(&error);
    if (U_FAILURE(error)) return ASK_ICU;
    switch (table) {
    case TABLE_NFC_BOUNDARY: return (uint16_t)unorm2_hasBoundaryBefore(nfc, character);
    case TABLE_SCRIPTS: return ask_scripts(character);
    case TABLE_CASE_FOLDING: return ask_case_folding(character);
    case TABLE_NFD: return ask_decomposition(unorm2_getNFDInstance, character);
    case TABLE_NFKD: return ask_decomposition(unorm2_getNFKDInstance, character);
    default: return (uint16_t)u_getIntPropertyValue(character, properties[table]);
    }
}

static uint16_t add_row(icu_table table, UChar32 first)
{
    uint16_t *const row = rows[row_count];
    for (int32_t i = 0; i < ROW_CHARS; i++) row[i] = ask(table, first + i);
    size_t equal = 0;
    while (memcmp(rows[equal], row, sizeof *rows) != 0) equal++;
    if (equal == row_count) row_count++;
    return (uint16_t)equal;
}

static void print_numbers(const uint16_t *numbers, size_t count, const char *after)
{
    printf("{");
    for (size_t i = 0; i < count; i++) printf("%u,", numbers[i]);
    printf("}%s\n", after);
}

int main(void)
{
    for (int32_t i = 0; i < TABLE_COUNT * ROWS_IN_TABLE; i++)
        row_numbers[i] = add_row((icu_table)(i / ROWS_IN_TABLE), i % ROWS_IN_TABLE * ROW_CHARS);

    UVersionInfo version;
    u_getUnicodeVersion(version);
    printf("#include \"loader/icu_tables.h\"\n"
           "const UVersionInfo icu_unicode_version = {%u, %u, %u, %u};\n",
           version[0], version[1], version[2], version[3]);
    printf("const uint16_t icu_row_numbers[TABLE_COUNT][TABULATED_CHARS / ROW_CHARS] = {\n");
    for (size_t table = 0; table < TABLE_COUNT; table++)
        print_numbers(row_numbers + table * ROWS_IN_TABLE, ROWS_IN_TABLE, ",");
    printf("};\nconst uint16_t icu_rows[][ROW_CHARS] = {\n");
    for (size_t row = 0; row < row_count; row++) print_numbers(rows[row], ROW_CHARS, ",");
    printf("};\nconst uint16_t icu_lists[] = ");
    print_numbers(lists, list_units, ";");
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
