/* What lies behind wh_codes. */
#ifndef WH_STUDY_CODES_CODES_H
#define WH_STUDY_CODES_CODES_H

#include "text/encoding/encoding.h"

struct wh_codes {
    wh_code_table table;
    WH_ARRAY(wh_code_entry) entries;
    wh_buffer texts, bits; /* what the entries point into */
    size_t *slots;         /* a hash table by text: an entry's place plus one, or 0 */
    size_t slot_count;

    wh_unit unit;
    size_t longest_phrase; /* the bytes in the longest symbol that may span units; 0 if none may */

    /* What it was made for: a text, a segment, or neither. */
    wh_text text;
    bool is_converted; /* then `text` is `converted`, and `form` leads back to the original */
    wh_buffer converted;
    size_t exception_bytes; /* at the end of `converted` */
    wh_text_form form;
    wh_archive *archive;
    uint64_t segment;
    uint32_t features;               /* the segment's */
    WH_ARRAY(uint8_t) kinds;         /* of its entries, by index */
    WH_ARRAY(wh_grouping) groupings; /* likewise, if it has contexts */
    wh_stored_cost cost_with_contexts;
};

wh_status wh_codes_new(wh_unit unit, wh_codes **out);

/* The entry with this text, or NULL. Empty text finds the join. */
wh_code_entry *wh_codes_find(const wh_codes *codes, wh_text text);

/* An archive can have one text both as a word and as a tail, which has no spaced start. */
wh_code_entry *wh_codes_find_spaced(const wh_codes *codes, wh_text text, bool spaced_start);

/* Appends an entry, copying its text. */
wh_status wh_codes_add(wh_codes *codes, wh_code_entry entry);

/* Gives each entry the length that is optimal for its count; ties go by the entries' order. */
wh_status wh_codes_set_lengths(wh_codes *codes);

/* Sorts entries that have their lengths, gives them canonical codes and fills in the table. */
wh_status wh_codes_finish(wh_codes *codes);

/* Hands `codes` to the caller if `status` is WH_OK, and else frees it. Returns `status`. */
wh_status wh_codes_deliver(wh_codes *codes, wh_status status, wh_codes **out);

/* Visits the symbols that are stored in the code's segment. */
wh_status wh_codes_visit_stored(const wh_codes *codes, wh_entry_fn visit, void *context);

#endif
