/* A patch fits a polynomial of total degree 11 to the data round a point of a wall, by weighted least
 * squares. Its basis, T_px(x) T_py(y), is centred on a lattice point, so all patches share one table,
 * and the matrix A of the fit is applied as two small tensor products instead of being stored. */
#ifndef EMARCH_VOLUME_PATCH_H
#define EMARCH_VOLUME_PATCH_H

#include "volume/neighbourhood.h"
#include "walls/outline.h"

enum {
    TERMS = 12,         /* in one variable */
    COEFFICIENTS = 78,  /* with px + py < TERMS */
    PADDED = 80,        /* to whole vectors */
    TABLE = WINDOW + 3, /* lattice lines; a row's last vector may pass the window */
    FACTOR_SIZE = PADDED * (PADDED + 4) / 2
};

typedef struct {
    double by_line[TABLE][TERMS], by_term[TERMS][TABLE];
    unsigned char px[COEFFICIENTS], py[COEFFICIENTS];
    double penalty[COEFFICIENTS]; /* the weight of the row that holds a coefficient down */
} emarch_basis;

/* [py][px]; entries with px + py >= TERMS are zero. */
typedef struct {
    double of[TERMS][TERMS];
} emarch_polynomial;

/* A run of lattice points along x, four to a chunk. */
typedef struct {
    uint32_t index;
    uint8_t i, j, chunks; /* in the window */
} emarch_strip;

/* A wall node's row of A is the sum of its terms, in_x[px] in_y[py]: one for a value, two for a flux. */
typedef struct {
    double in_x[TERMS], in_y[TERMS];
} emarch_wall_term;

typedef struct {
    size_t node, terms;
    double weight;      /* squared */
    double scale;       /* from the node's datum to the row's right-hand side */
    double of_constant; /* the row applied to the function 1 */
} emarch_wall_row;

typedef struct {
    size_t reference; /* a lattice point whose value is taken off the data, to save digits */
    size_t strip_count, row_count;
    emarch_strip strip[WINDOW];
    float *weight; /* squared; along the strips */
    emarch_wall_row *row;
    emarch_wall_term *term;
    double *factor; /* the inverse of A's triangular factor, four columns at a time: [chunk][column][4] */
} emarch_patch;

void emarch_basis_fill(emarch_basis *basis);

/* transfer is [nodes], or NULL; see emarch_extension_create. False if there is no memory. */
bool emarch_patch_build(const emarch_basis *basis, const emarch_neighbourhood *around,
                        const emarch_outline *outline, const double *transfer, emarch_patch *patch);
void emarch_patch_free(emarch_patch *patch);

/* The semi-normal equations lose the digits of A's condition number, about nine; one round of refinement
 * wins them back. */
void emarch_patch_fit(const emarch_basis *basis, const emarch_patch *patch, const double *box,
                      const double *wall, emarch_polynomial *fit);

/* box += share (fit - offset), along a strip. */
void emarch_patch_paint(const emarch_basis *basis, const emarch_polynomial *fit, double offset, size_t count,
                        const emarch_strip *strips, const double *share, double *box);

#endif
