/* One small matrix applied to many vectors: the inner loop of the fast sum. */
#ifndef EMARCH_BOUNDARY_TRANSLATE_H
#define EMARCH_BOUNDARY_TRANSLATE_H

#include "boundary/box_basis.h"
#include <stdint.h>

typedef struct {
    uint32_t from, to;
} emarch_pair;

/* Vectors of equal length, one after another. */
typedef struct {
    size_t count, stride;
    double *value;
} emarch_vectors;

/* to[pair.to] += matrix from[pair.from]. A result's bits do not depend on the other pairs. */
void emarch_translate(const emarch_matrix *matrix, size_t count, const emarch_pair *pairs,
                      const emarch_vectors *from, const emarch_vectors *to);

/* out += matrix in */
void emarch_multiply(const emarch_matrix *matrix, const double *in, double *out);

#endif
