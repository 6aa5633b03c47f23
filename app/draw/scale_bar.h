/* A picture's colour scale: the values that it spans, and the bar that shows them. */
#ifndef EMARCH_DRAW_SCALE_BAR_H
#define EMARCH_DRAW_SCALE_BAR_H

#include "draw/axis.h"

enum { DRAW_BAR_THICKNESS = 20, DRAW_BAR_TIP = 16 };

typedef struct {
    draw_range range;
    bool diverging;
    bool passed[2]; /* some values lie below, or above, the range; that end of the bar is pointed */
} draw_scale;

draw_scale draw_scale_of(const emarch_picture *picture);
void draw_scale_paint(cairo_t *page, const draw_scale *scale, const draw_axis *axis, draw_box bar);

#endif
