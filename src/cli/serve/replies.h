/* Whom the server answers, and the form of its answers. */
#ifndef WH_CLI_SERVE_REPLIES_H
#define WH_CLI_SERVE_REPLIES_H

#include "cli/serve/http.h"
#include "cli/serve/job.h"

typedef struct MHD_Connection connection;
typedef enum MHD_Result reply_result;

#define MOST_REQUEST_BYTES ((size_t)64 << 10)

typedef struct refusal {
    unsigned status; /* 0: none */
    const char *reason;
} refusal;

/* Refuses what does not come from our own page or from a program on this machine, what is too
 * large, and what would do more than read. */
refusal check_request(connection *client, const char *method, bool runs_command, uint16_t port);

reply_result reply_with_refusal(connection *client, refusal refused);
reply_result reply_with_file(connection *client, const char *path);

/* For a job that has ended. Takes its output. */
reply_result reply_with_job(connection *client, job *work, const char *type);

#endif
