/* The interpolative decomposition of a cluster: a skeleton of its unknowns through which, to the
 * tolerance, passes all that it exchanges with the other clusters of its level. */
#ifndef EMARCH_BOUNDARY_COMPRESS_H
#define EMARCH_BOUNDARY_COMPRESS_H

#include "boundary/clusters.h"

/* With s the skeleton, r the rest and o the other clusters: A(o, r) = A(o, s) T and A(r, o) = T' A(s, o). */
typedef struct {
    size_t rank;
    size_t *order;         /* places in the cluster's list: the skeleton, rising, then the rest */
    double *interpolation; /* T, column-major */
} emarch_skeleton;

/* `level` holds the `count` clusters of one level. False if there is no memory. */
bool emarch_compress(const emarch_system *system, const emarch_cluster *level, size_t count,
                     const emarch_cluster *cluster, emarch_skeleton *skeleton);

#endif
