#include "cli/serve/http.h"

#include <dlfcn.h>

#include "cli/base/messages.h"

#define LIBRARY "libmicrohttpd.so.12"

http_library http = {0};

int http_load(void)
{
    void *const library = dlopen(LIBRARY, RTLD_LAZY | RTLD_LOCAL);
    if (!library) return fail(LIBRARY " is not installed, or will not load (%s)", dlerror());
#define IMPORT(name)                                                                               \
    http.name = (__typeof__(http.name))dlsym(library, "MHD_" #name);                               \
    if (!http.name) return fail(LIBRARY " is too old to have MHD_" #name);
    HTTP_FUNCTIONS(IMPORT)
    return EXIT_DONE;
}
