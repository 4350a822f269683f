/* An input whose sink keeps all that it is given, run in a scratch folder. Every document is
 * restored as it ends, and must have the size and digest that the input gave. */
#ifndef WH_TESTS_RECORDER_H
#define WH_TESTS_RECORDER_H

#include "input/input.h"
#include "support/harness.h"

/* The bytes of a string literal, which may hold NULs, and their number. */
#define BYTES(literal) (literal), sizeof(literal) - 1

#define ASSERT_HAS(text, part)                                                                     \
    ck_assert_msg(strstr((text), (part)), "no '%s' in '%.2000s'", (part), (text))

typedef struct recorded {
    wh_source source; /* with no name */
    wh_text_form form;
    wh_buffer text, exceptions, original;
} recorded;

typedef struct recorder {
    wh_pack_options options;
    wh_document_sink sink;
    const char *spool_directory;
    wh_input *input; /* made by recorder_input() */

    WH_ARRAY(recorded) documents;
    wh_buffer names;    /* of the documents, each followed by a space */
    wh_buffer messages; /* a line each, which starts "problem: " for a WH_PROBLEM */
    size_t abandoned;
    size_t names_len_before; /* the document in hand */

    void (*at_begin)(void); /* may be NULL */
    wh_status text_status;  /* what the sink answers to text */
} recorder;

/* The one recorder of a test. Set its options before the first recorder_input(). */
extern recorder record;

/* A fixture: makes a scratch folder the current one, and removes it again. */
void recorder_setup(void);
void recorder_teardown(void);

/* Forgets the input, the options and all that was recorded. */
void recorder_reset(void);

wh_input *recorder_input(void);
const char *recorded_names(void);
const char *recorded_messages(void);
const recorded *last_recorded(void);

static inline wh_text text_of(const wh_buffer *buffer)
{
    return (wh_text){(const char *)buffer->bytes, buffer->len};
}

bool buffer_equals(const wh_buffer *buffer, const void *bytes, size_t len);
void append_repeated(wh_buffer *buffer, const char *text, size_t total_len);
void write_whole_file(const char *path, const void *bytes, size_t len);
void run_shell(const char *command);

/* Adds the bytes as they come out of a pipe, under the name "piped". */
wh_status add_through_pipe(const void *bytes, size_t len);

#endif
