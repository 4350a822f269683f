/* How tokens are found: by the start of their first atom's key, which orders the vocabulary, and
 * through Bloom filters of the keys of other atoms. */
#ifndef WH_FORMAT_KEYS_H
#define WH_FORMAT_KEYS_H

#include "text/unicode/forms.h"

/* Replaces the content of `key` with the key of that part of `text`. */
wh_status wh_key_of(const uint8_t *text, wh_range part, wh_buffer *key);
wh_status wh_loose_key_of(const uint8_t *text, wh_range part, wh_buffer *key);

/* The first 8 bytes of a key, padded with zeros, as a big-endian number. */
uint64_t wh_key_prefix(const uint8_t *key, size_t len);
/* That of a token's first atom, or 0 if it has none. */
wh_status wh_token_prefix(const uint8_t *text, size_t len, wh_buffer *scratch, uint64_t *prefix);

uint32_t wh_key_hash(const uint8_t *key, size_t len);
/* Among hashes, this stands for all that there are. */
#define WH_EVERY_KEY 0U

/* Appends the hash of each form's loose key; for a split, of those that cross a cut. */
wh_status wh_hash_forms(const uint8_t *text, size_t len, bool is_split, wh_buffer *scratch,
                        wh_numbers *hashes);

/* Appends the hashes that a token needs in its chunk's filter, in a segment of that format. */
wh_status wh_hash_inner_keys(const uint8_t *text, size_t len, uint32_t flags, uint32_t format,
                             wh_buffer *scratch, wh_numbers *hashes);

/* Appends a filter that holds `hashes`, which it reorders. An empty one holds nothing. */
wh_status wh_bloom_write(wh_numbers *hashes, wh_buffer *out);
bool wh_bloom_may_hold(const uint8_t *filter, size_t len, uint32_t hash);

#endif
