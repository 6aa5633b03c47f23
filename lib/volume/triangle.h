/* The factorisation of a patch's matrix. */
#ifndef EMARCH_VOLUME_TRIANGLE_H
#define EMARCH_VOLUME_TRIANGLE_H

#include "volume/patch_sizes.h"

/* With A the matrix, `factor` gets the inverse of the upper triangle R, where R^T R = A^T A + diag(penalty),
 * in a patch's layout. The height must be even. The matrix is destroyed. */
EMARCH_KERNEL(emarch_invert_triangle, size_t height, double (*matrix)[PADDED], const double *penalty,
              double *factor);

#endif
