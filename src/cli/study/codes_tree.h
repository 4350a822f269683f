/* Draws the tree of a canonical code, with weights in its nodes and 0 and 1 on its edges. */
#ifndef WH_CLI_STUDY_CODES_TREE_H
#define WH_CLI_STUDY_CODES_TREE_H

#include "cli/base/output.h"

/* Up to `most_leaves` of the shortest codes get a leaf. Subtrees with none of them are folded. */
void draw_tree_svg(output *out, const wh_code_table *table, size_t most_leaves);
void draw_tree_dot(output *out, const wh_code_table *table, size_t most_leaves);

#endif
