/* The inner loops of a step: a source panel's copies are combined, and each of its near blocks is applied to
 * the result. */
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

/* A column has 1 entry for heat; for a flow xx, yy, xy, and perhaps yx. sum is [dim][PANEL_NODES]. */
EMARCH_KERNEL(emarch_near_product, const emarch_near_block *block, size_t entries, const double *z,
              double *sum);

/* z[m][k] = sum_j combine[m * line + j] copies[j][k], where the width of k is a multiple of PANEL_NODES. */
EMARCH_KERNEL(emarch_combine_copies, size_t rank, size_t rates, size_t line, const double *combine,
              size_t width, const double *copies, double *z);

#endif
