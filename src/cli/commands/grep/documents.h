/* Searches the documents of an open archive. */
#ifndef WH_CLI_COMMANDS_GREP_DOCUMENTS_H
#define WH_CLI_COMMANDS_GREP_DOCUMENTS_H

#include "cli/commands/grep/stream.h"

/* How an archive's documents are named and chosen. */
typedef struct document_naming {
    const char *file; /* if not NULL, it goes before each name, with a slash */
    bool is_the_file; /* there is one document, which takes just that name */
    bool is_alone;    /* as in grep_document */
    bool is_chosen;   /* --include and --exclude were about the file, and not about these */
} document_naming;

wh_status grep_documents(grep_stream *stream, wh_archive *archive, document_naming naming);

#endif
