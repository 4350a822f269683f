#include "study/codes/split.h"

#include "text/tokenizer/tokenizer.h"
#include "text/unicode/utf8.h"

typedef struct word_splitter {
    wh_tokenizer *tokenizer;
    wh_buffer chunk; /* a copy, as the tokenizer reads past the end */
    bool ended_spaced;
    wh_piece_fn visit;
    void *context;
} word_splitter;

wh_code_entry wh_entry_of_flags(wh_text text, uint32_t flags)
{
    const wh_symbol_kind kind = flags & WH_TOKEN_WORD ? WH_SYMBOL_WORD : WH_SYMBOL_SEPARATOR;
    return (wh_code_entry){.text = text,
                           .kind = text.len > 0 ? kind : WH_SYMBOL_JOIN,
                           .spaced_start = (flags & WH_TOKEN_SPACED_START) != 0,
                           .spaced_end = (flags & WH_TOKEN_SPACED_END) != 0};
}

wh_code_entry wh_entry_of_piece(wh_text piece, wh_unit unit)
{
    if (unit != WH_UNIT_WORD) return (wh_code_entry){.text = piece};
    return wh_entry_of_flags(piece, wh_token_flags((const uint8_t *)piece.bytes, piece.len));
}

static wh_status split_chunk(word_splitter *splitter, const char *text, size_t len)
{
    splitter->chunk.len = 0;
    WH_TRY(wh_buffer_append(&splitter->chunk, text, len));
    const wh_token *tokens;
    size_t count;
    WH_TRY(wh_tokenize(splitter->tokenizer, splitter->chunk.bytes, len, &tokens, &count));
    for (size_t i = 0; i < count; i++) {
        const wh_text piece = {text + tokens[i].start, tokens[i].len};
        /* Words that meet where two chunks do need the join that the tokenizer could not see. */
        if (i == 0 && splitter->ended_spaced && wh_entry_of_piece(piece, WH_UNIT_WORD).spaced_start)
            WH_TRY(splitter->visit(splitter->context, (wh_text){text, 0}));
        WH_TRY(splitter->visit(splitter->context, piece));
        if (i + 1 == count)
            splitter->ended_spaced = wh_entry_of_piece(piece, WH_UNIT_WORD).spaced_end;
    }
    return WH_OK;
}

static wh_status split_words(wh_text text, wh_piece_fn visit, void *context)
{
    word_splitter splitter = {.visit = visit, .context = context};
    wh_status status = wh_tokenizer_new(NULL, wh_cpu_level(), false, &splitter.tokenizer);
    for (size_t at = 0; at < text.len && status == WH_OK;) {
        const size_t len = wh_tokenizable_length((const uint8_t *)text.bytes + at, text.len - at,
                                                 WH_MAX_TOKENIZED_BYTES);
        status = split_chunk(&splitter, text.bytes + at, len);
        at += len;
    }
    wh_tokenizer_free(splitter.tokenizer);
    wh_buffer_free(&splitter.chunk);
    return status;
}

wh_status wh_split(wh_text text, wh_unit unit, wh_piece_fn visit, void *context)
{
    if (unit == WH_UNIT_WORD) return split_words(text, visit, context);
    for (size_t at = 0; at < text.len;) {
        const size_t start = at;
        if (unit == WH_UNIT_CHAR)
            wh_decode_char((const uint8_t *)text.bytes, text.len, &at);
        else
            at++;
        WH_TRY(visit(context, (wh_text){text.bytes + start, at - start}));
    }
    return WH_OK;
}
