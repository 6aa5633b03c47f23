/* The grid of a non-uniform FFT in the periodic box. Points are spread to it, and read from it, through the
 * window exp(shape (sqrt(1 - z^2) - 1)) of Barnett, Magland and af Klinteberg (2019). */
#ifndef EMARCH_HISTORY_WAVE_GRID_H
#define EMARCH_HISTORY_WAVE_GRID_H

#include "history/window_sums.h"
#include "volume/plane_fft.h"
#include "volume/resample.h"

typedef struct {
    size_t side[2], width; /* the window's, in cells */
    double origin[2], cell[2], shape[2];
    double *values;
} emarch_wave_grid;

/* Sets all but the values. The waves near the band's edge are weak, so little oversampling is needed. */
void emarch_wave_grid_plan(const emarch_periodic_box *box, double band, double tolerance,
                           emarch_wave_grid *grid);

/* The window's Fourier transform along an axis, in cells. */
double emarch_window_transform(const emarch_wave_grid *grid, size_t axis, double k);

/* For a point at least half a window from the box's edge. */
void emarch_window_at(const emarch_wave_grid *grid, const double point[2], emarch_window *window);

emarch_interpolant emarch_wave_interpolant(const emarch_wave_grid *grid);

#endif
