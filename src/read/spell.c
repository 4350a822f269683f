/* Most entries and spellings are not in the nearest caches, so each is asked for well before its
 * turn, and many misses overlap. */
#include "read/spell.h"

enum {
    HALF_COPY = WH_SPELL_COPY / 2,
    /* How far ahead each thing is fetched. A spelling's address comes from its entry, so the entry
     * must have arrived by the time that the spelling is asked for. */
    OUTPUT_AHEAD_BYTES = 1024,
    SPELLING_AHEAD = 40,
    ENTRY_AHEAD = 2 * SPELLING_AHEAD
};

/* The loop is compiled once for each of the styles that are used. */
typedef struct style {
    uint32_t copy_bytes; /* a spelling up to this long is copied at this fixed width */
    bool looks_ahead;    /* ENTRY_AHEAD more ranks can be read after the last */
} style;

static WH_ALWAYS_INLINE void copy_short(uint8_t *to, const uint8_t *from, uint32_t len,
                                        const style how)
{
#ifdef WH_SANITIZED_THREADS
    (void)how;
    memcpy(to, from, len); /* the bytes past a spelling are never used, but they may be in flux */
#else
    /* A short one copies its first half twice, which keeps a needless line out of the cache. */
    memcpy(to, from, HALF_COPY);
    if (how.copy_bytes > HALF_COPY)
        memcpy(to + HALF_COPY, from + (len > HALF_COPY ? HALF_COPY : 0), HALF_COPY);
#endif
}

static WH_ALWAYS_INLINE void fetch_spelling(const _Atomic uint64_t *entry, const uint8_t *text,
                                            const style how)
{
    const uint8_t *const spelling =
        text + wh_entry_offset(atomic_load_explicit(entry, memory_order_relaxed));
    __builtin_prefetch(spelling);
    if (how.copy_bytes > HALF_COPY) __builtin_prefetch(spelling + HALF_COPY - 1);
}

/* Only a long spelling is checked against `len` before it is written. After one, `written` is at
 * most len + 1, and each short one adds at most WH_SPELL_COPY: hence WH_SPELL_OVERRUN. */
static WH_ALWAYS_INLINE wh_status spell(wh_access *access, const wh_segment *segment,
                                        const uint32_t *ranks, size_t count, uint8_t *out,
                                        size_t len, const style how)
{
    const _Atomic uint64_t *const entries = segment->spellings->entries;
    const uint8_t *const text = segment->spellings->text;
    if (!how.looks_ahead) {
        for (size_t i = 0; i < count; i++) __builtin_prefetch(&entries[ranks[i]]);
        for (size_t i = 0; i < count; i++) fetch_spelling(&entries[ranks[i]], text, how);
    }

    size_t written = 0; /* counts the last symbol's added space, which the next may take back */
    uint32_t last_flags = 0;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        if (how.looks_ahead) {
            __builtin_prefetch(out + written + OUTPUT_AHEAD_BYTES, 1);
            __builtin_prefetch(&entries[ranks[i + ENTRY_AHEAD]]);
            fetch_spelling(&entries[ranks[i + SPELLING_AHEAD]], text, how);
        }
        uint64_t entry = atomic_load_explicit(&entries[ranks[i]], memory_order_acquire);
        if (WH_UNLIKELY(!entry)) {
            uint64_t resolved = 0; /* apart, so that `entry` can stay in a register */
            WH_TRY(wh_resolve(access, segment, ranks[i], &resolved));
            entry = resolved;
        }
        const uint8_t *const spelling = text + wh_entry_offset(entry);
        const uint32_t spelling_len = wh_entry_len(entry), flags = wh_entry_flags(entry);
        written -= wh_dropped_space(last_flags, flags);
        if (WH_UNLIKELY(spelling_len > how.copy_bytes)) {
            if (written + spelling_len > len + 1)
                return wh_fail_damaged(access->archive->db, "its coded text");
            memcpy(out + written, spelling, spelling_len);
        } else {
            copy_short(out + written, spelling, spelling_len, how);
        }
        written += spelling_len;
        last_flags = flags;
    }
    /* Whether the last space counts depends on the next span, so `len` may be either. */
    const bool fills_span = written == len || written - wh_trailing_space(last_flags) == len;
    return fills_span ? WH_OK : wh_fail_damaged(access->archive->db, "its coded text");
}

/* Single words of up to 10 bytes on average seldom need the longer copy. */
static bool has_short_symbols(const wh_segment *segment)
{
    return segment->phrase_count == 0 && segment->row->symbol_bytes < 11 * segment->row->symbols;
}

wh_status wh_spell(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                   size_t count, size_t upcoming, uint8_t *out, size_t len)
{
    if (upcoming < ENTRY_AHEAD)
        return spell(access, segment, ranks, count, out, len, (style){WH_SPELL_COPY, false});
    return has_short_symbols(segment)
               ? spell(access, segment, ranks, count, out, len, (style){HALF_COPY, true})
               : spell(access, segment, ranks, count, out, len, (style){WH_SPELL_COPY, true});
}
