/* The functions of ICU that always load it. */
#include "loader/forward.h"
#include "loader/icu_tables.h"

#include <unicode/ubrk.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/uloc.h>
#include <unicode/ustring.h>

#define LIBRARY ICU_FILE

FORWARD(void, u_getVersion, (UVersionInfo versionArray), (versionArray))
FORWARD(const char *, u_errorName, (UErrorCode code), (code))
FORWARD(void, u_charAge, (UChar32 c, UVersionInfo versionArray), (c, versionArray))
FORWARD(UBool, u_isalpha, (UChar32 c), (c))
FORWARD(UChar32, u_tolower, (UChar32 c), (c))
FORWARD(UChar *, u_strchr32, (const UChar *s, UChar32 c), (s, c))
FORWARD(const char *const *, uloc_getISOLanguages, (void), ())
FORWARD(int32_t, uloc_getLanguage,
        (const char *localeID, char *language, int32_t languageCapacity, UErrorCode *err),
        (localeID, language, languageCapacity, err))

FORWARD(UBreakIterator *, ubrk_open,
        (UBreakIteratorType type, const char *locale, const UChar *text, int32_t textLength,
         UErrorCode *status),
        (type, locale, text, textLength, status))
FORWARD(void, ubrk_close, (UBreakIterator * bi), (bi))
FORWARD(void, ubrk_setText,
        (UBreakIterator * bi, const UChar *text, int32_t textLength, UErrorCode *status),
        (bi, text, textLength, status))
FORWARD(int32_t, ubrk_next, (UBreakIterator * bi), (bi))

FORWARD(UConverter *, ucnv_open, (const char *converterName, UErrorCode *err), (converterName, err))
FORWARD(void, ucnv_close, (UConverter * converter), (converter))
FORWARD(int, ucnv_compareNames, (const char *name1, const char *name2), (name1, name2))
FORWARD(uint16_t, ucnv_countAliases, (const char *alias, UErrorCode *pErrorCode),
        (alias, pErrorCode))
FORWARD(const char *, ucnv_getAlias, (const char *alias, uint16_t n, UErrorCode *pErrorCode),
        (alias, n, pErrorCode))
FORWARD(const char *, ucnv_getStandardName,
        (const char *name, const char *standard, UErrorCode *pErrorCode),
        (name, standard, pErrorCode))
FORWARD(const char *, ucnv_getName, (const UConverter *converter, UErrorCode *err),
        (converter, err))
FORWARD(UConverterType, ucnv_getType, (const UConverter *converter), (converter))
FORWARD(int8_t, ucnv_getMaxCharSize, (const UConverter *converter), (converter))
FORWARD(int32_t, ucnv_convert,
        (const char *toConverterName, const char *fromConverterName, char *target,
         int32_t targetCapacity, const char *source, int32_t sourceLength, UErrorCode *pErrorCode),
        (toConverterName, fromConverterName, target, targetCapacity, source, sourceLength,
         pErrorCode))
FORWARD(void, ucnv_convertEx,
        (UConverter * targetCnv, UConverter *sourceCnv, char **target, const char *targetLimit,
         const char **source, const char *sourceLimit, UChar *pivotStart, UChar **pivotSource,
         UChar **pivotTarget, const UChar *pivotLimit, UBool reset, UBool flush,
         UErrorCode *pErrorCode),
        (targetCnv, sourceCnv, target, targetLimit, source, sourceLimit, pivotStart, pivotSource,
         pivotTarget, pivotLimit, reset, flush, pErrorCode))
FORWARD(int32_t, ucnv_toUChars,
        (UConverter * cnv, UChar *dest, int32_t destCapacity, const char *src, int32_t srcLength,
         UErrorCode *pErrorCode),
        (cnv, dest, destCapacity, src, srcLength, pErrorCode))
FORWARD(void, ucnv_toUnicode,
        (UConverter * converter, UChar **target, const UChar *targetLimit, const char **source,
         const char *sourceLimit, int32_t *offsets, UBool flush, UErrorCode *err),
        (converter, target, targetLimit, source, sourceLimit, offsets, flush, err))
FORWARD(int32_t, ucnv_toUCountPending, (const UConverter *cnv, UErrorCode *status), (cnv, status))
FORWARD(void, ucnv_resetToUnicode, (UConverter * converter), (converter))
FORWARD(void, ucnv_setToUCallBack,
        (UConverter * converter, UConverterToUCallback newAction, const void *newContext,
         UConverterToUCallback *oldAction, const void **oldContext, UErrorCode *err),
        (converter, newAction, newContext, oldAction, oldContext, err))
FORWARD(void, UCNV_TO_U_CALLBACK_STOP,
        (const void *context, UConverterToUnicodeArgs *toUArgs, const char *codeUnits,
         int32_t length, UConverterCallbackReason reason, UErrorCode *err),
        (context, toUArgs, codeUnits, length, reason, err))
