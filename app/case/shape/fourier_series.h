/* Curves that are short Fourier series. */
#ifndef EMARCH_CASE_SHAPE_FOURIER_SERIES_H
#define EMARCH_CASE_SHAPE_FOURIER_SERIES_H

#include "case/shape/outline.h"

/* z(s) is the sum of terms[modes + k] exp(i k s) over |k| <= modes. */
typedef struct {
    size_t modes;
    double complex terms[];
} fourier_series;

/* A shape whose data are a fourier_series of zeros; NULL if the pool is exhausted. */
wall_shape *fourier_series_create(memory_pool *pool, size_t modes);
/* Whether the speed |z'| stays well above zero, as it does not at a cusp. */
bool fourier_series_is_regular(const wall_shape *shape);

/* Looks for a series of few modes that passes through the outline's points to within their noise, whatever
 * their parameters. s = 0 is at the first point. NULL if there is none. */
wall_shape *fourier_series_fit(memory_pool *scratch, const point_outline *outline);
/* A copy of such a fit, moved from the frame's coordinates to the user's. */
wall_shape *fourier_series_unframe(memory_pool *pool, const wall_shape *fit, const shape_frame *frame);

#endif
