#include "format/keys.h"

#include "base/bytes.h"
#include "base/hash.h"
#include "base/sort.h"
#include "format/splits.h"

enum {
    BLOOM_PROBES = 4,
    BLOOM_BITS_EACH = 8, /* about one false answer in forty */
    BLOOM_MAX_BYTES = 1 << 20
};

wh_status wh_key_of(const uint8_t *text, wh_range part, wh_buffer *key)
{
    key->len = 0;
    WH_TRY(wh_buffer_reserve(key, 0));
    return wh_fold(text + part.start, part.end - part.start, WH_FOLD_KEY, key);
}

wh_status wh_loose_key_of(const uint8_t *text, wh_range part, wh_buffer *key)
{
    key->len = 0;
    return wh_fold(text + part.start, part.end - part.start, WH_FOLD_LOOSE_KEY, key);
}

uint64_t wh_key_prefix(const uint8_t *key, size_t len)
{
    uint64_t prefix = 0;
    for (size_t i = 0; i < 8 && i < len; i++) prefix |= (uint64_t)key[i] << (56 - 8 * i);
    return prefix;
}

wh_status wh_token_prefix(const uint8_t *text, size_t len, wh_buffer *scratch, uint64_t *prefix)
{
    wh_range atom;
    *prefix = 0;
    if (!wh_next_atom(text, len, 0, &atom)) return WH_OK;
    WH_TRY(wh_key_of(text, atom, scratch));
    *prefix = wh_key_prefix(scratch->bytes, scratch->len);
    return WH_OK;
}

uint32_t wh_key_hash(const uint8_t *key, size_t len)
{
    return (uint32_t)wh_hash(key, len, 0);
}

wh_status wh_hash_forms(const uint8_t *text, size_t len, bool is_split, wh_buffer *scratch,
                        wh_numbers *hashes)
{
    wh_forms forms = {.text = text, .len = len};
    while (wh_next_form(&forms)) {
        if (is_split && !wh_crosses_cut(text, forms.form)) continue;
        WH_TRY(wh_loose_key_of(text, forms.form, scratch));
        WH_TRY(WH_PUSH(*hashes, wh_key_hash(scratch->bytes, scratch->len)));
    }
    return forms.is_tangled ? WH_PUSH(*hashes, WH_EVERY_KEY) : WH_OK;
}

wh_status wh_hash_inner_keys(const uint8_t *text, size_t len, uint32_t flags, uint32_t format,
                             wh_buffer *scratch, wh_numbers *hashes)
{
    if (wh_is_split(flags)) return wh_hash_forms(text, len, true, scratch, hashes);
    wh_range first = {0, 0};
    if (!wh_next_atom(text, len, 0, &first)) return WH_OK;
    for (wh_range atom = first; wh_next_atom(text, len, atom.end, &atom);) {
        WH_TRY(wh_key_of(text, atom, scratch));
        WH_TRY(WH_PUSH(*hashes, wh_key_hash(scratch->bytes, scratch->len)));
    }
    if (format == 1 || !wh_has_variants(text, len)) return WH_OK;
    return wh_hash_forms(text, len, false, scratch, hashes);
}

static size_t bloom_bit(uint32_t hash, uint32_t probe, size_t len)
{
    const uint32_t mixed = hash + probe * (hash >> 15 | hash << 17);
    return (size_t)((uint64_t)mixed * (len * 8) >> 32);
}

wh_status wh_bloom_write(wh_numbers *hashes, wh_buffer *out)
{
    hashes->count = wh_sort_distinct(hashes->items, hashes->count);
    if (hashes->count == 0) return WH_OK;
    if (hashes->items[0] == WH_EVERY_KEY) return wh_buffer_append(out, "\xff", 1);
    const size_t len = WH_MIN(hashes->count * BLOOM_BITS_EACH / 8 + 2, BLOOM_MAX_BYTES);
    WH_TRY(wh_buffer_reserve(out, len));
    uint8_t *const filter = memset(out->bytes + out->len, 0, len);
    out->len += len;
    for (size_t i = 0; i < hashes->count; i++) {
        for (uint32_t probe = 0; probe < BLOOM_PROBES; probe++) {
            const size_t bit = bloom_bit(hashes->items[i], probe, len);
            filter[bit / 8] |= (uint8_t)(1U << bit % 8);
        }
    }
    return WH_OK;
}

bool wh_bloom_may_hold(const uint8_t *filter, size_t len, uint32_t hash)
{
    for (uint32_t probe = 0; len && probe < BLOOM_PROBES; probe++) {
        const size_t bit = bloom_bit(hash, probe, len);
        if (!(filter[bit / 8] >> bit % 8 & 1)) return false;
    }
    return len > 0;
}
