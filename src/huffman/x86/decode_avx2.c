/* Decodes 32 lanes at once, without gathers, which are slow on many CPUs. The lanes' bits lie in
 * four vectors of 32-bit words, but their lengths are worked out in one vector of bytes, since
 * AVX2's only quick look-up is a shuffle of 16 bytes.
 *
 * The first 4 bits of a code are its *cell*, and the next 8 its *place* in the cell. A cell has a
 * least length, and a few places past which the length grows by one. */
#include "huffman/decode_loops.h"

#include "base/buffer.h"

#include <immintrin.h>

enum {
    GROUPS = 4,
    GROUP_LANES = 8,
    LANES = GROUPS * GROUP_LANES,
    MIN_LANES = 20, /* the scalar loop is as fast for fewer */
    CODES_A_LOAD = 4,
    CODES_A_STORE = 16,
    ENTRIES = 16,
    LAST_PLACE = 255,
    SIGN = 0x80, /* flipped in places, since bytes compare only as signed */
    /* The lengths that cell and place may not settle. They just fill a table. */
    FIRST_LONG = WH_MAX_CODE_BITS + 1 - ENTRIES
};
_Static_assert(FIRST_LONG == 4 + 8 + 1, "cell and place settle every shorter code");

/* Both halves of a vector are the same. */
typedef union table {
    __m256i vector;
    uint8_t halves[2][ENTRIES];
} table;

typedef struct tables {
    table least_length, last_places[WH_MAX_CODE_BITS]; /* by cell */
    uint32_t steps;                                    /* how many of last_places are in use */
    table last_cell, last_place;                       /* of the codes of each long length */
    table short_offsets[4], long_offsets[4];           /* each byte of rank_less_code */
} tables;

static void set_entry(table *of, uint32_t index, uint32_t value)
{
    of->halves[0][index % ENTRIES] = of->halves[1][index % ENTRIES] = (uint8_t)value;
}

static uint32_t cell_of(uint32_t window)
{
    return window >> 28;
}

static uint32_t place_of(uint32_t window)
{
    return window >> 20 & LAST_PLACE;
}

static void fill_cells(const wh_code *code, tables *out)
{
    for (size_t step = 0; step < WH_MAX_CODE_BITS; step++)
        out->last_places[step].vector = _mm256_set1_epi8(LAST_PLACE ^ SIGN);
    out->steps = 0;
    for (uint32_t cell = 0, length = code->shortest; cell < ENTRIES; cell++) {
        while (cell_of(code->last_window[length]) < cell) length++;
        set_entry(&out->least_length, cell, length);
        uint32_t step = 0;
        for (; code->last_window[length] >> 20 < (cell << 8 | LAST_PLACE); length++)
            set_entry(&out->last_places[step++], cell, place_of(code->last_window[length]) ^ SIGN);
        out->steps = WH_MAX(out->steps, step);
    }
}

/* These tables are indexed by length less FIRST_LONG, modulo their size. */
static void fill_lengths(const wh_code *code, tables *out)
{
    for (uint32_t i = 0; i < ENTRIES; i++) {
        const uint32_t length = FIRST_LONG + i, shorter = length < ENTRIES ? 0 : length - ENTRIES;
        set_entry(&out->last_cell, i, cell_of(code->last_window[length]));
        set_entry(&out->last_place, i, place_of(code->last_window[length]) ^ SIGN);
        for (uint32_t byte = 0; byte < 4; byte++) {
            set_entry(&out->long_offsets[byte], i, code->rank_less_code[length] >> 8 * byte);
            set_entry(&out->short_offsets[byte], i, code->rank_less_code[shorter] >> 8 * byte);
        }
    }
}

/* Gives 0 for a negative index. */
static WH_ALWAYS_INLINE __m256i look_up(const table *in, __m256i indexes)
{
    return _mm256_shuffle_epi8(in->vector, indexes);
}

/* Within each half, the bytes are those of four lanes of each group in turn. */
static WH_ALWAYS_INLINE void join_bytes(__m256i first, __m256i second, __m256i third,
                                        __m256i fourth, __m256i out[GROUPS])
{
    const __m256i a = _mm256_unpacklo_epi8(first, second), b = _mm256_unpackhi_epi8(first, second);
    const __m256i c = _mm256_unpacklo_epi8(third, fourth), d = _mm256_unpackhi_epi8(third, fourth);
    out[0] = _mm256_unpacklo_epi16(a, c);
    out[1] = _mm256_unpackhi_epi16(a, c);
    out[2] = _mm256_unpacklo_epi16(b, d);
    out[3] = _mm256_unpackhi_epi16(b, d);
}

static WH_ALWAYS_INLINE void widen(__m256i bytes, __m256i out[GROUPS])
{
    const __m256i zero = _mm256_setzero_si256();
    join_bytes(bytes, zero, zero, zero, out);
}

