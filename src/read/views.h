/* An archive's text as read. See text/reading/view.h for what a view holds.
 *
 * To go through a document, reset a view and extend it by each block's share of the document. Block
 * ends lie between words, as they do in plain text.
 *
 * A segment's tokens are cut from the text as read, and wh_token_as_read() gives their text. So in
 * JSON, its word tokens and their counts are right as they are, unless fields are chosen. In markup
 * the tags have tokens too, and a word may be several tokens with tags between them. */
#ifndef WH_READ_VIEWS_H
#define WH_READ_VIEWS_H

#include "read/feed.h"
#include "text/reading/view.h"

static inline wh_syntax wh_syntax_at(const wh_segment *segment, uint32_t piece)
{
    return wh_syntax_of_piece(&segment->directory.readings, piece);
}

/* Appends part of a document of this syntax to `view`, and its stored text to `stored`. Each end of
 * the range must be an edge of the document or of a block, or in JSON Lines one of a line. */
wh_status wh_extend_view(wh_reader *reader, wh_syntax syntax, wh_stream_range range,
                         wh_buffer *stored, wh_view *view);

/* The least such range around one byte of the stream, but for the edges of its document. */
wh_status wh_viewable_range(wh_reader *reader, wh_syntax syntax, uint64_t byte,
                            wh_stream_range *range);

#endif
