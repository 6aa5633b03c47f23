/* A patch fits a polynomial of total degree 11 to the data round a point of a wall, by weighted least
 * squares. Its basis, X_px(x) Y_py(y), is a product, so the matrix A of the fit is applied as two small
 * tensor products instead of being stored. X and Y are orthogonal over the patch's data in their own
 * variable, which keeps A's condition number under about 1e7. */
#ifndef EMARCH_VOLUME_PATCH_H
#define EMARCH_VOLUME_PATCH_H

#include "volume/neighbourhood.h"
#include "volume/patch_sizes.h"
#include "walls/segment_tree.h"

typedef struct {
    double of[PADDED];
} emarch_polynomial;

/* Lattice points: a chunk wide, from a column that is a multiple of CHUNK, and `rows` high. */
typedef struct {
    uint32_t index;         /* of the first */
    uint8_t chunk, j, rows; /* its chunk of the table, and its first row of the window */
} emarch_strip;

/* Makes a strip, which starts as {0}, reach a point in row j of the window. Rows must come in order. */
static inline void emarch_strip_include(emarch_strip *strip, size_t index, size_t chunk, size_t j)
{
    if (!strip->rows)
        *strip = (emarch_strip){(uint32_t)(index - index % CHUNK), (uint8_t)chunk, (uint8_t)j, 0};
    strip->rows = (uint8_t)(j + 1 - strip->j);
}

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
    emarch_strip strip[MOST_STRIPS];
    uint8_t strip_count, terms_each;
    uint16_t line;      /* the lattice's row length */
    uint32_t reference; /* a lattice point whose value is taken off the data, to save digits */
    size_t wall_chunks;
    emarch_wall_rows *wall;
    emarch_wall_term *term;                                            /* [wall_chunks][terms_each] */
    _Alignas(CACHE_LINE) float weight[MOST_STRIPS * MOST_ROWS][CHUNK]; /* squared; of the strips' rows */
    double in_x[TABLE / CHUNK][TERMS][CHUNK], in_y[WINDOW][TERMS];
    /* The inverse of A's triangular factor, a chunk of columns at a time: [row chunk][column][CHUNK]. */
    _Alignas(CACHE_LINE) double factor[FACTOR_SIZE];
    double penalty[PADDED]; /* the squared weight of the row that holds a coefficient down */
} emarch_patch;

/* transfer is [nodes], or NULL; see emarch_extension_options. A penalty holds down the terms of top
 * degree. False if there is no memory. The patch is NULL if there are no data. */
bool emarch_patch_create(const emarch_neighbourhood *around, const emarch_segment_tree *outline,
                         const double *transfer, double least_penalty, emarch_patch **patch);
void emarch_patch_destroy(emarch_patch *patch);

/* Fetches the data that a fit reads, and `with_plan` all else but the factor. */
void emarch_patch_prefetch(const emarch_patch *patch, bool with_plan, const double *box);

/* The semi-normal equations lose the digits of A's condition number; a second pass wins them back. The
 * factor of the `next` patch, which may be NULL, is fetched meanwhile. */
EMARCH_KERNEL(emarch_patch_fit, const emarch_patch *patch, const emarch_patch *next, int passes,
              const double *box, const double *wall, emarch_polynomial *fit);

/* to += share (fit - offset), on a strip. share is [rows][CHUNK], and the rows of `to` are `line` apart. */
EMARCH_KERNEL(emarch_patch_paint, const emarch_patch *patch, const emarch_polynomial *fit, double offset,
              emarch_strip strip, const double *share, size_t line, double *to);

#endif
