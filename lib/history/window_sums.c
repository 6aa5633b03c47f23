#include "history/window_sums.h"

#include "base/lanes.h"

enum { NARROW = (12 + LANES - 1) / LANES, WIDE = MOST_WINDOW / LANES };

EMARCH_INLINE void spread(const emarch_window_list *list, size_t parts, const double *strength, double *grid)
{
    for (size_t k = 0; k < list->count; k++) {
        const emarch_window *window = &list->window[k];
        vec in_x[WIDE];
        UNROLLED_FOR (size_t v = 0; v < parts; v++)
            in_x[v] = strength[k] * vec_load(window->weight[0] + v * LANES);
        double *row = grid + window->corner;
        for (size_t j = 0; j < list->width; j++, row += list->line) {
            const double weight = window->weight[1][j];
            UNROLLED_FOR (size_t v = 0; v < parts; v++)
                vec_add_to(row + v * LANES, weight * in_x[v]);
        }
    }
}

EMARCH_INLINE void read(const emarch_window_list *list, size_t parts, const double *grid, double *values)
{
    for (size_t k = 0; k < list->count; k++) {
        const emarch_window *window = &list->window[k];
        vec sum[WIDE] = {0}, total = {0};
        const double *row = grid + window->corner;
        for (size_t j = 0; j < list->width; j++, row += list->line)
            UNROLLED_FOR (size_t v = 0; v < parts; v++)
                sum[v] += window->weight[1][j] * vec_load(row + v * LANES);
        UNROLLED_FOR (size_t v = 0; v < parts; v++)
            total += sum[v] * vec_load(window->weight[0] + v * LANES);
        values[k] += vec_sum(total);
    }
}

void EMARCH_FOR_LANES(emarch_spread_windows)(const emarch_window_list *list, const double *strength,
                                             double *grid)
{
    if (list->width <= NARROW * LANES)
        spread(list, NARROW, strength, grid);
    else
        spread(list, WIDE, strength, grid);
}

void EMARCH_FOR_LANES(emarch_read_windows)(const emarch_window_list *list, const double *grid, double *values)
{
    if (list->width <= NARROW * LANES)
        read(list, NARROW, grid, values);
    else
        read(list, WIDE, grid, values);
}
