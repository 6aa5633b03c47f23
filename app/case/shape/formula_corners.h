/* A curve from formulas that has corners. */
#ifndef EMARCH_CASE_SHAPE_FORMULA_CORNERS_H
#define EMARCH_CASE_SHAPE_FORMULA_CORNERS_H

#include "case/shape/plane.h"

/* Points close together along the path, with their s. */
typedef struct {
    shape_path *path;
    void *context;
    shape_frame frame;
    size_t count;
    const double complex *points;
    const double *parameters;
} sampled_path;

/* NULL after a mistake. */
wall_shape *formula_corners_fit(const shape_request *request, const sampled_path *curve);

#endif
