#include "history/row_basis.h"

#include "base/simd.h"
#include <cblas.h>
#include <math.h>
#include <string.h>

EMARCH_INLINE double dot(size_t width, const double *a, const double *b)
{
    double part[CHUNK] = {0};
    for (size_t first = 0; first < width; first += CHUNK)
#pragma omp simd
        for (size_t c = 0; c < CHUNK; c++)
            part[c] += a[first + c] * b[first + c];
    return ((part[0] + part[4]) + (part[1] + part[5])) + ((part[2] + part[6]) + (part[3] + part[7]));
}

/* Takes a unit vector's share out of a row, and returns that share. */
EMARCH_INLINE double remove_share(size_t width, const double *restrict unit, double *restrict row)
{
    const double share = dot(width, unit, row);
#pragma omp simd
    for (size_t c = 0; c < width; c++)
        row[c] -= share * unit[c];
    return share;
}

/* Twice is enough to make it orthogonal to the others. */
EMARCH_VECTORISED static const double *append(emarch_row_basis *basis, const double *row)
{
    const size_t width = basis->width;
    double *added = memcpy(basis->vector + basis->rank * width, row, width * sizeof *row);
    for (size_t m = 0; m < 2 * basis->rank; m++)
        remove_share(width, basis->vector + m % basis->rank * width, added);
    const double norm = sqrt(dot(width, added, added));
    for (size_t c = 0; c < width; c++)
        added[c] /= norm;
    basis->rank++;
    return added;
}

/* Takes the newest vector, if there is one, out of the rows. Returns the largest row if it passes the
 * tolerance; else NULL. */
EMARCH_VECTORISED static const double *sweep(const emarch_row_basis *basis, const double *newest,
                                             size_t count, double tolerance, double *matrix,
                                             double *coefficients)
{
    const size_t width = basis->width;
    const double *largest = NULL;
    double worst = tolerance * tolerance;
    for (size_t i = 0; i < count; i++) {
        double *row = matrix + i * width;
        if (newest) coefficients[i * width + basis->rank - 1] = remove_share(width, newest, row);
        const double square = dot(width, row, row);
        if (!(square > worst)) continue;
        worst = square;
        largest = row;
    }
    return largest;
}

void emarch_row_basis_extend(emarch_row_basis *basis, size_t count, double tolerance, double *matrix,
                             double *coefficients)
{
    const int rows = (int)count, rank = (int)basis->rank, width = (int)basis->width;
    if (rank) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, rank, width, 1, matrix, width,
                    basis->vector, width, 0, coefficients, width);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, width, rank, -1, coefficients, width,
                    basis->vector, width, 1, matrix, width);
    }
    const double *row = sweep(basis, NULL, count, tolerance, matrix, coefficients);
    while (row && basis->rank < basis->length)
        row = sweep(basis, append(basis, row), count, tolerance, matrix, coefficients);
}
