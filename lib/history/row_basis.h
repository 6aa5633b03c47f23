/* An orthonormal basis for the rows of several matrices, which grows as they come, by pivoted Gram-Schmidt.
 */
#ifndef EMARCH_HISTORY_ROW_BASIS_H
#define EMARCH_HISTORY_ROW_BASIS_H

#include <stddef.h>

typedef struct {
    size_t rank, length, width; /* rows have `length` entries, and then zeros up to `width` */
    double *vector;             /* [width][width] */
} emarch_row_basis;

/* Adds vectors until every row is within the tolerance of their span. Both arrays are [count][width]. The
 * matrix is left with what remains of it. */
void emarch_row_basis_extend(emarch_row_basis *basis, size_t count, double tolerance, double *matrix,
                             double *coefficients);

#endif
