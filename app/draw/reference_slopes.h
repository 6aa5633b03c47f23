/* Reference slopes on a log-log plot. Each runs beside the series whose own slope is nearest. */
#ifndef EMARCH_DRAW_REFERENCE_SLOPES_H
#define EMARCH_DRAW_REFERENCE_SLOPES_H

#include "draw/axis.h"

void draw_reference_slopes(cairo_t *page, const emarch_plot *plot, const draw_frame *frame);

#endif
