/* Comparisons as SVG. They have no timings, so the same input draws the same chart. */
#ifndef WH_CLI_STUDY_COMPARE_CHART_H
#define WH_CLI_STUDY_COMPARE_CHART_H

#include "cli/base/output.h"
#include "cli/study/label.h"

typedef struct chart_panel {
    label name;
    wh_comparison comparison;
} chart_panel;

/* A bar for each method, in panels one below another. */
void draw_bar_chart(output *out, const chart_panel *panels, size_t count);

/* A line for each method, over the size of the prefix. */
void draw_growth_chart(output *out, const label *name, const wh_growth *growth);

#endif
