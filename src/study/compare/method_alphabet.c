/* Huffman codes over bytes and over characters, through the same coder as an archive's words. One
 * pass counts. A second encodes each slice and decodes it again, by a code that is rebuilt from the
 * stored table alone. */
#include "base/buffer.h"
#include "base/region.h"
#include "huffman/decode.h"
#include "huffman/lengths.h"
#include "study/compare/methods.h"
#include "study/entropy.h"
#include "text/unicode/utf8.h"

/* A symbol below 256 is that byte. Characters beyond ASCII follow, moved up to leave them room. */
enum {
    CHARACTER_SHIFT = 128,
    SYMBOLS = WH_CODE_POINTS + CHARACTER_SHIFT,
    LENGTH_BITS = 5,
    SPAN_SYMBOLS = 1024 /* in each of the streams that are decoded side by side */
};

typedef struct spelling {
    uint8_t bytes[WH_MAX_CHAR_BYTES];
    uint32_t len;
} spelling;

/* A code as either side derives it from the lengths. */
typedef struct ranked_code {
    wh_code code;
    uint32_t symbol_of_rank[SYMBOLS];
} ranked_code;

/* Tens of megabytes, of which a run touches only what its symbols need. */
typedef struct trial {
    wh_method method;
    wh_measure *measure;
    wh_decode_fn decode;
    uint32_t symbol_end; /* above every symbol seen */
    uint64_t undecoded;  /* symbols that the table promises and that have not come yet */

    uint64_t counts[SYMBOLS];
    uint8_t lengths[SYMBOLS], stored_lengths[SYMBOLS];
    ranked_code sent, received;
    wh_codeword codeword_of_symbol[SYMBOLS];
    spelling spelling_of_rank[SYMBOLS];

    uint32_t symbols[WH_SLICE_BYTES], ranks[WH_SLICE_BYTES];
    wh_lane spans[WH_SLICE_BYTES / SPAN_SYMBOLS + 1];
    uint8_t coded[WH_DECODE_REACH(WH_SLICE_BYTES)];
    uint8_t decoded[WH_SLICE_BYTES * WH_MAX_CHAR_BYTES];
} trial;

static uint32_t read_symbols(trial *run, const uint8_t *text, size_t len)
{
    const bool by_byte = run->method == WH_METHOD_BYTE_HUFFMAN;
    uint32_t count = 0;
    for (size_t at = 0; at < len;) {
        if (by_byte || text[at] < 0x80) {
            run->symbols[count++] = text[at++];
            continue;
        }
        const int32_t character = wh_decode_char(text, len, &at);
        run->symbols[count++] =
            (uint32_t)(character < 0 ? -character : character + CHARACTER_SHIFT);
    }
    return count;
}

static spelling spelling_of(uint32_t symbol)
{
    if (symbol <= UINT8_MAX) return (spelling){{(uint8_t)symbol}, 1};
    spelling utf8 = {0};
    utf8.len = (uint32_t)wh_encode_char((int32_t)symbol - CHARACTER_SHIFT, utf8.bytes);
    return utf8;
}

static wh_status count_slice(void *context, const void *text, size_t len)
{
    trial *run = context;
    const double start = wh_seconds_now();
    const uint32_t count = read_symbols(run, text, len);
    uint32_t end = run->symbol_end;
    for (uint32_t i = 0; i < count; i++) {
        run->counts[run->symbols[i]]++;
        end = WH_MAX(end, run->symbols[i] + 1);
    }
    run->symbol_end = end;
    run->measure->encode_seconds += wh_seconds_now() - start;
    return WH_OK;
}

static bool rank_symbols(const uint8_t *lengths, uint32_t symbol_end, ranked_code *out)
{
    uint32_t counts[WH_MAX_CODE_BITS + 1] = {0}, next_rank[WH_MAX_CODE_BITS + 1];
    for (uint32_t symbol = 0; symbol < symbol_end; symbol++) counts[lengths[symbol]]++;
    if (!wh_code_init(&out->code, counts)) return false;
    memcpy(next_rank, out->code.first_rank, sizeof next_rank);
    for (uint32_t symbol = 0; symbol < symbol_end; symbol++)
        if (lengths[symbol]) out->symbol_of_rank[next_rank[lengths[symbol]]++] = symbol;
    return true;
}

/* The table: the number of symbols in the text, so that padding is not taken for more; the number
 * of distinct ones; and for each, how many unused ones come before it, and its length. */
static wh_status write_table(const trial *run, uint64_t total, wh_buffer *table)
{
    const uint32_t distinct = run->sent.code.symbol_count;
    WH_TRY(wh_buffer_put_varint(table, total));
    WH_TRY(wh_buffer_put_varint(table, distinct));
    WH_TRY(wh_buffer_reserve(table, (size_t)distinct * sizeof(uint64_t)));
    wh_bit_writer out = wh_bit_writer_at(table->bytes + table->len);
    for (uint32_t symbol = 0, expected = 0; symbol < run->symbol_end; symbol++) {
        if (!run->lengths[symbol]) continue;
        wh_put_golomb(&out, symbol - expected, 0);
        wh_put_bits(&out, run->lengths[symbol], LENGTH_BITS);
        expected = symbol + 1;
    }
    table->len += wh_bytes_written(&out);
    return WH_OK;
}

