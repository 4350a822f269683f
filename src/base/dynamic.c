#include "base/dynamic.h"

#include <dlfcn.h>
#include <string.h>

wh_status wh_import_library(const char *file, const wh_import *imports, size_t count, void *table)
{
    void *const library = dlopen(file, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    if (!library)
        return wh_fail(WH_ERR_UNAVAILABLE, "%s is not installed, or will not load (%s)", file,
                       dlerror());
    size_t found = 0;
    for (; found < count; found++) {
        const void *const function = dlsym(library, imports[found].name);
        if (!function) break;
        memcpy((char *)table + imports[found].offset, (const void *)&function, sizeof function);
    }
    dlclose(library);
    if (found == count) return WH_OK;
    return wh_fail(WH_ERR_UNAVAILABLE, "%s is too old to have %s", file, imports[found].name);
}
