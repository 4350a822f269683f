/* search -c -f: the hits of each query in a file. */
#ifndef WH_CLI_COMMANDS_QUERY_LIST_H
#define WH_CLI_COMMANDS_QUERY_LIST_H

#include "cli/print/table.h"

/* Returns the exit status. */
int count_query_list(const char *path, table_form form, string_list archives);

#endif
