#include "base/lanes.h"
#include "volume/trace.h"

/* A row is a whole number of vectors, or else one and a half; the half is then read with the four values
 * before it, which get no weight. */
EMARCH_INLINE vec weigh_stencil(const double *in_x, const double *in_y, size_t line, const double *row)
{
    enum { VECTORS = (STENCIL_WIDTH + LANES - 1) / LANES, OVERLAP = VECTORS * LANES - STENCIL_WIDTH };
    vec column[VECTORS] = {{0}}, total = {0};
    UNROLLED_FOR (size_t j = 0; j < STENCIL_WIDTH; j++, row += line)
        UNROLLED_FOR (size_t v = 0; v < VECTORS; v++)
            column[v] += in_y[j] * vec_load(row + v * (LANES - OVERLAP));
    UNROLLED_FOR (size_t v = 0; v < VECTORS; v++) {
        vec weight = vec_load(in_x + v * (LANES - OVERLAP));
#if EMARCH_LANES == 8
        if (v) weight *= (vec){0, 0, 0, 0, 1, 1, 1, 1};
#endif
        total += weight * column[v];
    }
    return total;
}

void EMARCH_FOR_LANES(emarch_interpolate)(size_t count, const size_t *corner, const double *in_x,
                                          const double *in_y, size_t line, const double *box, double *values)
{
    for (size_t k = 0; k < count; k++)
        values[k] =
            vec_sum(weigh_stencil(in_x + k * STENCIL_WIDTH, in_y + k * STENCIL_WIDTH, line, box + corner[k]));
}
