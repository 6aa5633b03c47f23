/* A field made ready to look up at any pixel: thinned to about a point a pixel, scaled, and carried a few
 * cells past the walls, so that interpolation is smooth right up to them. */
#ifndef EMARCH_DRAW_SHEET_H
#define EMARCH_DRAW_SHEET_H

#include "draw/axis.h"

#include <math.h>

/* Which part of a picture's data: the values that are coloured, or a component of the flow. */
typedef enum { DRAW_FLOW_X, DRAW_FLOW_Y, DRAW_VALUES } draw_layer;

typedef struct {
    ptrdiff_t nx, ny;
    float *values;    /* [ny][nx]; NaN far from the domain */
    draw_point first; /* where values[0] lies, from the corner of the frame's box */
    draw_point step;
} draw_sheet;

/* The layer's value at a grid point. It is not finite outside the domain. */
static inline double draw_layer_value(const emarch_picture *picture, draw_layer layer, size_t index)
{
    if (layer != DRAW_VALUES) return picture->flow[layer][index];
    if (picture->values) return picture->values[index];
    const double u = picture->flow[0][index], v = picture->flow[1][index], square = u * u + v * v;
    return isnormal(square) || isnan(square) ? sqrt(square) : hypot(u, v);
}

/* The least and greatest finite values; they are in the wrong order if there are none. */
draw_range draw_layer_extent(const emarch_picture *picture, draw_layer layer);

/* The sheet holds each value's fraction of `range`. The caller frees `values`, which is NULL if memory ran
 * out. */
draw_sheet draw_sheet_make(const emarch_picture *picture, draw_layer layer, draw_range range,
                           const draw_frame *frame);

/* Bilinear, and NaN off the sheet. */
double draw_sheet_at(const draw_sheet *sheet, draw_point at);

/* Bicubic, through a colour map, into an ARGB32 image of the frame's box. Returns false without memory. */
bool draw_sheet_colour(const draw_sheet *sheet, bool diverging, cairo_surface_t *image);

#endif
