/* From a periodic grid to the points of another grid, one axis after the other. */
#ifndef EMARCH_VOLUME_RESAMPLE_H
#define EMARCH_VOLUME_RESAMPLE_H

#include "problem/results.h"

enum { MOST_RESAMPLE_WIDTH = 16 };

/* Sets the weights of the grid lines from the one returned on, for a coordinate along the axis. */
typedef long emarch_line_weights(const void *context, size_t axis, double coordinate, double *weights);

typedef struct {
    size_t side[2], width;
    const double *values;
    emarch_line_weights *weigh;
    const void *context;
} emarch_interpolant;

/* Adds to `out`, which covers the frame. False if there is no memory. */
bool emarch_resample(const emarch_interpolant *from, const emarch_box_frame *to, double *out);

#endif
