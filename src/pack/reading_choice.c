#include "pack/reading_choice.h"

#include <inttypes.h>

static wh_reading reading_asked_for(wh_reading option, const wh_document_row *row)
{
    if (strcmp(row->about.encoding, WH_ENCODING_RAW) == 0) return WH_READING_PLAIN;
    if (option != WH_READING_DEFAULT && option != WH_READING_AS_BEFORE) return option;
    const bool is_settled = row->about.reading > WH_READING_PLAIN || row->is_plain_by_choice;
    if (is_settled) return row->about.reading;
    return option == WH_READING_AS_BEFORE ? WH_READING_AS_BEFORE : WH_READING_AUTO;
}

wh_status wh_choose_syntax(wh_reading_chooser *chooser, wh_document_row *row, const uint8_t *head,
                           size_t len, wh_syntax *syntax)
{
    const wh_reading reading = reading_asked_for((wh_reading)chooser->options->reading, row);
    *syntax = reading == WH_READING_MARKUP ? WH_SYNTAX_MARKUP : WH_SYNTAX_PLAIN;
    if (reading == WH_READING_JSON || reading == WH_READING_AUTO)
        *syntax = wh_detect_json(head, len, reading == WH_READING_JSON);
    row->is_plain_by_choice =
        reading == WH_READING_PLAIN && strcmp(row->about.encoding, WH_ENCODING_RAW) != 0;
    row->about.reading = *syntax == WH_SYNTAX_MARKUP ? WH_READING_MARKUP
                         : wh_is_json(*syntax)       ? WH_READING_JSON
                                                     : WH_READING_PLAIN;
    if (reading != WH_READING_AUTO || !wh_looks_like_markup(head, len) || chooser->unread++ > 0)
        return WH_OK;
    return wh_buffer_printf(&chooser->first_unread, "%.1000s", row->about.name);
}

void wh_warn_too_deep(const wh_reading_chooser *chooser, const char *name)
{
    wh_report(
        &chooser->options->observer, wh_warning(chooser->options),
        "%.1000s: has JSON nested more than %u deep, which is read as plain text, so searches "
        "may miss words with escapes there",
        name, WH_MAX_JSON_DEPTH);
}

void wh_announce_unread_markup(const wh_reading_chooser *chooser)
{
    const wh_observer *const observer = &chooser->options->observer;
    const char *const name = (const char *)chooser->first_unread.bytes;
    const char *const option = wh_wording("WH_READING_MARKUP", "--as markup");
    if (chooser->unread == 1)
        wh_report(observer, WH_NOTICE,
                  "%s: looks like XML or HTML; to search its text and not its tags, use %s", name,
                  option);
    else if (chooser->unread > 1)
        wh_report(observer, WH_NOTICE,
                  "%s and %" PRIu64
                  " more look like XML or HTML; to search their text and not their tags, use %s",
                  name, chooser->unread - 1, option);
}
