/* An open stretch of a curve from formulas, as a Chebyshev series. */
#ifndef EMARCH_CASE_SHAPE_CHEBYSHEV_H
#define EMARCH_CASE_SHAPE_CHEBYSHEV_H

#include "case/shape/plane.h"

typedef struct {
    shape_path *path; /* it is called for any s, and must repeat every 2 pi */
    void *context;
    double noise; /* the round-off in its points */
} noisy_path;

/* Whether one polynomial of modest degree follows the path from end to end, to its noise. */
bool chebyshev_resolves(const noisy_path *path, double from, double to);
/* The stretch as an open shape with the path's own ends. NULL if no series converges, or the pool is
 * exhausted. */
wall_shape *chebyshev_fit(memory_pool *pool, const noisy_path *path, double from, double to);

#endif
