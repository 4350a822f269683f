/* The weights that `codes` is given. The library takes whole numbers, so decimals and fractions are
 * all multiplied by one scale, and divided by it again to be shown. */
#ifndef WH_CLI_STUDY_WEIGHTS_H
#define WH_CLI_STUDY_WEIGHTS_H

#include "cli/base/units.h"
#include "cli/print/table.h"

/* These take "45,13,12", "a=0.45,b=0.55" or "1/3,2/3", show any error and return the exit status.
 * In a file, a line's end does as a comma. */
int codes_of_weight_list(const char *list, wh_codes **out);
int codes_of_weight_file(const char *path, wh_codes **out);

/* False only once some weight had a fraction. */
bool weights_are_whole(void);

/* A count of the code, or a sum of them, in the terms that it was given in. */
short_text format_weight(uint64_t count);
cell weight_cell(uint64_t count);

/* "224 bits", "2.24 bits". */
short_text format_cost(uint64_t cost);

#endif
