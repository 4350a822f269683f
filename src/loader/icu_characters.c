/* The functions of ICU that the tables can answer. Whatever they cannot goes to ICU itself. */
#include "loader/forward.h"
#include "loader/icu_tables.h"

#include <stdbool.h>
#include <string.h>
#include <unicode/unorm2.h>
#include <unicode/uscript.h>
#include <unicode/ustring.h>
#include <unicode/utf16.h>

#define LIBRARY ICU_FILE

void u_getUnicodeVersion(UVersionInfo versionArray)
{
    memcpy(versionArray, icu_unicode_version, sizeof icu_unicode_version);
}

int32_t u_getIntPropertyValue(UChar32 c, UProperty which)
{
    uint16_t answer = ASK_ICU;
#define LOOK_UP(property)                                                                          \
    if (which == (property)) answer = icu_answer(TABLE_##property, c);
    TABULATED_PROPERTIES(LOOK_UP)
    return answer != ASK_ICU ? answer : REAL(u_getIntPropertyValue)(c, which);
}

UBool u_hasBinaryProperty(UChar32 c, UProperty which)
{
    return (UBool)(which < UCHAR_INT_START && u_getIntPropertyValue(c, which) != 0);
}

int8_t u_charType(UChar32 c)
{
    return (int8_t)u_getIntPropertyValue(c, UCHAR_GENERAL_CATEGORY);
}

uint8_t u_getCombiningClass(UChar32 c)
{
    return (uint8_t)u_getIntPropertyValue(c, UCHAR_CANONICAL_COMBINING_CLASS);
}

UScriptCode uscript_getScript(UChar32 codepoint, UErrorCode *err)
{
    const uint16_t answer = icu_answer(TABLE_UCHAR_SCRIPT, codepoint);
    if (answer == ASK_ICU || U_FAILURE(*err)) return REAL(uscript_getScript)(codepoint, err);
    return (UScriptCode)answer;
}

int32_t uscript_getScriptExtensions(UChar32 c, UScriptCode *scripts, int32_t capacity,
                                    UErrorCode *errorCode)
{
    const uint16_t place = icu_answer(TABLE_SCRIPTS, c);
    if (place == ASK_ICU || capacity < 1 || U_FAILURE(*errorCode))
        return REAL(uscript_getScriptExtensions)(c, scripts, capacity, errorCode);
    if (place == NO_LIST) {
        scripts[0] = uscript_getScript(c, errorCode);
        return 1;
    }
    const int32_t count = icu_lists[place];
    for (int32_t i = 0; i < count && i < capacity; i++)
        scripts[i] = (UScriptCode)icu_lists[place + 1 + i];
    if (count > capacity) *errorCode = U_BUFFER_OVERFLOW_ERROR;
    return count;
}

/* Whether the answer is known, and leaves room for the zero that ICU ends a text with. */
static bool can_answer(uint16_t place, int32_t capacity, UErrorCode error)
{
    return place != ASK_ICU && error == U_ZERO_ERROR &&
           capacity > (place == NO_LIST ? U16_MAX_LENGTH : icu_lists[place]);
}

static int32_t put_text(const UChar *units, int32_t len, UChar *out)
{
    memcpy(out, units, (size_t)len * sizeof *units);
    out[len] = 0;
    return len;
}

int32_t u_strFoldCase(UChar *dest, int32_t destCapacity, const UChar *src, int32_t srcLength,
                      uint32_t options, UErrorCode *pErrorCode)
{
    UChar32 only = -1;
    if (srcLength == 1) only = src[0];
    if (srcLength == 2 && U16_IS_LEAD(src[0]) && U16_IS_TRAIL(src[1]))
        only = U16_GET_SUPPLEMENTARY(src[0], src[1]);
    const uint16_t place = icu_answer(TABLE_CASE_FOLDING, only);
    if (options != U_FOLD_CASE_DEFAULT || !can_answer(place, destCapacity, *pErrorCode))
        return REAL(u_strFoldCase)(dest, destCapacity, src, srcLength, options, pErrorCode);
    if (place == NO_LIST) return put_text(src, srcLength, dest);
    return put_text(&icu_lists[place + 1], icu_lists[place], dest);
}

/* Callers get one of these in place of ICU's normalizer. So every function that takes one is
 * defined here, and passes on what opened() gives. */
struct UNormalizer2 {
    icu_table decompositions;
    const UNormalizer2 *(*open)(UErrorCode *);
};

#define NORMALIZER(form, table)                                                                    \
    static const UNormalizer2 *open_##form(UErrorCode *error)                                      \
    {                                                                                              \
        return REAL(unorm2_get##form##Instance)(error);                                            \
    }                                                                                              \
    const UNormalizer2 *unorm2_get##form##Instance(UErrorCode *error)                              \
    {                                                                                              \
        static const UNormalizer2 stand_in = {table, open_##form};                                 \
        return U_FAILURE(*error) ? NULL : &stand_in;                                               \
    }

NORMALIZER(NFC, TABLE_NFD)
NORMALIZER(NFD, TABLE_NFD)
NORMALIZER(NFKC, TABLE_NFKD)
NORMALIZER(NFKD, TABLE_NFKD)

static const UNormalizer2 *opened(const UNormalizer2 *stand_in)
{
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *const real = stand_in->open(&error);
    if (U_FAILURE(error)) end_program("ICU cannot load its table of normal forms");
    return real;
}

int32_t unorm2_getDecomposition(const UNormalizer2 *norm2, UChar32 c, UChar *decomposition,
                                int32_t capacity, UErrorCode *pErrorCode)
{
    if (U_FAILURE(*pErrorCode)) return 0;
    const uint16_t place = icu_answer(norm2->decompositions, c);
    if (!can_answer(place, capacity, *pErrorCode))
        return REAL(unorm2_getDecomposition)(opened(norm2), c, decomposition, capacity, pErrorCode);
    return place == NO_LIST ? -1 : put_text(&icu_lists[place + 1], icu_lists[place], decomposition);
}

int32_t unorm2_getRawDecomposition(const UNormalizer2 *norm2, UChar32 c, UChar *decomposition,
                                   int32_t capacity, UErrorCode *pErrorCode)
{
    if (U_FAILURE(*pErrorCode)) return 0;
    return REAL(unorm2_getRawDecomposition)(opened(norm2), c, decomposition, capacity, pErrorCode);
}

UChar32 unorm2_composePair(const UNormalizer2 *norm2, UChar32 a, UChar32 b)
{
    /* Only a character that may or may not be left in NFC can join the one before it. */
    if (norm2->open == open_NFC && u_getIntPropertyValue(b, UCHAR_NFC_QUICK_CHECK) != UNORM_MAYBE)
        return -1;
    return REAL(unorm2_composePair)(opened(norm2), a, b);
}

UBool unorm2_hasBoundaryBefore(const UNormalizer2 *norm2, UChar32 c)
{
    const uint16_t answer = norm2->open == open_NFC ? icu_answer(TABLE_NFC_BOUNDARY, c) : ASK_ICU;
    if (answer == ASK_ICU) return REAL(unorm2_hasBoundaryBefore)(opened(norm2), c);
    return (UBool)answer;
}
