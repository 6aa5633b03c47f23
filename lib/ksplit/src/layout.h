/* Where a curve's panels end. */
#ifndef KSPLIT_LAYOUT_H
#define KSPLIT_LAYOUT_H

#include "panel.h"

enum { MAX_PANELS = 65536 };

typedef struct {
    ksplit_shape *shape;
    void *context;
    const basis *basis;
    ksplit_error *error;
} sampler;

/* Fits a panel to from <= s <= to, and gives the shape's points at its nodes. */
ksplit_status ksplit_sample(const sampler *source, double from, double to, vectors *points, panel *p);

/* The caller frees *breaks, which is [*panels + 1]. */
ksplit_status ksplit_layout(const sampler *source, const ksplit_curve_options *options, double **breaks,
                            size_t *panels);

#endif
