/* Wing sections in Lednicer's layout: a row of two counts, then each surface from the nose to the tail. */
#ifndef EMARCH_CASE_SHAPE_WING_H
#define EMARCH_CASE_SHAPE_WING_H

#include "case/shape/shape.h"

/* If the points are in that layout, with or without the counts, puts them in order along the curve, which is
 * Selig's layout, and says so. Returns how many there then are. */
size_t wing_put_in_order(const shape_request *request, double complex *points, size_t count);

#endif