/* For the one code in some hundreds that shares its cell and place with longer ones. */
static WH_ALWAYS_INLINE __m256i settle_lengths(const wh_code *code, const __m256i windows[GROUPS],
                                               __m256i lengths, uint32_t doubtful)
{
    uint32_t window[LANES];
    uint8_t length[LANES];
    for (size_t group = 0; group < GROUPS; group++)
        _mm256_storeu_si256((__m256i *)window + group, windows[group]);
    _mm256_storeu_si256((__m256i *)length, lengths);
    for (; doubtful; doubtful &= doubtful - 1) {
        const uint32_t byte = _tzcnt_u32(doubtful);
        const uint32_t lane = byte % 16 / 4 * GROUP_LANES + byte / 16 * 4 + byte % 4;
        while (window[lane] > code->last_window[length[byte]]) length[byte]++;
    }
    return _mm256_loadu_si256((const __m256i *)length);
}

static WH_ALWAYS_INLINE __m256i less_first_long(__m256i lengths)
{
    return _mm256_sub_epi8(lengths, _mm256_set1_epi8(FIRST_LONG));
}

static WH_ALWAYS_INLINE __m256i prefixes_of(__m256i first, __m256i second)
{
    return _mm256_packus_epi32(_mm256_srli_epi32(first, 20), _mm256_srli_epi32(second, 20));
}

static WH_ALWAYS_INLINE __m256i find_lengths(const wh_code *code, const tables *held,
                                             const __m256i windows[GROUPS])
{
    const __m256i a = prefixes_of(windows[0], windows[1]), b = prefixes_of(windows[2], windows[3]);
    const __m256i low = _mm256_set1_epi16(LAST_PLACE);
    const __m256i cells = _mm256_packus_epi16(_mm256_srli_epi16(a, 8), _mm256_srli_epi16(b, 8));
    const __m256i places =
        _mm256_xor_si256(_mm256_packus_epi16(_mm256_and_si256(a, low), _mm256_and_si256(b, low)),
                         _mm256_set1_epi8(-SIGN));
    __m256i lengths = look_up(&held->least_length, cells);
    for (uint32_t step = 0; step < held->steps; step++)
        lengths = _mm256_sub_epi8(
            lengths, _mm256_cmpgt_epi8(places, look_up(&held->last_places[step], cells)));

    const __m256i longs = less_first_long(lengths);
    const __m256i is_last =
        _mm256_and_si256(_mm256_cmpeq_epi8(cells, look_up(&held->last_cell, longs)),
                         _mm256_cmpeq_epi8(places, look_up(&held->last_place, longs)));
    const uint32_t doubtful = (uint32_t)_mm256_movemask_epi8(is_last);
    return WH_UNLIKELY(doubtful) ? settle_lengths(code, windows, lengths, doubtful) : lengths;
}

static WH_ALWAYS_INLINE void find_offsets(const tables *held, __m256i lengths, __m256i out[GROUPS])
{
    const __m256i longs = less_first_long(lengths);
    const __m256i shorts = _mm256_xor_si256(longs, _mm256_set1_epi8(-SIGN));
    __m256i bytes[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++)
        bytes[i] = _mm256_or_si256(look_up(&held->long_offsets[i], longs),
                                   look_up(&held->short_offsets[i], shorts));
    join_bytes(bytes[0], bytes[1], bytes[2], bytes[3], out);
}

/* Within each half. */
static WH_ALWAYS_INLINE void transpose(__m256i rows[4])
{
    const __m256i a = _mm256_unpacklo_epi32(rows[0], rows[1]),
                  b = _mm256_unpackhi_epi32(rows[0], rows[1]);
    const __m256i c = _mm256_unpacklo_epi32(rows[2], rows[3]),
                  d = _mm256_unpackhi_epi32(rows[2], rows[3]);
    rows[0] = _mm256_unpacklo_epi64(a, c);
    rows[1] = _mm256_unpackhi_epi64(a, c);
    rows[2] = _mm256_unpacklo_epi64(b, d);
    rows[3] = _mm256_unpackhi_epi64(b, d);
}

static WH_ALWAYS_INLINE __m256i rest_of_word(__m256i bits)
{
    return _mm256_sub_epi32(_mm256_set1_epi32(32), bits);
}

static WH_ALWAYS_INLINE void shift_words(__m256i words[4], __m256i bits, const size_t count)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        words[i] = _mm256_sllv_epi32(words[i], bits);
        if (i < 3)
            words[i] =
                _mm256_or_si256(words[i], _mm256_srlv_epi32(words[i + 1], rest_of_word(bits)));
    }
}

