/* Outlines that were traced from an image. */
#ifndef EMARCH_CASE_SHAPE_PIXELS_H
#define EMARCH_CASE_SHAPE_PIXELS_H

#include "case/shape/corners.h"

/* The pixel's size, if the points are such a trace; else 0. */
double pixels_size(const marked_outline *outline);
/* Puts back the points that a tracer left out of straight runs. Returns false if the pool is exhausted. */
bool pixels_fill_runs(memory_pool *pool, marked_outline *outline, double pixel);

#endif
