/* The frame round a domain, with one scale for x and y. */
#ifndef EMARCH_DRAW_DOMAIN_FRAME_H
#define EMARCH_DRAW_DOMAIN_FRAME_H

#include "draw/axis.h"

enum { DRAW_PADDING = 14 }; /* between the domain and the box */

/* Plans the axes, and the box on the page, for a domain of these extents. */
void draw_domain_frame_plan(draw_frame *frame, draw_range x, draw_range y);

#endif
