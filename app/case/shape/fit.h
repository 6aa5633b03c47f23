/* The smooth closed curve through a list of points. */
#ifndef EMARCH_CASE_SHAPE_FIT_H
#define EMARCH_CASE_SHAPE_FIT_H

#include "case/shape/shape.h"

typedef enum { POINTS_FROM_FILE, POINTS_FROM_FORMULAS } point_origin;

/* NULL after a mistake. Also gives the largest distance from a point to the curve. */
wall_shape *fit_curve(const shape_request *request, const double complex *points, size_t count,
                      point_origin origin, double *distance);

#endif
