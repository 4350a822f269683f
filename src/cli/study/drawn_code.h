/* A code as its tree is drawn: the canonical one, or the one that Huffman's merges build. */
#ifndef WH_CLI_STUDY_DRAWN_CODE_H
#define WH_CLI_STUDY_DRAWN_CODE_H

#include "cli/base/memory.h"

#define LONGEST_DRAWN_CODE UINT8_MAX

typedef struct drawn_code {
    const wh_code_table *canonical;
    bool follows_steps;
    /* In the order of their bits. Here an entry's `index` is its place in `canonical`. */
    wh_code_entry *leaves;
    uint64_t cost;
    byte_buffer bits;
} drawn_code;

/* Borrows `codes`. With `follows_steps`, the lighter side of each merge gets the 0. */
wh_status drawn_code_of(const wh_codes *codes, bool follows_steps, drawn_code *out);
void drawn_code_free(drawn_code *drawn);

#endif
