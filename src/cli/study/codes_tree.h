/* Draws the tree of a code, with weights in its nodes and 0 and 1 on its edges. */
#ifndef WH_CLI_STUDY_CODES_TREE_H
#define WH_CLI_STUDY_CODES_TREE_H

#include "cli/base/output.h"
#include "cli/study/drawn_code.h"

/* Up to `most_leaves` of the shortest codes get a leaf. Subtrees with none of them are folded. */
void draw_tree_svg(output *out, const drawn_code *drawn, size_t most_leaves);
void draw_tree_dot(output *out, const drawn_code *drawn, size_t most_leaves);

#endif
