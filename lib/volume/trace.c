#include "volume/trace.h"

#include "base/arrays.h"
#include "base/simd.h"
#include <math.h>
#include <stdlib.h>

enum { WIDTH = 12, BEFORE = WIDTH / 2 - 1, BLOCK = 64 };

struct emarch_stencil {
    size_t corner;
    double weight[2][2][WIDTH]; /* [value or slope][axis] */
};

/* The Lagrange polynomials of the points 0 .. WIDTH - 1 at x, and their slopes by the product rule. */
static void lagrange(double x, double spacing, double *value, double *slope)
{
    for (int k = 0; k < WIDTH; k++) {
        double product = 1, derivative = 0, scale = 1;
        for (int m = 0; m < WIDTH; m++) {
            if (m == k) continue;
            derivative = derivative * (x - m) + product;
            product *= x - m;
            scale *= k - m;
        }
        value[k] = product / scale;
        slope[k] = derivative / (scale * spacing);
    }
}

emarch_status emarch_trace_build(const emarch_lattice *lattice, size_t count, const double *points,
                                 emarch_trace *trace, emarch_error *error)
{
    *trace = (emarch_trace){count, lattice->side[0], EMARCH_NEW(emarch_stencil, count)};
    if (!trace->stencil) return EMARCH_NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        emarch_stencil *stencil = &trace->stencil[k];
        double cell[2];
        emarch_lattice_cell(lattice, points + 2 * k, cell);
        stencil->corner = ((size_t)cell[1] - BEFORE) * trace->stride + (size_t)cell[0] - BEFORE;
        for (size_t a = 0; a < 2; a++)
            lagrange(cell[a] - floor(cell[a]) + BEFORE, lattice->spacing, stencil->weight[0][a],
                     stencil->weight[1][a]);
    }
    return EMARCH_OK;
}

void emarch_trace_free(emarch_trace *trace)
{
    free(trace->stencil);
    *trace = (emarch_trace){0};
}

EMARCH_VECTORISED static void interpolate(const emarch_trace *trace, emarch_trace_kind kind, size_t first,
                                          size_t end, const double *box, double *values)
{
    for (size_t k = first; k < end; k++) {
        const emarch_stencil *stencil = &trace->stencil[k];
        const double *in_x = stencil->weight[kind == TRACE_DX][0],
                     *in_y = stencil->weight[kind == TRACE_DY][1];
        const double *row = box + stencil->corner;
        vec4 left = {0}, middle = {0}, right = {0};
        for (size_t j = 0; j < WIDTH; j++, row += trace->stride) {
            left += in_y[j] * vec4_load(row);
            middle += in_y[j] * vec4_load(row + 4);
            right += in_y[j] * vec4_load(row + 8);
        }
        values[k] =
            vec4_sum(left * vec4_load(in_x) + middle * vec4_load(in_x + 4) + right * vec4_load(in_x + 8));
    }
}

void emarch_trace_apply(const emarch_trace *trace, emarch_trace_kind kind, const double *box, double *values)
{
#pragma omp parallel for if (trace->count > (size_t)4 * BLOCK)
    for (size_t first = 0; first < trace->count; first += BLOCK)
        interpolate(trace, kind, first, emarch_min(first + BLOCK, trace->count), box, values);
}
