/* What ICU says about each character, written down by tabulate.c during the build. A search asks
 * only this much of ICU, so it need not load it. */
#ifndef WH_LOADER_ICU_TABLES_H
#define WH_LOADER_ICU_TABLES_H

#include <stdint.h>
#include <unicode/uchar.h>

/* The number in its name fixes the version of Unicode, so the tables hold for any such file. */
#define ICU_FILE "libicuuc.so." U_ICU_VERSION_SHORT

#define TABULATED_PROPERTIES(X)                                                                    \
    X(UCHAR_GENERAL_CATEGORY)                                                                      \
    X(UCHAR_CANONICAL_COMBINING_CLASS)                                                             \
    X(UCHAR_SCRIPT)                                                                                \
    X(UCHAR_DEFAULT_IGNORABLE_CODE_POINT)                                                          \
    X(UCHAR_DECOMPOSITION_TYPE)                                                                    \
    X(UCHAR_NFC_QUICK_CHECK)                                                                       \
    X(UCHAR_EAST_ASIAN_WIDTH)                                                                      \
    X(UCHAR_HANGUL_SYLLABLE_TYPE)

#define TABLE_OF(property) TABLE_##property,
typedef enum icu_table {
    TABLE_NFC_BOUNDARY,
    /* These four give a place in icu_lists, or NO_LIST. */
    TABLE_SCRIPTS,
    TABLE_CASE_FOLDING,
    TABLE_NFD,
    TABLE_NFKD,
    TABULATED_PROPERTIES(TABLE_OF) TABLE_COUNT
} icu_table;

enum {
    TABULATED_CHARS = 0x20000, /* the basic plane, and the one with the emoji */
    ROW_CHARS = 64,
    NO_LIST = 0,
    ASK_ICU = UINT16_MAX
};

extern const UVersionInfo icu_unicode_version;
/* Equal rows are stored once. */
extern const uint16_t icu_row_numbers[TABLE_COUNT][TABULATED_CHARS / ROW_CHARS];
extern const uint16_t icu_rows[][ROW_CHARS];
/* Each is a length, and then that many scripts or units of UTF-16. */
extern const uint16_t icu_lists[];

static inline uint16_t icu_answer(icu_table table, UChar32 character)
{
    if (character < 0 || character >= TABULATED_CHARS) return ASK_ICU;
    return icu_rows[icu_row_numbers[table][character / ROW_CHARS]][character % ROW_CHARS];
}

#endif
