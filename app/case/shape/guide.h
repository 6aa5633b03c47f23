/* Filling the gaps of an outline, so that a fit has nowhere to swing. */
#ifndef EMARCH_CASE_SHAPE_GUIDE_H
#define EMARCH_CASE_SHAPE_GUIDE_H

#include "case/shape/outline.h"

typedef struct {
    double s; /* in proportion to arc length, from 0 to 2 pi, which only an open guide reaches */
    double complex point;
    double tolerance; /* how far a curve may pass from the point */
} guide_sample;

typedef struct {
    guide_sample *samples;
    size_t count;
    bool is_open;
    bool is_noisy; /* the samples zigzag within their tolerance */
} curve_guide;

/* The outline's points, and several between each two. Returns false if the pool is exhausted. */
bool guide_build(memory_pool *pool, const point_outline *outline, curve_guide *guide);

#endif
