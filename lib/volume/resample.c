#include "volume/resample.h"

#include "base/arrays.h"
#include "base/simd.h"
#include <stdlib.h>

typedef struct {
    size_t line[MOST_RESAMPLE_WIDTH];
    double weight[MOST_RESAMPLE_WIDTH];
} stencil;

static void find_stencil(const emarch_interpolant *from, const emarch_box_frame *to, size_t axis,
                         size_t index, stencil *found)
{
    const long side = (long)from->side[axis];
    const long first =
        from->weigh(from->context, axis, to->origin[axis] + (double)index * to->spacing, found->weight);
    for (size_t k = 0; k < from->width; k++)
        found->line[k] = (size_t)(((first + (long)k) % side + side) % side);
}

EMARCH_VECTORISED static void resample_row(const emarch_interpolant *from, const stencil *in_y, size_t count,
                                           const stencil *in_x, double *restrict row, double *out)
{
    const size_t nx = from->side[0];
    for (size_t k = 0; k < from->width; k++) {
        const double *line = from->values + in_y->line[k] * nx, weight = in_y->weight[k];
        for (size_t i = 0; i < nx; i++)
            row[i] = (k ? row[i] : 0) + weight * line[i];
    }
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t k = 0; k < from->width; k++)
            sum += in_x[i].weight[k] * row[in_x[i].line[k]];
        out[i] += sum;
    }
}

bool emarch_resample(const emarch_interpolant *from, const emarch_box_frame *to, double *out)
{
    stencil *in_x = EMARCH_NEW(stencil, to->side[0]);
    if (!in_x) return false;
    for (size_t i = 0; i < to->side[0]; i++)
        find_stencil(from, to, 0, i, &in_x[i]);
    bool done = true;
#pragma omp parallel reduction(&& : done)
    {
        double *row = EMARCH_NEW(double, from->side[0]);
        done = row != NULL;
#pragma omp for
        for (size_t j = 0; j < to->side[1]; j++) {
            stencil in_y;
            find_stencil(from, to, 1, j, &in_y);
            if (row) resample_row(from, &in_y, to->side[0], in_x, row, out + j * to->side[0]);
        }
        free(row);
    }
    free(in_x);
    return done;
}
