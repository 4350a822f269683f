#include "support/recorder.h"

#include "base/hash.h"
#include "text/encoding/restorer.h"

#include <stdio.h>
#include <unistd.h>

recorder record;
static char scratch_folder[64];

static recorded *in_hand(void)
{
    return &record.documents.items[record.documents.count - 1];
}

static wh_status on_begin(void *context, const wh_source *source, const wh_text_form *form)
{
    (void)context;
    if (record.at_begin) record.at_begin();
    WH_TRY(WH_PUSH(record.documents, (recorded){.source = *source, .form = *form}));
    in_hand()->source.name = NULL;
    record.names_len_before = record.names.len;
    return wh_buffer_printf(&record.names, "%s ", source->name);
}

static wh_status on_text(void *context, const uint8_t *text, size_t len)
{
    (void)context;
    WH_TRY(record.text_status);
    return wh_buffer_append(&in_hand()->text, text, len);
}

static wh_status on_exceptions(void *context, wh_text exceptions)
{
    (void)context;
    return wh_buffer_append(&in_hand()->exceptions, exceptions.bytes, exceptions.len);
}

static wh_status on_end(void *context, uint64_t size, uint64_t digest)
{
    (void)context;
    recorded *const document = in_hand();
    wh_buffer *const original = &document->original;
    WH_TRY(wh_restore_whole(&document->form, text_of(&document->exceptions),
                            text_of(&document->text), original));
    REQUIRE(original->len == size && wh_hash(original->bytes, original->len, 0) == digest,
            "a document in %s does not restore", document->form.encoding);
    return WH_OK;
}

static void drop_last(void)
{
    wh_buffer_free(&in_hand()->text);
    wh_buffer_free(&in_hand()->exceptions);
    wh_buffer_free(&in_hand()->original);
    record.documents.count--;
}

static wh_status on_abandon(void *context)
{
    (void)context;
    drop_last();
    record.abandoned++;
    record.names.len = record.names_len_before;
    record.names.bytes[record.names.len] = '\0';
    return WH_OK;
}

static void on_report(void *context, wh_severity severity, const char *message)
{
    (void)context;
    (void)wh_buffer_printf(&record.messages, "%s%s\n", severity == WH_PROBLEM ? "problem: " : "",
                           message);
}

void recorder_reset(void)
{
    wh_input_free(record.input);
    while (record.documents.count > 0) drop_last();
    free(record.documents.items);
    wh_buffer_free(&record.names);
    wh_buffer_free(&record.messages);
    record = (recorder){.options.observer.report = on_report,
                        .sink = {.begin = on_begin,
                                 .text = on_text,
                                 .exceptions = on_exceptions,
                                 .end = on_end,
                                 .abandon = on_abandon},
                        .spool_directory = "."};
}

void recorder_setup(void)
{
    snprintf(scratch_folder, sizeof scratch_folder, "/tmp/wordhuff-input-XXXXXX");
    ck_assert(mkdtemp(scratch_folder) && chdir(scratch_folder) == 0);
    recorder_reset();
}

void recorder_teardown(void)
{
    recorder_reset();
    char command[128];
    snprintf(command, sizeof command, "rm -rf %s", scratch_folder);
    ck_assert_int_eq(chdir("/"), 0);
    run_shell(command);
}

wh_input *recorder_input(void)
{
    if (!record.input)
        ASSERT_OK(
            wh_input_new(&record.options, record.spool_directory, &record.sink, &record.input));
    return record.input;
}

const char *recorded_names(void)
{
    return record.names.len ? (const char *)record.names.bytes : "";
}

const char *recorded_messages(void)
{
    return record.messages.len ? (const char *)record.messages.bytes : "";
}

const recorded *last_recorded(void)
{
    REQUIRE(record.documents.count > 0, "no document was stored");
    return in_hand();
}

bool buffer_equals(const wh_buffer *buffer, const void *bytes, size_t len)
{
    return buffer->len == len && (len == 0 || memcmp(buffer->bytes, bytes, len) == 0);
}

void append_repeated(wh_buffer *buffer, const char *text, size_t total_len)
{
    const size_t len = strlen(text);
    for (size_t done = 0; done < total_len; done += len)
        ASSERT_OK(wh_buffer_append(buffer, text, len));
}

void write_whole_file(const char *path, const void *bytes, size_t len)
{
    FILE *const file = fopen(path, "wb");
    REQUIRE(file && fwrite(bytes, 1, len, file) == len && fclose(file) == 0, "cannot write %s",
            path);
}

void run_shell(const char *command)
{
    REQUIRE(system(command) == 0, "failed: %s", command);
}

wh_status add_through_pipe(const void *bytes, size_t len)
{
    write_whole_file("pipe-source", bytes, len);
    FILE *const stream = popen("cat pipe-source 2>/dev/null", "r");
    REQUIRE(stream, "cannot start cat");
    const wh_status status = wh_input_add_fd(recorder_input(), "piped", fileno(stream));
    pclose(stream);
    unlink("pipe-source");
    return status;
}
