/* A density of wavenumber k that has lasted for a time 1/rate moves u by 1 / (2 sqrt(rate + k^2)) of itself;
 * and rate_j y_j is the density's mean over that time. A flow's normal density, which is its pressure, does
 * so only once the time reaches 1/k^2. */
#include "march/density_error.h"

#include "layout/refinement.h"
#include <float.h>
#include <math.h>

#define RATE_STRIDE \
    16.0 /* between the rates that are looked at; it costs at most a factor of 2 in the error */

static void judge_series(const double *series, double gain, double size, emarch_panel_error *worst)
{
    const double tail = fabs(series[PANEL_NODES - 1]) + fabs(series[PANEL_NODES - 2]);
    const double error = ERROR_PER_TAIL * gain * (tail - 50 * DBL_EPSILON * size);
    if (error <= worst->size || isnan(worst->size)) return;
    *worst =
        (emarch_panel_error){error, 5 * tail > fabs(series[PANEL_NODES - 5]) + fabs(series[PANEL_NODES - 6])};
}

/* Of the density's product with gamma', which is as smooth as the two. */
static void tangential_series(const emarch_history *history, size_t panel, const double *copy, double *series)
{
    const double *normal = history->walls->normal + 2 * panel * PANEL_NODES;
    double values[2][PANEL_NODES];
    for (size_t c = 0; c < 2; c++)
        emarch_map_apply(&history->synthesis, copy + c * PANEL_NODES, 1, values[c]);
    for (size_t j = 0; j < PANEL_NODES; j++)
        values[0][j] = history->panels.shape[panel].stretch[j] *
                       (normal[2 * j] * values[1][j] - normal[2 * j + 1] * values[0][j]);
    emarch_map_apply(&history->analysis, values[0], 1, series);
}

emarch_panel_error emarch_density_error(const emarch_history *history, const double *state, size_t panel)
{
    const double k = 2 * PANEL_NODES / history->panels.shape[panel].length;
    const size_t width = emarch_panel_size(history);
    emarch_panel_error worst = {0, false};
    double next = fmin(k * k, history->alpha_squared);
    for (size_t j = 0, looked = 0; j < history->rates.count; j++) {
        const double rate = history->rates.rate[j],
                     *copy = state + emarch_copies_of(history, panel) + j * width;
        if (rate < next) continue;
        const double gain = (rate + (rate > history->alpha_squared ? history->alpha_squared : 0)) /
                            (2 * sqrt(fmin(rate, history->alpha_squared) + k * k));
        const double size = emarch_largest(width, copy);
        for (size_t c = 0; c < history->dim && (looked == 0 || history->dim == 1); c++)
            judge_series(copy + c * PANEL_NODES, gain, size, &worst);
        if (looked++ > 0 && history->dim == 2) {
            double series[PANEL_NODES];
            tangential_series(history, panel, copy, series);
            judge_series(series, gain, size, &worst);
        }
        if (rate >= history->alpha_squared) break;
        next = fmin(RATE_STRIDE * rate, history->alpha_squared);
    }
    return worst;
}
