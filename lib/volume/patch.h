/* A patch fits a polynomial of total degree 11 to the data round a point of a wall, by weighted least
 * squares. Its basis, X_px(x) Y_py(y), is a product, so the matrix A of the fit is applied as two small
 * tensor products instead of being stored. X and Y are orthogonal over the patch's data in their own
 * variable, which keeps A's condition number under about 1e7. */
#ifndef EMARCH_VOLUME_PATCH_H
#define EMARCH_VOLUME_PATCH_H

#include "base/simd.h"
#include "volume/neighbourhood.h"
#include "walls/outline.h"

enum {
    TERMS = 12,        /* in one variable */
    COEFFICIENTS = 78, /* with px + py < TERMS, listed by py and then by px */
    PADDED = 80,       /* to whole chunks */
    TABLE = 64,        /* lattice columns: the window, with room for a chunk at either end */
    TABLE_START = 7,   /* where the window's first column stands */
    MOST_STRIPS = 3,
    FACTOR_SIZE = PADDED * (PADDED + CHUNK) / 2
};

typedef struct {
    double of[PADDED];
} emarch_polynomial;

/* Lattice points: a chunk wide, and `rows` high. */
typedef struct {
    uint32_t index;    /* of the first */
    uint8_t i, j, rows; /* i is in the table, and j in the window */
} emarch_strip;

/* The window's column at which the first whole chunk of the lattice's columns begins: from 1 - CHUNK to 0. */
static inline long emarch_first_chunk(long corner)
{
    return -(long)((size_t)corner % CHUNK);
}

/* A wall node's row of A is a sum of products, in_x[px] in_y[py]: one for a value, two for a flux. */
typedef struct {
    double in_x[TERMS][CHUNK], in_y[TERMS][CHUNK];
} emarch_wall_term;

/* A chunk of wall nodes. Those that only fill it have no weight. */
typedef struct {
    double weight[CHUNK];      /* squared */
    double scale[CHUNK];       /* from the node's datum to the row's right-hand side */
    double of_constant[CHUNK]; /* the row applied to the function 1 */
    uint32_t node[CHUNK];
} emarch_wall_rows;

typedef struct {
    double in_x[TERMS][TABLE], in_y[WINDOW][TERMS];
    /* The inverse of A's triangular factor, a chunk of columns at a time: [row chunk][column][CHUNK]. */
    _Alignas(64) double factor[FACTOR_SIZE];
    double penalty[PADDED]; /* the squared weight of the row that holds a coefficient down */
    float weight[MOST_STRIPS * MOST_STRIPS * CHUNK][CHUNK]; /* squared; of the strips' rows */
    emarch_strip strip[MOST_STRIPS];
    size_t strip_count;
    size_t line;      /* the lattice's row length */
    size_t reference; /* a lattice point whose value is taken off the data, to save digits */
    size_t wall_chunks, terms_each;
    emarch_wall_rows *wall;
    emarch_wall_term *term; /* [wall_chunks][terms_each] */
} emarch_patch;

/* transfer is [nodes], or NULL; see emarch_extension_create. A penalty holds down the terms of top
 * degree. False if there is no memory. The patch is NULL if there are no data. */
bool emarch_patch_create(const emarch_neighbourhood *around, const emarch_outline *outline,
                         const double *transfer, double least_penalty, emarch_patch **patch);
void emarch_patch_destroy(emarch_patch *patch);

/* The semi-normal equations lose the digits of A's condition number; a second pass wins them back. */
EMARCH_KERNEL(emarch_patch_fit, const emarch_patch *patch, int passes, const double *box, const double *wall,
              emarch_polynomial *fit);

/* to += share (fit - offset), on a strip. share is [rows][CHUNK], and the rows of `to` are `line` apart. */
EMARCH_KERNEL(emarch_patch_paint, const emarch_patch *patch, const emarch_polynomial *fit, double offset,
              emarch_strip strip, const double *share, size_t line, double *to);

#endif
