/* libmicrohttpd, loaded only by serve: with its TLS library, it would slow every start. */
#ifndef WH_CLI_SERVE_HTTP_H
#define WH_CLI_SERVE_HTTP_H

#include <microhttpd.h>

#define HTTP_FUNCTIONS(X)                                                                          \
    X(start_daemon)                                                                                \
    X(get_daemon_info)                                                                             \
    X(get_timeout)                                                                                 \
    X(run)                                                                                         \
    X(get_connection_info)                                                                         \
    X(get_connection_values_n)                                                                     \
    X(lookup_connection_value)                                                                     \
    X(suspend_connection)                                                                          \
    X(resume_connection)                                                                           \
    X(create_response_from_buffer)                                                                 \
    X(add_response_header)                                                                         \
    X(queue_response)                                                                              \
    X(destroy_response)

#define HTTP_POINTER(name) __typeof__(MHD_##name) *(name);

typedef struct http_library {
    HTTP_FUNCTIONS(HTTP_POINTER)
} http_library;

/* http.run is MHD_run, and so on. */
extern http_library http;

/* Returns the exit status. */
int http_load(void);

#endif
