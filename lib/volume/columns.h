/* Once the rows are transformed, each wavenumber in x leaves a difference equation in y, mu v - D2 v = r,
 * with unit spacing. Its operator is the product of a one-sided stencil and that stencil's mirror image, so
 * a recursion up the column and one down solve it. That costs a third of two FFTs, for any height. */
#ifndef EMARCH_VOLUME_COLUMNS_H
#define EMARCH_VOLUME_COLUMNS_H

#include "base/simd.h"
#include "volume/differences.h"

/* A chunk of columns. Real and imaginary parts alternate. Each recursion is
 * y_j = x_j + sum_k feedback[k] y_(j-1-k), and the gain completes the inverse. */
typedef struct {
    double gain[CHUNK], feedback[DIFFERENCE_RADIUS][CHUNK];
} emarch_recursion;

typedef struct {
    emarch_recursion damped, undamped; /* with and without alpha^2 in mu */
    double second[CHUNK];              /* the symbol of -d2/dx2 */
    double first[CHUNK];               /* d/dx is this times the other part of the same wavenumber */
} emarch_column_plan;

/* Arrays are [rows][line], and point at the chunk's first column. The caller scales them to unit spacing. */
typedef struct {
    size_t rows, line;
    double square, mass, keep;    /* alpha^2, and w's two factors */
    double *v[2];                 /* holds w; for a scalar, the whole right-hand side */
    const double *f[2], *sources; /* or NULL */
    double *pressure;             /* [rows][CHUNK] */
} emarch_columns_job;

enum { COLUMN_MARGIN = 2 * DIFFERENCE_RADIUS, COLUMN_BUFFERS = 4 };

/* `work` is [COLUMN_BUFFERS][rows + 2 COLUMN_MARGIN][CHUNK], zeroed before the first call. */
EMARCH_KERNEL(emarch_solve_scalar_columns, const emarch_column_plan *plan, const emarch_columns_job *job,
              double *work);
EMARCH_KERNEL(emarch_solve_flow_columns, const emarch_column_plan *plan, const emarch_columns_job *job,
              double *work);

/* Prefetches `length` bytes for writing: a line in another thread's cache then takes one trip, not two. */
EMARCH_KERNEL(emarch_prefetch_to_write, double *start, size_t length);

#endif
