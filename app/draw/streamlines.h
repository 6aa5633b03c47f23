/* Evenly spaced streamlines, after Jobard and Lefer: each new line starts one gap to the side of an old
 * one, and ends where it comes within half a gap of any. */
#ifndef EMARCH_DRAW_STREAMLINES_H
#define EMARCH_DRAW_STREAMLINES_H

#include "draw/axis.h"

/* The page's origin is at the corner of the frame's box. `domain` is an A8 image of that box, opaque in the
 * fluid. Returns false without memory. */
bool draw_streamlines(cairo_t *page, const emarch_picture *picture, const draw_frame *frame,
                      cairo_surface_t *domain);

#endif
