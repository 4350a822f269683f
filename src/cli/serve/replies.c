#include "cli/serve/replies.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/base/paths.h"
#include "cli/serve/page_files.h"

#define PLAIN_TEXT "text/plain; charset=utf-8"

/* The page may use only its own files, and no string can become markup or script in it. */
#define PAGE_POLICY                                                                                \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src "        \
    "'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "                        \
    "require-trusted-types-for 'script'; trusted-types 'none'"
#define DATA_POLICY "default-src 'none'; frame-ancestors 'none'; sandbox"

static const char *header(connection *client, const char *name)
{
    return http.lookup_connection_value(client, MHD_HEADER_KIND, name);
}

/* A name that another site controls can be made to point here, so only these two will do. */
static bool is_our_host(const char *host, uint16_t port)
{
    static const char *const names[] = {"127.0.0.1", "localhost"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char with_port[32];
        (void)snprintf(with_port, sizeof with_port, "%s:%u", names[i], port);
        if (strcasecmp(host, with_port) == 0 || (port == 80 && strcasecmp(host, names[i]) == 0))
            return true;
    }
    return false;
}

static bool is_our_origin(const char *origin, uint16_t port)
{
    static const char scheme[] = "http://";
    return strncmp(origin, scheme, strlen(scheme)) == 0 &&
           is_our_host(origin + strlen(scheme), port);
}

refusal check_request(connection *client, const char *method, bool runs_command, uint16_t port)
{
    const char *host = header(client, "Host"), *origin = header(client, "Origin");
    /* Another site's images and scripts are asked for with no Origin, but with this. */
    const char *site = runs_command ? header(client, "Sec-Fetch-Site") : NULL;
    const char *length = header(client, "Content-Length");
    if (!host || !is_our_host(host, port))
        return (refusal){MHD_HTTP_FORBIDDEN, "foreign Host; use the address that serve printed"};
    if ((origin && !is_our_origin(origin, port)) ||
        (site && strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0))
        return (refusal){MHD_HTTP_FORBIDDEN, "foreign Origin; other sites may not ask"};
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return (refusal){MHD_HTTP_METHOD_NOT_ALLOWED, "only GET and HEAD are served"};
    if ((length && strcmp(length, "0") != 0) || header(client, "Transfer-Encoding"))
        return (refusal){MHD_HTTP_BAD_REQUEST, "a request may have no body"};
    if (http.get_connection_info(client, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)->header_size >
        MOST_REQUEST_BYTES)
        return (refusal){MHD_HTTP_URI_TOO_LONG,
                         "the request is over 64 KiB; shorten the text, or choose documents by a "
                         "pattern"};
    return (refusal){0};
}

typedef struct reply {
    unsigned status;
    const char *type, *policy;
    const void *bytes;
    size_t len;
    enum MHD_ResponseMemoryMode memory;
    const char *messages; /* percent-encoded; may be NULL */
} reply;

static reply_result send_reply(connection *client, reply sent)
{
    struct MHD_Response *response =
        http.create_response_from_buffer(sent.len, (void *)sent.bytes, sent.memory);
    if (!response) return MHD_NO;
    const char *const headers[][2] = {
        {"Content-Type", sent.type},
        {"Content-Security-Policy", sent.policy},
        {"X-Content-Type-Options", "nosniff"},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"Cross-Origin-Opener-Policy", "same-origin"},
        {"Referrer-Policy", "no-referrer"},
        {"Cache-Control", "no-store"}, /* the archive may change */
        {"Allow", "GET, HEAD"},
        {"Wordhuff-Messages", sent.messages},
    };
    bool is_whole = true;
    for (size_t i = 0; i < sizeof headers / sizeof *headers; i++)
        if (headers[i][1] && !http.add_response_header(response, headers[i][0], headers[i][1]))
            is_whole = false;
    const reply_result result =
        is_whole ? http.queue_response(client, sent.status, response) : MHD_NO;
    http.destroy_response(response);
    return result;
}

static reply_result reply_with_text(connection *client, unsigned status, const char *text,
                                    size_t len)
{
    return send_reply(
        client, (reply){status, PLAIN_TEXT, DATA_POLICY, text, len, MHD_RESPMEM_MUST_COPY, NULL});
}

reply_result reply_with_refusal(connection *client, refusal refused)
{
    return reply_with_text(client, refused.status, refused.reason, strlen(refused.reason));
}

static const char *type_of_file(const char *name)
{
    if (has_suffix(name, ".html")) return "text/html; charset=utf-8";
    if (has_suffix(name, ".css")) return "text/css; charset=utf-8";
    return has_suffix(name, ".js") ? "text/javascript; charset=utf-8" : "image/svg+xml";
}

reply_result reply_with_file(connection *client, const char *path)
{
    if (strcmp(path, "/") == 0) path = "/index.html";
    for (const page_file *file = page_files; *path == '/' && file->name; file++)
        if (strcmp(file->name, path + 1) == 0)
            return send_reply(client,
                              (reply){MHD_HTTP_OK, type_of_file(path), PAGE_POLICY, file->bytes,
                                      file->len, MHD_RESPMEM_PERSISTENT, NULL});
    return reply_with_refusal(client, (refusal){MHD_HTTP_NOT_FOUND, "no such page"});
}

static char *percent_encoded(const byte_buffer *text)
{
    if (text->len == 0) return NULL;
    byte_buffer encoded = {0};
    for (size_t i = 0; i < text->len; i++) {
        char escape[4];
        (void)snprintf(escape, sizeof escape, "%%%02X", (uint8_t)text->bytes[i]);
        buffer_append(&encoded, escape, 3);
    }
    buffer_append(&encoded, "", 1);
    return encoded.bytes;
}

static refusal refusal_of(job_state state)
{
    if (state == JOB_TOO_SLOW)
        return (refusal){MHD_HTTP_GATEWAY_TIMEOUT,
                         "stopped at the time limit; ask for less, or give serve a higher "
                         "--time-limit"};
    if (state == JOB_TOO_LARGE)
        return (refusal){MHD_HTTP_INSUFFICIENT_STORAGE,
                         "the answer is over 256 MiB; ask for less, or use the command line"};
    return (refusal){MHD_HTTP_INTERNAL_SERVER_ERROR,
                     "the query ended without an answer; the machine may be short of memory"};
}

reply_result reply_with_job(connection *client, job *work, const char *type)
{
    if (work->state == JOB_ABANDONED) return MHD_NO;
    if (work->state == JOB_REFUSED)
        return reply_with_text(client, MHD_HTTP_BAD_REQUEST, work->messages.bytes,
                               work->messages.len);
    if (work->state != JOB_DONE) return reply_with_refusal(client, refusal_of(work->state));
    const byte_buffer answer = work->output;
    work->output = (byte_buffer){0};
    char *messages = percent_encoded(&work->messages);
    const reply_result result =
        send_reply(client, (reply){MHD_HTTP_OK, type, DATA_POLICY, answer.bytes, answer.len,
                                   MHD_RESPMEM_MUST_FREE, messages});
    free(messages);
    return result;
}
