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

enum { MOST_TILES = 48 }; /* enough for every sample that a basis may pick */

/* A matrix cut into bands of 12, 8 or 4 rows, each stored without its negligible last columns. */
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
void emarch_translate(const emarch_tiles *matrix, size_t count, const emarch_pair *pairs,
                      const emarch_vectors *from, const emarch_vectors *to);

/* out += matrix in */
void emarch_multiply(const emarch_matrix *matrix, const double *in, double *out);

#endif
