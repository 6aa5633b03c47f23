/* The inner loop of a step: one near block times the combined copies of its source. */
#ifndef EMARCH_HISTORY_NEAR_PRODUCT_H
#define EMARCH_HISTORY_NEAR_PRODUCT_H

#include "base/simd.h"
#include <stdint.h>

typedef struct {
    size_t target;
    size_t count[2]; /* of the columns in double and in single precision */
    uint32_t *place; /* of each column's coefficient among the z_m */
    double *wide;    /* [column][entries][PANEL_NODES] */
    float *narrow;
} emarch_near_block;

/* sum is [dim][PANEL_NODES]. */
EMARCH_KERNEL(emarch_near_product, const emarch_near_block *block, size_t dim, const double *z, double *sum);

#endif
