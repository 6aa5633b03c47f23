/* The smooth closed curve through a list of points. */
#ifndef EMARCH_CASE_SHAPE_FIT_H
#define EMARCH_CASE_SHAPE_FIT_H

#include "case/shape/shape.h"

typedef enum {
    POINTS_FROM_FILE,
    POINTS_WITHOUT_CORNERS /* from a file too */,
    POINTS_FROM_FORMULAS
} point_origin;

/* Whether an outline of this length, in units of its size, is within the limit. If not, notes a mistake. */
bool fit_check_length(const shape_request *request, double length);
/* Also gives the largest distance from a point to the curve. NULL if the points have a corner, or no smooth
 * curve fits them. */
wall_shape *fit_curve(const shape_request *request, const double complex *points, size_t count,
                      point_origin origin, double *distance);

#endif
