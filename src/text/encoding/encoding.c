#include "text/encoding/encoding.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unicode/ucnv.h>

bool wh_form_is_converted(const wh_text_form *form)
{
    return strncmp(form->encoding, WH_ENCODING_UTF8, sizeof form->encoding) != 0 &&
           strncmp(form->encoding, WH_ENCODING_RAW, sizeof form->encoding) != 0;
}

/* ICU takes a name that is not in its table of aliases for the path of a file to load, and what
 * follows a comma for options. Neither is for a stranger's archive to choose. */
static bool is_known_alias(const char *name)
{
    UErrorCode error = U_ZERO_ERROR;
    const size_t len = strnlen(name, WH_ENCODING_NAME_BYTES);
    return len < WH_ENCODING_NAME_BYTES && strcspn(name, ",/") == len &&
           ucnv_countAliases(name, &error) > 0;
}

wh_status wh_open_converter(const char *name, UConverter **out)
{
    if (!is_known_alias(name)) return WH_ERR_UNAVAILABLE;
    UErrorCode error = U_ZERO_ERROR;
    *out = ucnv_open(name, &error);
    if (error == U_MEMORY_ALLOCATION_ERROR) return wh_fail_nomem();
    return U_SUCCESS(error) ? WH_OK : WH_ERR_UNAVAILABLE;
}

const char *wh_iconv_name(const char *name)
{
    static const char *const names[] = {"ISO-8859-16", "VISCII"};
    for (size_t i = 0; i < WH_COUNT(names); i++)
        if (ucnv_compareNames(name, names[i]) == 0) return names[i];
    return NULL;
}

/* The MIME or IANA name, if that leads back to the same converter. */
static const char *usual_name(const UConverter *converter, const char *given)
{
    static const char *const standards[] = {"MIME", "IANA"};
    for (size_t i = 0; i < WH_COUNT(standards); i++) {
        UErrorCode error = U_ZERO_ERROR;
        const char *const own = ucnv_getName(converter, &error);
        const char *const name = ucnv_getStandardName(own, standards[i], &error);
        if (!name || !is_known_alias(name)) continue;
        const char *const target = ucnv_getAlias(name, 0, &error);
        if (target && strcmp(target, own) == 0) return name;
    }
    return given;
}

/* What these write depends on where their input is cut, so no check of them would hold. */
static bool depends_on_cuts(UConverterType type)
{
    return type == UCNV_SCSU || (type >= UCNV_LMBCS_1 && type <= UCNV_LMBCS_LAST);
}

wh_status wh_encoding_resolve(const char *name, char resolved[WH_ENCODING_NAME_BYTES])
{
    const char *const own =
        strcasecmp(name, WH_ENCODING_RAW) == 0 ? WH_ENCODING_RAW : wh_iconv_name(name);
    if (own) {
        snprintf(resolved, WH_ENCODING_NAME_BYTES, "%s", own);
        return WH_OK;
    }
    UConverter *converter = NULL;
    const wh_status status = wh_open_converter(name, &converter);
    if (status == WH_ERR_NOMEM) return status;
    const bool usable = status == WH_OK && !depends_on_cuts(ucnv_getType(converter));
    if (usable) snprintf(resolved, WH_ENCODING_NAME_BYTES, "%s", usual_name(converter, name));
    ucnv_close(converter);
    if (usable) return WH_OK;
    return wh_fail(WH_ERR_ARGUMENT,
                   "unknown encoding '%.100s'; use a name such as UTF-8, UTF-16LE, windows-1252, "
                   "KOI8-R, Shift_JIS, GB18030 or raw",
                   name);
}
