/* Whether a closed chain of points crosses itself. */
#ifndef EMARCH_CASE_SHAPE_CROSSING_H
#define EMARCH_CASE_SHAPE_CROSSING_H

#include "case/shape/plane.h"

/* Finds a place where two chords that are no neighbours cross or touch. False too if the pool is exhausted.
 */
bool crossing_find(memory_pool *scratch, const double complex *points, size_t count, double complex *place);

#endif
