#include "history/wave_grid.h"

#include "walls/legendre.h"
#include <math.h>

#define LEAST_OVERSAMPLING 1.25

/* With oversampling o, the window's transform falls by exp(shape) up to the first alias of the band's edge if
 * shape = pi width (1 - 1/(2 o)). The waves that carry weight see nine tenths of that fall. */
static double shape_per_cell(double oversampling)
{
    return M_PI * (1 - 1 / (2 * oversampling));
}

void emarch_wave_grid_plan(const emarch_periodic_box *box, double band, double tolerance,
                           emarch_wave_grid *grid)
{
    const double shape = (1 - log(tolerance)) / 0.9;
    const double wanted =
        fmax(LEAST_OVERSAMPLING, fmin(2, 0.5 / fmax(1 - shape / (M_PI * MOST_WINDOW), 0.1)));
    double oversampling[2];
    *grid = (emarch_wave_grid){0};
    for (size_t a = 0; a < 2; a++) {
        grid->side[a] = emarch_fast_side((size_t)ceil(wanted * band * box->side[a] / M_PI));
        grid->cell[a] = box->side[a] / (double)grid->side[a];
        grid->origin[a] = box->origin[a];
        oversampling[a] = M_PI / (band * grid->cell[a]);
    }
    grid->width =
        (size_t)fmin(MOST_WINDOW, ceil(shape / shape_per_cell(fmin(oversampling[0], oversampling[1]))));
    for (size_t a = 0; a < 2; a++)
        grid->shape[a] = (double)grid->width * shape_per_cell(oversampling[a]);
}

static double window_value(double shape, double z)
{
    return exp(-shape * z * z / (1 + sqrt(fmax(0, 1 - z * z))));
}

double emarch_window_transform(const emarch_wave_grid *grid, size_t axis, double k)
{
    enum { PIECES = 3 };
    const double half = (double)grid->width / 2;
    double sum = 0;
    for (size_t piece = 0; piece < PIECES; piece++)
        for (size_t j = 0; j < PANEL_NODES; j++) {
            const double z = ((double)piece + (1 + emarch_gauss_node[j]) / 2) / PIECES;
            sum += emarch_gauss_weight[j] * window_value(grid->shape[axis], z) *
                   cos(k * grid->cell[axis] * half * z);
        }
    return sum * half / PIECES;
}

static long window_weights(const void *context, size_t axis, double coordinate, double *weights)
{
    const emarch_wave_grid *grid = context;
    const double half = (double)grid->width / 2, cell = (coordinate - grid->origin[axis]) / grid->cell[axis];
    const double first = ceil(cell - half);
    for (size_t k = 0; k < MOST_WINDOW; k++)
        weights[k] = k < grid->width ? window_value(grid->shape[axis], (first + (double)k - cell) / half) : 0;
    return (long)first;
}

void emarch_window_at(const emarch_wave_grid *grid, const double point[2], emarch_window *window)
{
    const long column = window_weights(grid, 0, point[0], window->weight[0]);
    window->corner =
        (size_t)(window_weights(grid, 1, point[1], window->weight[1]) * (long)grid->side[0] + column);
}

emarch_interpolant emarch_wave_interpolant(const emarch_wave_grid *grid)
{
    return (emarch_interpolant){
        {grid->side[0], grid->side[1]}, grid->width, grid->values, window_weights, grid};
}