/* The next 16 bytes of each lane of a group, which hold four codes. */
static WH_ALWAYS_INLINE void load_words(const uint8_t *bytes, __m256i bit, __m256i words[4])
{
    uint32_t stored[GROUP_LANES];
    _mm256_storeu_si256((__m256i *)stored, _mm256_srli_epi32(bit, 3));
    const volatile uint32_t *const at = stored; /* loads are cheaper than extracting lanes */
    const __m256i swap =
        _mm256_broadcastsi128_si256(_mm_set_epi32(0x0c0d0e0f, 0x08090a0b, 0x04050607, 0x00010203));
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        const __m128i low = _mm_loadu_si128((const __m128i *)(bytes + at[i]));
        const __m128i high = _mm_loadu_si128((const __m128i *)(bytes + at[4 + i]));
        words[i] = _mm256_shuffle_epi8(_mm256_set_m128i(high, low), swap);
    }
    transpose(words);
    shift_words(words, _mm256_and_si256(bit, _mm256_set1_epi32(7)), 4);
}

/* Whole cache lines at a time matter, since the lanes' places are a power of two apart and would
 * keep evicting each other. */
static WH_ALWAYS_INLINE void store_ranks(__m256i decoded[CODES_A_STORE], const uint32_t *places,
                                         uint32_t *ranks)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < CODES_A_STORE; i += 4) transpose(decoded + i);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        __m256i *const low = (__m256i *)(ranks + places[i]);
        __m256i *const high = (__m256i *)(ranks + places[4 + i]);
        _mm256_storeu_si256(low, _mm256_permute2x128_si256(decoded[i], decoded[4 + i], 0x20));
        _mm256_storeu_si256(low + 1,
                            _mm256_permute2x128_si256(decoded[8 + i], decoded[12 + i], 0x20));
        _mm256_storeu_si256(high, _mm256_permute2x128_si256(decoded[i], decoded[4 + i], 0x31));
        _mm256_storeu_si256(high + 1,
                            _mm256_permute2x128_si256(decoded[8 + i], decoded[12 + i], 0x31));
    }
}

static WH_ALWAYS_INLINE void decode_load(const wh_code *code, const tables *held,
                                         const uint8_t *bytes, __m256i bit[GROUPS],
                                         __m256i decoded[GROUPS][CODES_A_STORE], size_t done)
{
    __m256i words[GROUPS][4], bits[GROUPS], used = _mm256_setzero_si256();
#pragma GCC unroll 4
    for (size_t group = 0; group < GROUPS; group++) load_words(bytes, bit[group], words[group]);
#pragma GCC unroll 4
    for (size_t i = 0; i < CODES_A_LOAD; i++) {
        const __m256i windows[GROUPS] = {words[0][0], words[1][0], words[2][0], words[3][0]};
        const __m256i lengths = find_lengths(code, held, windows);
        used = _mm256_add_epi8(used, lengths);
        __m256i offsets[GROUPS];
        widen(lengths, bits);
        find_offsets(held, lengths, offsets);
#pragma GCC unroll 4
        for (size_t group = 0; group < GROUPS; group++) {
            const __m256i codes = _mm256_srlv_epi32(windows[group], rest_of_word(bits[group]));
            decoded[group][done + i] = _mm256_add_epi32(codes, offsets[group]);
            shift_words(words[group], bits[group], CODES_A_LOAD - 1 - i);
        }
    }
    widen(used, bits);
#pragma GCC unroll 4
    for (size_t group = 0; group < GROUPS; group++)
        bit[group] = _mm256_add_epi32(bit[group], bits[group]);
}

/* Spare lanes repeat the last lane, and so write the same ranks to the same place. */
static void decode_batch(const wh_code *code, const tables *held, const uint8_t *bytes,
                         wh_lane *lanes, size_t count, uint32_t symbols, uint32_t *ranks)
{
    union {
        __m256i groups[GROUPS];
        uint32_t lanes[LANES];
    } bit;
    uint32_t places[LANES];
    for (size_t i = 0; i < LANES; i++) {
        bit.lanes[i] = lanes[WH_MIN(i, count - 1)].bit;
        places[i] = lanes[WH_MIN(i, count - 1)].place;
    }
    for (uint32_t stored = 0; stored < symbols; stored += CODES_A_STORE) {
        __m256i decoded[GROUPS][CODES_A_STORE];
        for (size_t done = 0; done < CODES_A_STORE; done += CODES_A_LOAD)
            decode_load(code, held, bytes, bit.groups, decoded, done);
        for (size_t group = 0; group * GROUP_LANES < count; group++)
            store_ranks(decoded[group], places + group * GROUP_LANES, ranks + stored);
    }
    for (size_t i = 0; i < count; i++) lanes[i].bit = bit.lanes[i];
}

void wh_decode_avx2(const wh_code *code, const uint8_t *bytes, wh_lane *lanes, size_t lane_count,
                    uint32_t symbols, uint32_t *ranks)
{
    if (lane_count >= MIN_LANES && symbols % CODES_A_STORE == 0) {
        tables held;
        fill_cells(code, &held);
        fill_lengths(code, &held);
        while (lane_count >= MIN_LANES) {
            const size_t count = WH_MIN(lane_count, LANES);
            decode_batch(code, &held, bytes, lanes, count, symbols, ranks);
            lanes += count;
            lane_count -= count;
        }
    }
    wh_decode_all_lanes(code, bytes, lanes, lane_count, symbols, ranks);
}
