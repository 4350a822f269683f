/* Most entries and spellings are not in the nearest caches, so each is asked for well before its
 * turn, and many misses overlap. */
#include "read/spell.h"

enum {
    HALF_COPY = WH_SPELL_COPY / 2,
    OUTPUT_AHEAD = 1024,
    TEXT_AHEAD = 40,
    ENTRY_AHEAD = 2 * TEXT_AHEAD
};

/* `halves` is 1 or 2: how much of WH_SPELL_COPY is copied. */
static WH_ALWAYS_INLINE void copy_short(uint8_t *to, const uint8_t *from, uint32_t len,
                                        const uint32_t halves)
{
#ifdef WH_SANITIZED_THREADS
    (void)halves;
    memcpy(to, from, len); /* the bytes past a spelling are never used, but they may be in flux */
#else
    /* A short one copies its first half twice, which keeps a needless line out of the cache. */
    memcpy(to, from, HALF_COPY);
    if (halves == 2) memcpy(to + HALF_COPY, from + (len > HALF_COPY ? HALF_COPY : 0), HALF_COPY);
#endif
}

static WH_ALWAYS_INLINE void fetch_text(const _Atomic uint64_t *entry, const uint8_t *text,
                                        const uint32_t halves)
{
    const uint8_t *const spelling =
        text + (atomic_load_explicit(entry, memory_order_relaxed) >> 32);
    __builtin_prefetch(spelling);
    if (halves == 2) __builtin_prefetch(spelling + HALF_COPY - 1);
}

static WH_ALWAYS_INLINE wh_status spell(wh_access *access, const wh_segment *segment,
                                        const uint32_t *ranks, size_t count, uint8_t *out,
                                        size_t len, const uint32_t halves, const bool looks_ahead)
{
    const _Atomic uint64_t *const entries = segment->spellings->entries;
    const uint8_t *const text = segment->spellings->text;
    for (size_t i = 0; !looks_ahead && i < count; i++) __builtin_prefetch(&entries[ranks[i]]);
    for (size_t i = 0; !looks_ahead && i < count; i++) fetch_text(&entries[ranks[i]], text, halves);
    size_t at = 0, space = 0;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        if (looks_ahead) {
            __builtin_prefetch(out + at + OUTPUT_AHEAD, 1);
            __builtin_prefetch(&entries[ranks[i + ENTRY_AHEAD]]);
            fetch_text(&entries[ranks[i + TEXT_AHEAD]], text, halves);
        }
        uint64_t entry = atomic_load_explicit(&entries[ranks[i]], memory_order_acquire);
        if (WH_UNLIKELY(!entry)) {
            uint64_t resolved = 0;
            WH_TRY(wh_resolve(access, segment, ranks[i], &resolved));
            entry = resolved;
        }
        const uint32_t entry_len = wh_entry_len(entry);
        at -= space & ~entry;
        if (WH_UNLIKELY(entry_len > HALF_COPY * halves)) {
            if (at + entry_len > len + 1)
                return wh_fail_damaged(access->archive->db, "its coded text");
            memcpy(out + at, text + (entry >> 32), entry_len);
        } else {
            copy_short(out + at, text + (entry >> 32), entry_len, halves);
        }
        at += entry_len;
        space = wh_trailing_space((uint32_t)entry);
    }
    return at == len || at - space == len ? WH_OK
                                          : wh_fail_damaged(access->archive->db, "its coded text");
}

wh_status wh_spell(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                   size_t count, size_t upcoming, uint8_t *out, size_t len)
{
    if (upcoming < ENTRY_AHEAD) return spell(access, segment, ranks, count, out, len, 2, false);
    /* Single words seldom need the longer copy. */
    const bool is_short =
        segment->phrase_count == 0 && segment->row->symbol_bytes < 11 * segment->row->symbols;
    return is_short ? spell(access, segment, ranks, count, out, len, 1, true)
                    : spell(access, segment, ranks, count, out, len, 2, true);
}
