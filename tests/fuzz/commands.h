/* Everything that a user can ask of an archive. */
#ifndef WH_TESTS_COMMANDS_H
#define WH_TESTS_COMMANDS_H

#include "fuzz/fuzzer.h"

/* Runs the commands on a file that may be anything. `choice` picks their queries and ranges. Every
 * byte of their answers is read, and none may call damaged an archive that verify has passed. */
void run_commands(const char *path, uint8_t choice);

#endif
