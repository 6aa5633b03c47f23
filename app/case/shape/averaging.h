/* A guide among points that are too close for their noise, such as a staircase of pixels. */
#ifndef EMARCH_CASE_SHAPE_AVERAGING_H
#define EMARCH_CASE_SHAPE_AVERAGING_H

#include "case/shape/guide.h"

/* Returns false if the pool is exhausted. */
bool averaging_guide(memory_pool *pool, const point_outline *outline, curve_guide *guide);

#endif
