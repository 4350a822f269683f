#include "pack/broken_lines.h"

#include "base/lines.h"
#include "text/reading/json_check.h"

#include <inttypes.h>

/* JSON that is nested too deep has a warning of its own. */
static bool is_broken(const uint8_t *line, size_t len)
{
    while (len > 0 && wh_is_json_space(line[len - 1])) len--;
    const wh_json_outcome outcome = len > 0 ? wh_check_json_line(line, len) : WH_JSON_WHOLE;
    return outcome != WH_JSON_WHOLE && outcome != WH_JSON_TOO_DEEP;
}

static void keep_earliest(wh_portion *portion, size_t at)
{
    size_t known = portion->broken_line_lead;
    while (known < portion->end - at &&
           !atomic_compare_exchange_weak(&portion->broken_line_lead, &known, portion->end - at))
        continue;
}

void wh_seek_broken_line(const wh_wave *wave, wh_portion *portion, wh_range share,
                         const wh_scan_state *state)
{
    if (portion->syntax != WH_SYNTAX_JSON_LINES) return;
    const uint8_t *const text = wave->text.bytes;
    for (size_t at = share.start, end; at < share.end; at = end + 1) {
        end = wh_line_end(text, share.end, at);
        /* A line that lies in several blocks was judged when it was cut. */
        const bool is_judged = at == share.start && state->json.verdict != WH_LINE_UNJUDGED;
        if (is_judged ? state->json.verdict == WH_LINE_PLAIN : is_broken(text + at, end - at)) {
            keep_earliest(portion, at);
            return;
        }
    }
}

bool wh_tell_of_broken_line(const wh_observer *observer, const wh_document *about,
                            const wh_wave *wave, const wh_portion *portion, size_t start)
{
    if (portion->broken_line_lead == 0) return false;
    /* The verdict on a line that was cut does not say which of the two faults it has. */
    if (portion->is_too_deep) return true;
    const size_t before = portion->end - portion->broken_line_lead - start;
    wh_report(observer, WH_NOTICE,
              "%.1000s: line %" PRIu64 " is not valid JSON; such lines are read as plain text, "
              "which has no fields or escapes",
              about->name, about->lines + wh_count_lines(wave->text.bytes + start, before) + 1);
    return true;
}
