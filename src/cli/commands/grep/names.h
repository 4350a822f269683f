/* grep's --include, --exclude and their kin. Unlike the library's filter, they follow grep -r: a
 * pattern sees one component of a name, and the last one that matches decides. */
#ifndef WH_CLI_COMMANDS_GREP_NAMES_H
#define WH_CLI_COMMANDS_GREP_NAMES_H

#include "cli/args/options.h"

extern const cli_option grep_name_options[];

/* Lets through at least the wanted documents, so that the library can skip most others. Call it
 * before the rest. */
wh_name_filter grep_rough_filter(void);

bool grep_wants_document(const char *name);

/* For these, a pattern sees the last component of `path`; or of an operand, any number of the last.
 * An archive is opened whatever --include says, since that is about its documents. */
bool grep_wants_file(const char *path, bool is_operand);
bool grep_wants_archive(const char *path);
bool grep_wants_folder(const char *path, bool is_operand);

void grep_names_free(void);

#endif
