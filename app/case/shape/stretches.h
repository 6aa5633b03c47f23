/* The curve through an outline whose corners are marked. */
#ifndef EMARCH_CASE_SHAPE_STRETCHES_H
#define EMARCH_CASE_SHAPE_STRETCHES_H

#include "case/shape/corners.h"

/* It passes through the corners. Between them it is a line if one fits to the points' precision, and else a
 * spline. Also gives the largest distance from a point to the curve. NULL after a mistake. */
wall_shape *stretches_fit(const shape_request *request, const marked_outline *outline, double *distance);

#endif
