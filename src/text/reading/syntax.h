/* A *syntax* says how a document's stored text turns into the text that its readers see, the text
 * *as read*. The manual's reading `json` is two of them. */
#ifndef WH_TEXT_READING_SYNTAX_H
#define WH_TEXT_READING_SYNTAX_H

#include "base/buffer.h"

/* The format stores these numbers. */
typedef enum wh_syntax {
    WH_SYNTAX_PLAIN = 0,
    WH_SYNTAX_JSON_LINES = 1, /* each line is a record if it is valid JSON, and else plain */
    WH_SYNTAX_JSON = 2,       /* values run across lines; those in an outer array are records */
    WH_SYNTAX_MARKUP = 3,
    WH_SYNTAXES
} wh_syntax;

static inline bool wh_is_json(wh_syntax syntax)
{
    return syntax == WH_SYNTAX_JSON_LINES || syntax == WH_SYNTAX_JSON;
}

#define WH_MAX_JSON_DEPTH 1024U
#define WH_MAX_FIELD_BYTES 250U /* of a path that can be asked for */
#define WH_PATH_ROOM 255U
#define WH_PATH_STEP 0xffU /* comes before each key of a path */

typedef enum wh_verdict_on_line {
    WH_LINE_UNJUDGED,
    WH_LINE_JSON,
    WH_LINE_PLAIN
} wh_verdict_on_line;

typedef enum wh_json_place {
    WH_JSON_BETWEEN,
    WH_JSON_IN_KEY,
    WH_JSON_IN_STRING,
    WH_JSON_IN_SCALAR
} wh_json_place;

typedef struct wh_json_state {
    uint8_t verdict; /* with WH_SYNTAX_JSON, it is on the rest of the document */
    uint8_t place;
    bool expects_key;
    uint32_t depth;
    uint32_t unnamed; /* the innermost objects, whose keys the path has no room for */
    uint32_t path_len;
    uint8_t is_object[WH_MAX_JSON_DEPTH / 8]; /* a bit for each level */
    uint8_t path[WH_PATH_ROOM];
} wh_json_state;

typedef enum wh_markup_place {
    WH_MARKUP_TEXT,
    WH_MARKUP_TAG,
    WH_MARKUP_BEFORE_VALUE,
    WH_MARKUP_DECLARATION,
    WH_MARKUP_COMMENT,
    WH_MARKUP_CDATA,
    WH_MARKUP_INSTRUCTION,
    WH_MARKUP_BOGUS, /* ends at the next > */
    WH_MARKUP_PLACES
} wh_markup_place;

/* What hides the text between tags. */
typedef enum wh_markup_cover {
    WH_COVER_NONE,
    WH_COVER_SCRIPT,
    WH_COVER_STYLE,
    WH_COVER_HEADER,
    WH_COVER_SUBSET, /* of a DOCTYPE */
    WH_COVERS
} wh_markup_cover;

typedef struct wh_markup_state {
    uint8_t place, cover;
    uint8_t quote;        /* that will end the value in hand, or 0 */
    uint8_t follows_stop; /* 1 just after the end tag of an element that we do not know */
} wh_markup_state;

/* Where a scanner has got to. All zeros is the start of a document, or of a line of JSON Lines. */
typedef struct wh_scan_state {
    wh_json_state json;
    wh_markup_state markup;
} wh_scan_state;

#define WH_MAX_SAVED_STATE 400U

/* Writes nothing for the state at a start. Returns the length. */
size_t wh_save_state(wh_syntax syntax, const wh_scan_state *state,
                     uint8_t saved[WH_MAX_SAVED_STATE]);
/* False if the bytes are no state of this syntax. */
bool wh_load_state(wh_syntax syntax, const uint8_t *saved, size_t len, wh_scan_state *state);

#endif
