/* Closed or open splines of high degree, with as few knots as the tolerances allow. */
#ifndef EMARCH_CASE_SHAPE_SPLINE_H
#define EMARCH_CASE_SHAPE_SPLINE_H

#include "case/shape/guide.h"

/* The result is in the user's coordinates and lives in `pool`. An open one has its guide's ends. NULL if the
 * fit is singular or the pool is exhausted. */
wall_shape *spline_fit(memory_pool *pool, const curve_guide *guide, const shape_frame *frame);

#endif
