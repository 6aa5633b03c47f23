/* The sizes of a patch's arrays. */
#ifndef EMARCH_VOLUME_PATCH_SIZES_H
#define EMARCH_VOLUME_PATCH_SIZES_H

#include "base/simd.h"

enum {
    TERMS = 12,        /* in one variable */
    COEFFICIENTS = 78, /* with px + py < TERMS, listed by py and then by px */
    PADDED = 80,       /* to whole chunks */
    TABLE = 56,        /* lattice columns: the window, widened to whole chunks of the lattice */
    MOST_STRIPS = 4,
    MOST_ROWS = 22,
    FACTOR_SIZE = PADDED * (PADDED + CHUNK) / 2
};

#endif
