#include "text/encoding/utf8_census.h"

#include "base/buffer.h"
#include "base/bytes.h"

/* Bytes taken one by one after the fast loop stops: enough to pass what stopped the widest one. */
enum {
    SLOW_STRETCH = 72
};

size_t wh_skip_ascii(const uint8_t *bytes, size_t len)
{
    size_t at = 0;
    while (len - at >= 8 && !(wh_load_le64(bytes + at) & UINT64_C(0x8080808080808080))) at += 8;
    return at;
}

size_t wh_whole_characters(const uint8_t *bytes, size_t len)
{
    for (size_t back = 1; back <= WH_MIN(len, 3); back++) {
        const uint8_t byte = bytes[len - back];
        if ((byte & 0xc0) == 0x80) continue;
        const size_t wanted = 1U + (byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
        return wanted > back ? len - back : len;
    }
    return len;
}

wh_utf8_census wh_utf8_census_start(wh_cpu cpu)
{
    wh_utf8_census census = {0};
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX2) census.skip = wh_skip_utf8_avx2;
#else
    (void)cpu;
#endif
    return census;
}

static void count_strays(wh_utf8_census *census, uint64_t offset, uint8_t count)
{
    if (census->strays == 0) census->first_stray = offset;
    census->strays += count;
    census->held = census->wanted = 0;
}

static void add_byte(wh_utf8_census *census, uint8_t byte, uint64_t offset)
{
    if (census->wanted) {
        if (byte >= census->low && byte <= census->high) {
            census->low = 0x80;
            census->high = 0xbf;
            census->held++;
            if (--census->wanted == 0) census->multibyte++;
            return;
        }
        count_strays(census, offset - census->held, census->held);
    }
    if (byte < 0x80) return;
    if (byte < 0xc2 || byte > 0xf4) {
        count_strays(census, offset, 1);
        return;
    }
    census->held = 1;
    census->wanted = (uint8_t)(1 + (byte >= 0xe0) + (byte >= 0xf0));
    /* These rule out overlong forms, surrogates and whatever is above U+10FFFF. */
    census->low = byte == 0xe0 ? 0xa0 : byte == 0xf0 ? 0x90 : 0x80;
    census->high = byte == 0xed ? 0x9f : byte == 0xf4 ? 0x8f : 0xbf;
}

void wh_utf8_census_add(wh_utf8_census *census, const uint8_t *bytes, size_t len)
{
    wh_utf8_census now = *census; /* a copy that `bytes` cannot alias stays in registers */
    for (size_t at = 0; at < len;) {
        uint64_t skipped_multibyte = 0;
        if (!now.wanted && now.skip) at += now.skip(bytes + at, len - at, &skipped_multibyte);
        if (!now.wanted) at += wh_skip_ascii(bytes + at, len - at);
        now.multibyte += skipped_multibyte;
        const size_t stop = WH_MIN(len, at + (now.skip ? SLOW_STRETCH : 8));
        for (; at < stop || (now.wanted && at < len); at++)
            add_byte(&now, bytes[at], now.size + at);
    }
    now.size += len;
    *census = now;
}

void wh_utf8_census_finish(wh_utf8_census *census)
{
    if (census->wanted) count_strays(census, census->size - census->held, census->held);
}

wh_utf8_census wh_utf8_census_of(const uint8_t *bytes, size_t len)
{
    wh_utf8_census census = {0};
    wh_utf8_census_add(&census, bytes, len);
    wh_utf8_census_finish(&census);
    return census;
}
