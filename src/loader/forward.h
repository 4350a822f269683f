/* The program is not linked with ICU or PCRE2, which take longer to load than a small search takes
 * to run. This folder defines their functions instead, and each loads its library when first
 * called. A function that is not listed here is an undefined reference when the program is linked.
 *
 * The C library and the SQLite extension, which may not end the process, link both as usual. */
#ifndef WH_LOADER_FORWARD_H
#define WH_LOADER_FORWARD_H

#include <stdatomic.h>

typedef void (*any_function)(void);

/* For a call that has no way to fail. An archive is left as if the program had been killed. */
_Noreturn void end_program(const char *cause);

/* Ends the program with a message if the library or the function is missing. */
any_function load_function(const char *file, const char *name);

static inline any_function load_once(_Atomic any_function *known, const char *file,
                                     const char *name)
{
    any_function function = atomic_load_explicit(known, memory_order_acquire);
    if (!function) {
        function = load_function(file, name);
        atomic_store_explicit(known, function, memory_order_release);
    }
    return function;
}

/* Both libraries' headers add a suffix to each name, so a name is quoted only once it is expanded.
 */
#define QUOTED(name) #name

/* The library's own `function`, from the file that LIBRARY names. */
#define REAL(function)                                                                             \
    __extension__({                                                                                \
        static _Atomic any_function known;                                                         \
        (__typeof__(function) *)load_once(&known, LIBRARY, QUOTED(function));                      \
    })

/* The compiler checks `result` and `parameters` against the library's header. */
#define FORWARD(result, function, parameters, arguments)                                           \
    result function parameters                                                                     \
    {                                                                                              \
        return REAL(function) arguments; /* NOLINT(bugprone-macro-parentheses) */                  \
    }

#endif
