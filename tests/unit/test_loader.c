/* This program is linked with the loader, so a plain call is answered from its tables, and REAL()
 * is ICU's own function. */
#include "loader/forward.h"
#include "loader/icu_tables.h"
#include "support/harness.h"

#include <unicode/unorm2.h>
#include <unicode/uscript.h>
#include <unicode/ustring.h>
#include <unicode/utf16.h>

#define LIBRARY ICU_FILE
#define ROOM 32
#define BOTH(function)                                                                             \
    {                                                                                              \
        function(&error), REAL(function)(&error)                                                   \
    }

typedef struct answer {
    int32_t len;
    UErrorCode error;
    union {
        UChar units[ROOM];
        UScriptCode scripts[ROOM];
    };
} answer;

/* Every character of the tables is tried, and a sample of the rest. */
static UChar32 after(UChar32 character)
{
    return character + (character < TABULATED_CHARS ? 1 : 97);
}

static void require_equal(const answer *ours, const answer *real, UChar32 character)
{
    REQUIRE(ours->len == real->len && ours->error == real->error &&
                memcmp(ours->scripts, real->scripts, sizeof ours->scripts) == 0,
            "U+%04X", character);
}

START_TEST(properties_are_icus)
{
#define LISTED(property) property,
    static const UProperty properties[] = {TABULATED_PROPERTIES(LISTED) UCHAR_WORD_BREAK};
    for (UChar32 c = 0; c <= UCHAR_MAX_VALUE; c = after(c)) {
        for (size_t i = 0; i < sizeof properties / sizeof *properties; i++) {
            const UProperty which = properties[i];
            REQUIRE(u_getIntPropertyValue(c, which) == REAL(u_getIntPropertyValue)(c, which) &&
                        u_hasBinaryProperty(c, which) == REAL(u_hasBinaryProperty)(c, which),
                    "property %d of U+%04X", which, c);
        }
        UErrorCode error = U_ZERO_ERROR;
        REQUIRE(u_charType(c) == REAL(u_charType)(c) &&
                    u_getCombiningClass(c) == REAL(u_getCombiningClass)(c) &&
                    uscript_getScript(c, &error) == REAL(uscript_getScript)(c, &error),
                "U+%04X", c);
    }
    ck_assert_int_eq(u_charType(-1), REAL(u_charType)(-1));
    UVersionInfo ours, real;
    u_getUnicodeVersion(ours);
    REAL(u_getUnicodeVersion)(real);
    ck_assert_mem_eq(ours, real, sizeof real);
}
END_TEST

START_TEST(scripts_and_case_folding_are_icus)
{
    const int32_t room = _i ? ROOM : 2;
    for (UChar32 c = 0; c <= UCHAR_MAX_VALUE; c = after(c)) {
        answer ours = {.scripts = {0}}, real = ours;
        ours.len = uscript_getScriptExtensions(c, ours.scripts, room, &ours.error);
        real.len = REAL(uscript_getScriptExtensions)(c, real.scripts, room, &real.error);
        require_equal(&ours, &real, c);

        UChar text[U16_MAX_LENGTH];
        int32_t len = 0;
        U16_APPEND_UNSAFE(text, len, c);
        ours = real = (answer){.scripts = {0}};
        ours.len = u_strFoldCase(ours.units, room, text, len, 0, &ours.error);
        real.len = REAL(u_strFoldCase)(real.units, room, text, len, 0, &real.error);
        require_equal(&ours, &real, c);
    }
}
END_TEST

START_TEST(decompositions_are_icus)
{
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *const forms[][2] = {
        BOTH(unorm2_getNFCInstance), BOTH(unorm2_getNFDInstance), BOTH(unorm2_getNFKCInstance),
        BOTH(unorm2_getNFKDInstance)};
    const UNormalizer2 *const *const form = forms[_i / 2];
    const int32_t room = _i % 2 ? ROOM : 3;
    for (UChar32 c = 0; c <= UCHAR_MAX_VALUE; c = after(c)) {
        answer ours = {.scripts = {0}}, real = ours;
        ours.len = unorm2_getDecomposition(form[0], c, ours.units, room, &ours.error);
        real.len = REAL(unorm2_getDecomposition)(form[1], c, real.units, room, &real.error);
        require_equal(&ours, &real, c);
    }
}
END_TEST

START_TEST(composition_is_icus)
{
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *const nfc[] = BOTH(unorm2_getNFCInstance);
    for (UChar32 c = 0; c <= UCHAR_MAX_VALUE; c = after(c)) {
        REQUIRE(unorm2_hasBoundaryBefore(nfc[0], c) == REAL(unorm2_hasBoundaryBefore)(nfc[1], c),
                "U+%04X", c);
        /* Each pair that composes is some character's raw decomposition. */
        UChar units[ROOM];
        UChar32 pair[ROOM] = {'a', c};
        const int32_t len = REAL(unorm2_getRawDecomposition)(nfc[1], c, units, ROOM, &error);
        if (len > 0) REAL(u_strToUTF32)(pair, ROOM, NULL, units, len, &error);
        REQUIRE(unorm2_composePair(nfc[0], pair[0], pair[1]) ==
                    REAL(unorm2_composePair)(nfc[1], pair[0], pair[1]),
                "U+%04X", c);
    }
    ck_assert(U_SUCCESS(error));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, properties_are_icus);
    tcase_add_loop_test(tests, scripts_and_case_folding_are_icus, 0, 2);
    tcase_add_loop_test(tests, decompositions_are_icus, 0, 8);
    tcase_add_test(tests, composition_is_icus);
}
