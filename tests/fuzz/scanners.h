/* What the targets for JSON and markup share. An input is a byte of options, a byte that sets the
 * size of the parts, and a text. */
#ifndef WH_TESTS_FUZZ_SCANNERS_H
#define WH_TESTS_FUZZ_SCANNERS_H

#include "fuzz/fuzzer.h"
#include "text/reading/scan.h"

void add_scanner_seeds(const char *text);

/* Checks the map of the text's view, and that scanning in parts, through saved states, gives the
 * same view. */
void check_scanner(wh_syntax syntax, wh_cursor in);

#endif
