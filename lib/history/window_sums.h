/* Sums over the windows of a non-uniform FFT. */
#ifndef EMARCH_HISTORY_WINDOW_SUMS_H
#define EMARCH_HISTORY_WINDOW_SUMS_H

#include "base/simd.h"

enum { MOST_WINDOW = 16 };

typedef struct {
    double weight[2][MOST_WINDOW]; /* in x and y; zero past the width */
    size_t corner;
} emarch_window;

/* The grid's rows are `line` apart, and MOST_WINDOW more values follow its last. */
typedef struct {
    size_t width, line, count;
    const emarch_window *window;
} emarch_window_list;

EMARCH_KERNEL(emarch_spread_windows, const emarch_window_list *list, const double *strength, double *grid);
/* Adds to the values. */
EMARCH_KERNEL(emarch_read_windows, const emarch_window_list *list, const double *grid, double *values);

#endif
