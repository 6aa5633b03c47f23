/* One small matrix applied to many vectors: the inner loop of the fast sum. */
#ifndef EMARCH_BOUNDARY_TRANSLATE_H
#define EMARCH_BOUNDARY_TRANSLATE_H

#include "base/simd.h"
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

enum { BAND_HEIGHT = 2 * CHUNK, MOST_TILES = 32 }; /* enough for every sample that a basis may pick */

/* A matrix cut into bands of two chunks of rows, or one, each stored without its negligible last columns. */
typedef struct {
    size_t count;
    struct {
        uint16_t height, width;
    } band[MOST_TILES];
    double *entry;
} emarch_tiles;

/* Frees the matrix, even if there is no memory, which gives false. */
bool emarch_tile(emarch_matrix *matrix, double negligible, emarch_tiles *tiles);

/* to[pair.to] += matrix from[pair.from]. A result's bits do not depend on the other pairs. */
EMARCH_KERNEL(emarch_translate, const emarch_tiles *matrix, size_t count, const emarch_pair *pairs,
              const emarch_vectors *from, const emarch_vectors *to);

/* out += matrix in */
EMARCH_KERNEL(emarch_multiply, const emarch_matrix *matrix, const double *in, double *out);

#endif
