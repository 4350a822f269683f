/* XXH3, for checksums and hash tables. */
#ifndef WH_BASE_HASH_H
#define WH_BASE_HASH_H

#include "wordhuff.h"

uint64_t wh_hash(const void *bytes, size_t len, uint64_t seed);

/* The same as wh_hash() with seed 0, over bytes that come in parts. */
typedef struct wh_digest wh_digest;

wh_status wh_digest_new(wh_digest **out);
void wh_digest_reset(wh_digest *digest);
void wh_digest_add(wh_digest *digest, const void *bytes, size_t len);
uint64_t wh_digest_value(const wh_digest *digest);
void wh_digest_free(wh_digest *digest);

#endif
