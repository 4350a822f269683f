/* Packs documents from memory, and writes down all that an archive answers, so that two archives,
 * or one before and after a mishap, can be compared. Run it in a scratch folder (recorder.h). */
#ifndef WH_TESTS_ARCHIVES_H
#define WH_TESTS_ARCHIVES_H

#include "support/recorder.h"

/* With $WORDHUFF_EXHAUSTIVE set, tests try every case instead of a sample. */
bool is_exhaustive(void);

typedef struct test_document {
    char name[24];
    wh_buffer bytes;
} test_document;

typedef WH_ARRAY(test_document) document_list;

/* Puts a document last, in place of any of the same name, and returns its empty content. */
wh_buffer *put_document(document_list *documents, const char *name);
void drop_document(document_list *documents, size_t index);
void free_documents(document_list *documents);

/* Appends words, some of them frequent and some in set phrases, and now and then "heron". */
void append_prose(test_random *random, size_t word_count, wh_buffer *text);
/* Appends words of six kinds in turn. Each tells the next one's kind but not which it is, so
 * contexts pay where phrases and copies do not. */
void append_sentences(test_random *random, size_t word_count, wh_buffer *text);
void append_noise(test_random *random, size_t len, wh_buffer *bytes);

/* The first replaces any archive at `path`; the second adds to it. */
wh_status pack_documents(const char *path, const document_list *documents, wh_pack_options options);
wh_status add_documents(const char *path, const document_list *documents, wh_pack_options options);
wh_status remove_document(const char *path, const char *name, wh_pack_options options);

typedef enum question {
    ASK_LIST,
    ASK_CAT,
    ASK_LINE_RANGE,
    ASK_WORDS,
    ASK_COUNT,
    ASK_HITS,
    ASK_GREP,
    ASK_RANK,
    ASK_STUDIES,
    QUESTION_COUNT
} question;

/* Appends the answer, in a form that does not depend on how the archive is laid out. It allocates
 * nothing of its own if `answer` has room. */
wh_status ask(wh_archive *archive, question asked, wh_buffer *answer);

/* Sets `answers` to those to every question, after requiring that the archive verifies. */
void describe_archive(const char *path, uint32_t threads, wh_buffer *answers);

/* A wh_write_fn whose context is a wh_buffer. */
wh_status write_to_buffer(void *buffer, const void *bytes, size_t len);

/* Returns false if there is no such file. */
bool read_whole_file(const char *path, wh_buffer *bytes);

/* Each question must be answered, or refused as damage. Gives what verifying says. */
wh_status ask_all_and_verify(const char *path);

#endif
