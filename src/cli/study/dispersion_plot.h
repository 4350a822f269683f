/* Draws where a query's hits fall in each document, as SVG. */
#ifndef WH_CLI_STUDY_DISPERSION_PLOT_H
#define WH_CLI_STUDY_DISPERSION_PLOT_H

#include "cli/base/memory.h"

#define PLOT_SLICES 1440U /* a multiple of each width that a strip of text may have */
#define PLOT_MOST_ROWS 500

typedef struct plot_row plot_row;

/* Starts as all zeros. */
typedef struct dispersion_plot {
    plot_row *rows;
    size_t count, capacity;
    wh_dispersion whole; /* for its totals */
} dispersion_plot;

/* The row has PLOT_SLICES slices. Rows past the most that a plot has are dropped. */
void plot_add(dispersion_plot *plot, wh_text name, const wh_dispersion *row);

/* Returns the exit status. */
int plot_write(const dispersion_plot *plot, const char *query, const char *path);

#endif
