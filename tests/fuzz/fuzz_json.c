/* The scanners of JSON and JSON Lines, and the choice between them. */
#include "fuzz/scanners.h"

void start_target(void)
{
    add_scanner_seeds(
        "{\"text\":\"One.\\nCaf\\u00e9 \\ud83e\\udd8a \\\\n\",\"meta\":{\"title\":[1.5e3,"
        "null,\"\\ud800\"]}}\r\n\n[{\"te\\u0078t\":-Infinity},true]\n{\"text\":\"cut\\n");
    add_scanner_seeds(
        "[\n  {\n    \"text\": \"a\\tb\",\n    \"meta\": {\"title\": {}}\n  },\n  7\n]");
}

void run_target(wh_cursor *in)
{
    CHECK(wh_is_json(wh_detect_json(in->at, wh_cursor_left(in), true)));
    check_scanner(WH_SYNTAX_JSON_LINES, *in);
    check_scanner(WH_SYNTAX_JSON, *in);
}
