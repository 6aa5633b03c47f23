/* A plot's series: which points count, and how they look. */
#ifndef EMARCH_DRAW_SERIES_H
#define EMARCH_DRAW_SERIES_H

#include "draw/axis.h"

typedef struct {
    draw_colour colour;
    size_t shape; /* of the markers; 0 is a circle */
    emarch_line line;
} draw_look;

/* Reads point k, and returns whether the plot's axes can show it. */
bool draw_series_point(const emarch_plot *plot, const emarch_series *series, size_t k, draw_point *point);

static inline bool draw_is_hollow(const emarch_series *series, size_t k)
{
    return series->hollow && series->hollow[k];
}

draw_look draw_look_of(const emarch_plot *plot, size_t series);
void draw_marker(cairo_t *page, draw_look look, draw_point at, bool hollow);

/* Sets the pen for a line that has already run `length`. */
void draw_set_line(cairo_t *page, draw_look look, double length);

/* Returns false without memory. */
bool draw_series(cairo_t *page, const emarch_plot *plot, const draw_frame *frame);

#endif
