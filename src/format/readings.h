/* What a segment stores so that its documents can be read as JSON or markup from any block on. */
#ifndef WH_FORMAT_READINGS_H
#define WH_FORMAT_READINGS_H

#include "base/bytes.h"
#include "format/limits.h"
#include "text/reading/escapes.h"

/* Beside a token's other flags. Its spelling has escapes of that kind, and its flags and keys are
 * those of its text as read. */
#define WH_TOKEN_JSON 64U
#define WH_TOKEN_MARKUP 16U
#define WH_TOKEN_ESCAPED (WH_TOKEN_JSON | WH_TOKEN_MARKUP)

/* A token's text as read: `spelling` itself, or else a text in `room`, which must have as many
 * bytes and WH_SLACK more. */
static inline wh_text wh_token_as_read(wh_text spelling, uint32_t flags, uint8_t *room)
{
    if (!(flags & WH_TOKEN_ESCAPED)) return spelling;
    const wh_syntax syntax = flags & WH_TOKEN_JSON ? WH_SYNTAX_JSON : WH_SYNTAX_MARKUP;
    return (wh_text){(const char *)room,
                     wh_unescape(syntax, (const uint8_t *)spelling.bytes, spelling.len, room)};
}

/* Likewise, in place of `*text`, with room that it makes in `scratch`. */
wh_status wh_read_token(wh_text *text, uint32_t flags, wh_buffer *scratch);

/* It starts as all zeros, which says that every document is plain. */
typedef struct wh_readings {
    wh_buffer syntaxes;    /* by piece */
    wh_buffer states;      /* saved ones: that of the scanner at the start of each block */
    wh_numbers state_ends; /* by block */
    bool has_json, has_markup;
} wh_readings;

static inline wh_syntax wh_syntax_of_piece(const wh_readings *readings, uint32_t piece)
{
    return piece < readings->syntaxes.len ? (wh_syntax)readings->syntaxes.bytes[piece]
                                          : WH_SYNTAX_PLAIN;
}

/* Each adds the next piece or block. */
wh_status wh_readings_add_piece(wh_readings *readings, wh_syntax syntax);
wh_status wh_readings_add_block(wh_readings *readings, const uint8_t *state, size_t len);

/* Whether the block starts in the middle of something. It may be one past the last. */
bool wh_has_state(const wh_readings *readings, uint32_t block);
/* False if what is stored is no state of this syntax. */
bool wh_state_of_block(const wh_readings *readings, uint32_t block, wh_syntax syntax,
                       wh_scan_state *state);

wh_status wh_readings_write(const wh_readings *readings, wh_buffer *out);
/* Marks the cursor as failed if the bytes are unsound. */
wh_status wh_readings_read(wh_cursor *in, uint32_t pieces, uint32_t blocks, wh_readings *readings);
void wh_readings_clear(wh_readings *readings);

#endif
