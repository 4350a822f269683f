#include "cli/base/units.h"

#include <inttypes.h>
#include <stdio.h>

#define EXACT_BELOW 100000

short_text format_count(uint64_t count, const char *noun)
{
    short_text out;
    (void)snprintf(out.text, sizeof out.text, "%" PRIu64 " %s%s", count, noun,
                   count == 1 ? "" : "s");
    return out;
}

short_text format_size(uint64_t bytes)
{
    if (bytes < EXACT_BELOW) return format_count(bytes, "byte");
    const char *prefix = "kMGTPE";
    double scaled = (double)bytes / 1000;
    for (; scaled >= 999.95; prefix++) scaled /= 1000;
    short_text out;
    (void)snprintf(out.text, sizeof out.text, "%.*f %cB", scaled < 9.995 ? 2 : 1, scaled, *prefix);
    return out;
}

double percent_of(uint64_t part, uint64_t whole)
{
    return whole ? 100.0 * (double)part / (double)whole : 0.0;
}

short_text format_ratio(uint64_t packed, uint64_t original)
{
    const double percent = percent_of(packed, original);
    short_text out;
    if (original == 0)
        (void)snprintf(out.text, sizeof out.text, "grew from nothing");
    else
        (void)snprintf(out.text, sizeof out.text, "%s%.*f%% of the original",
                       packed > original ? "grew to " : "", percent < 1 ? 3 : 1, percent);
    return out;
}
