#include "cli/commands/fields.h"

#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/base/messages.h"
#include "cli/commands/archives.h"

static string_list fields;
static bool skips_check;

const cli_option field_options[] = {
    {"field", 0, "look only at this field of JSON records, such as text or meta.title",
     .value = "PATH", .list = &fields},
    {"no-field-check", 0, "do not first make sure that some record has each field",
     .flag = &skips_check},
    {0},
};

bool skips_field_check(void)
{
    return skips_check;
}

string_list chosen_fields(void)
{
    return fields;
}

/* Archives are opened only until one has the field, and one at a time, since there may be many. */
static int check_field(string_list paths, const char *field)
{
    byte_buffer refusal = {0};
    wh_status status = WH_ERR_NOT_FOUND;
    for (size_t i = 0; i < paths.count && status == WH_ERR_NOT_FOUND; i++) {
        wh_archive *archive = NULL;
        status = open_archive(paths.items[i], &archive) == WH_OK
                     ? wh_archive_check_field(archive, field)
                     : WH_OK;
        /* The longest message has the most to say about the fields that there are. */
        if (status != WH_OK && strlen(wh_last_error()) >= refusal.len) {
            refusal.len = 0;
            buffer_append(&refusal, wh_last_error(), strlen(wh_last_error()) + 1);
        }
        wh_archive_close(archive);
    }
    const bool is_refused = refusal.bytes && (status == WH_ERR_NOT_FOUND || status == WH_ERR_LIMIT);
    const int exit_status = is_refused ? fail("%s", refusal.bytes) : EXIT_DONE;
    free(refusal.bytes);
    return exit_status;
}

int check_fields(string_list archives, string_list shown)
{
    for (size_t i = 0; !skips_check && i < fields.count + shown.count; i++) {
        const char *const field =
            i < fields.count ? fields.items[i] : shown.items[i - fields.count];
        if (check_field(archives, field) != EXIT_DONE) return EXIT_ERROR;
    }
    return EXIT_DONE;
}
