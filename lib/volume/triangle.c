/* Householder's QR, on as many rows at a time as stay in the first cache. */
#include "volume/triangle.h"

#include "base/lanes.h"
#include <math.h>

enum { SLAB = 48 };

/* Householder's reflection of [R; rows] that clears column k of the rows. */
static void reflect(size_t k, size_t count, double (*rows)[PADDED], double *r)
{
    double column[SLAB], square = 0;
    for (size_t i = 0; i < count; i++) {
        column[i] = rows[i][k];
        square += column[i] * column[i];
    }
    const double norm = sqrt(r[k] * r[k] + square), head = r[k] + norm, gain = 1 / (norm * head);
    for (size_t first = k / (2 * LANES) * (2 * LANES); first < PADDED; first += 2 * LANES) {
        vec dot[4] = {head * vec_load(r + first), head * vec_load(r + first + LANES)};
        for (size_t i = 0; i < count; i += 2)
            UNROLLED_FOR (size_t v = 0; v < 4; v++)
                dot[v] += column[i + v / 2] * vec_load(rows[i + v / 2] + first + v % 2 * LANES);
        UNROLLED_FOR (size_t v = 0; v < 2; v++) {
            dot[v] = gain * (dot[v] + dot[v + 2]);
            vec_store(r + first + v * LANES, head * dot[v] - vec_load(r + first + v * LANES));
        }
        for (size_t i = 0; i < count; i++)
            UNROLLED_FOR (size_t v = 0; v < 2; v++)
                vec_add_to(rows[i] + first + v * LANES, -column[i] * dot[v]);
    }
    r[k] = norm;
}

void EMARCH_FOR_LANES(emarch_invert_triangle)(size_t height, double (*matrix)[PADDED], const double *penalty,
                                              double *factor)
{
    _Alignas(vec) double r[COEFFICIENTS][PADDED] = {{0}};
    for (size_t k = 0; k < COEFFICIENTS; k++)
        r[k][k] = sqrt(penalty[k]);
    for (size_t first = 0; first < height; first += SLAB)
        for (size_t k = 0; k < COEFFICIENTS; k++)
            reflect(k, height - first < SLAB ? height - first : SLAB, matrix + first, r[k]);

    /* In place, from the last row up: U_k = (e_k - sum over j > k of R_kj U_j) / R_kk. */
    for (size_t k = COEFFICIENTS; k-- > 0;) {
        _Alignas(vec) double row[PADDED] = {0};
        row[k] = 1;
        for (size_t j = k + 1; j < COEFFICIENTS; j++)
            for (size_t c = j / LANES * LANES; c < PADDED; c += LANES)
                vec_add_to(row + c, -r[k][j] * vec_load(r[j] + c));
        const double scale = 1 / r[k][k];
        for (size_t c = 0; c < PADDED; c++)
            r[k][c] = scale * row[c];
    }
    for (size_t column = 0; column < COEFFICIENTS; column++) {
        const size_t block = column / CHUNK;
        double *packed = factor + CHUNK * CHUNK * block * (block + 1) / 2 + CHUNK * (column % CHUNK);
        for (size_t row = 0; row <= column; row++)
            packed[row / CHUNK * CHUNK * CHUNK + row % CHUNK] = r[row][column];
    }
}
