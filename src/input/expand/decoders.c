#include "input/expand/decoders.h"

#include "base/buffer.h"

#include <stdlib.h>

#define IMPORT(function) {#function, offsetof(wh_decoders, function)},

static wh_status fill(wh_decoders *decoders)
{
    static const wh_import libarchive[] = {WH_LIBARCHIVE_FUNCTIONS(IMPORT)};
    static const wh_import zlib[] = {WH_ZLIB_FUNCTIONS(IMPORT)};
    WH_TRY(wh_import_library("libarchive.so.13", libarchive, WH_COUNT(libarchive), decoders));
    WH_TRY(wh_import_library("libz.so.1", zlib, WH_COUNT(zlib), decoders));
    decoders->plain_locale = newlocale(LC_CTYPE_MASK, "C", (locale_t)0);
    decoders->utf8_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    return decoders->plain_locale ? WH_OK : wh_fail_nomem();
}

wh_status wh_decoders_load(wh_decoders **out)
{
    wh_decoders *const decoders = calloc(1, sizeof *decoders);
    if (!decoders) return wh_fail_nomem();
    const wh_status status = fill(decoders);
    if (status == WH_OK)
        *out = decoders;
    else
        wh_decoders_free(decoders);
    return status;
}

void wh_decoders_free(wh_decoders *decoders)
{
    if (!decoders) return;
    if (decoders->plain_locale) freelocale(decoders->plain_locale);
    if (decoders->utf8_locale) freelocale(decoders->utf8_locale);
    free(decoders);
}
