/* A plot's legend. It stands beside the frame, where it can cover no data. */
#ifndef EMARCH_DRAW_LEGEND_H
#define EMARCH_DRAW_LEGEND_H

#include "draw/canvas.h"

typedef struct {
    size_t entries, rows;
    bool explains_hollow;
    double column_width, width;
} draw_legend;

draw_legend draw_legend_plan(const emarch_plot *plot, double height);
void draw_legend_paint(cairo_t *page, const emarch_plot *plot, const draw_legend *legend, draw_point corner);

#endif