static bool read_table(trial *run, const wh_buffer *table)
{
    wh_cursor head = wh_cursor_over(table->bytes, table->len);
    run->undecoded = wh_take_varint(&head, UINT64_MAX);
    const uint32_t distinct = wh_take_varint32(&head, SYMBOLS);
    wh_bit_reader in = wh_bit_reader_over(head.at, wh_cursor_left(&head));
    uint32_t symbol = 0;
    for (uint32_t i = 0; i < distinct; i++) {
        symbol += wh_take_golomb(&in, 0);
        const uint64_t length = wh_take_bits(&in, LENGTH_BITS);
        if (symbol >= SYMBOLS || length > WH_MAX_CODE_BITS) return false;
        run->stored_lengths[symbol++] = (uint8_t)length;
    }
    if (wh_bits_overran(&in) || !rank_symbols(run->stored_lengths, symbol, &run->received))
        return false;
    for (uint32_t rank = 0; rank < distinct; rank++)
        run->spelling_of_rank[rank] = spelling_of(run->received.symbol_of_rank[rank]);
    return true;
}

static wh_status make_code(trial *run)
{
    WH_TRY(wh_code_lengths(run->counts, run->symbol_end, WH_MAX_CODE_BITS, run->lengths));
    if (!rank_symbols(run->lengths, run->symbol_end, &run->sent))
        return wh_fail_round_trip(run->method);
    wh_entropy entropy = {0};
    for (uint32_t rank = 0; rank < run->sent.code.symbol_count; rank++) {
        const uint32_t symbol = run->sent.symbol_of_rank[rank];
        run->codeword_of_symbol[symbol] = wh_codeword_of(&run->sent.code, rank);
        wh_entropy_add(&entropy, run->counts[symbol]);
    }
    run->measure->entropy_bits = wh_entropy_bits(&entropy);

    wh_buffer table = {0};
    wh_status status = write_table(run, entropy.total, &table);
    if (status == WH_OK && !read_table(run, &table)) status = wh_fail_round_trip(run->method);
    run->measure->table_bytes = table.len;
    wh_buffer_free(&table);
    return status;
}

/* Returns the bits written. The last span is the short one, and may be empty. */
static uint32_t encode_symbols(trial *run, uint32_t count)
{
    wh_bit_writer out = wh_bit_writer_at(run->coded);
    for (uint32_t first = 0; first <= count; first += SPAN_SYMBOLS) {
        run->spans[first / SPAN_SYMBOLS] = (wh_lane){(uint32_t)wh_bits_written(&out), first};
        const uint32_t end = WH_MIN(first + SPAN_SYMBOLS, count);
        for (uint32_t i = first; i < end; i++)
            wh_put_codeword(&out, run->codeword_of_symbol[run->symbols[i]]);
    }
    return (uint32_t)wh_bits_written(&out);
}

/* Returns the bytes decoded. Where the spans start only speeds this up, so it is not counted. */
static size_t decode_symbols(trial *run, uint32_t count)
{
    const wh_code *code = &run->received.code;
    const uint32_t full = count / SPAN_SYMBOLS, rest = count % SPAN_SYMBOLS;
    if (full) run->decode(code, run->coded, run->spans, full, SPAN_SYMBOLS, run->ranks);
    if (rest) run->decode(code, run->coded, run->spans + full, 1, rest, run->ranks);
    size_t len = 0;
    for (uint32_t i = 0; i < count; i++) {
        const spelling symbol = run->spelling_of_rank[run->ranks[i]];
        memcpy(run->decoded + len, symbol.bytes, sizeof symbol.bytes);
        len += symbol.len;
    }
    return len;
}

static wh_status code_slice(void *context, const void *text, size_t len)
{
    trial *run = context;
    const double start = wh_seconds_now();
    const uint32_t count = read_symbols(run, text, len);
    run->measure->payload_bits += encode_symbols(run, count);
    const double encoded = wh_seconds_now();
    const size_t decoded_len = decode_symbols(run, count);
    run->measure->encode_seconds += encoded - start;
    run->measure->decode_seconds += wh_seconds_now() - encoded;
    run->undecoded -= count;
    if (decoded_len == len && memcmp(run->decoded, text, len) == 0) return WH_OK;
    return wh_fail_round_trip(run->method);
}

wh_status wh_measure_alphabet(const wh_sample *sample, wh_method method, wh_measure *out)
{
    trial *run = wh_region_new(sizeof *run, WH_REGION_SPARSE);
    if (!run) return wh_fail_nomem();
    run->method = method;
    run->measure = out;
    run->decode = wh_pick_decoder(wh_cpu_level());
    const bool utf8 = method == WH_METHOD_CHAR_HUFFMAN;
    wh_status status = wh_sample_read(sample, utf8, count_slice, run);
    if (status == WH_OK) status = make_code(run);
    if (status == WH_OK) status = wh_sample_read(sample, utf8, code_slice, run);
    if (status == WH_OK && run->undecoded != 0) status = wh_fail_round_trip(method);
    wh_region_free(run);
    return status;
}
