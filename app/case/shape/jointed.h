/* A closed shape made of open ones, end to end. */
#ifndef EMARCH_CASE_SHAPE_JOINTED_H
#define EMARCH_CASE_SHAPE_JOINTED_H

#include "case/shape/plane.h"

/* Each part is an edge, and runs from s = 0 to 2 pi; NULL stands for an edge of no length. The parts are
 * copied. Returns NULL after a mistake, such as a curve that crosses itself; `advice` ends that message. */
wall_shape *jointed_create(const shape_request *request, wall_shape *const *parts, size_t count,
                           const char *advice);
/* The polygon with sharp corners. Edge k runs from corner k to the next, even if that repeats it. */
wall_shape *jointed_polygon(const shape_request *request, const double complex *corners, size_t count,
                            const char *advice);

/* Ends of a part that are closer than this are one point. */
double jointed_least_length(const shape_frame *frame);

#endif
