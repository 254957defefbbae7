/* The one legend of a figure. It never lies in a frame, so it covers no data. */
#pragma once

#include "report/chart/ink.h"

typedef struct HwLegend {
    GPtrArray *entries; /* the first HwSeries with each label */
    guint left_out;     /* labels beyond those that a reader could tell apart */
    guint columns;
    double *widths; /* of the columns */
    double width, height;
} HwLegend;

/* In as few rows as `room` allows, or in one column if `stacked`. */
HwLegend hw_legend_fit(cairo_t *cairo, const HwFigure *figure, double room, gboolean stacked);
void hw_legend_clear(HwLegend *legend);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HwLegend, hw_legend_clear)

/* In the middle of the box. */
void hw_legend_draw(cairo_t *cairo, const HwLegend *legend, HwBox box);
