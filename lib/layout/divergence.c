#include "layout/divergence.h"

#include "base/arrays.h"
#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_SAMPLES = 40000 };

/* By fourth-order differences of the formula itself, on a 64th of a cell, so that a field that the grid
 * resolves badly is not taken for one with a divergence. The result is in velocity per cell. */
static emarch_status sample_divergence(const emarch_layout *layout, double *work, double *largest,
                                       emarch_error *error)
{
    static const double offset[4] = {-2, -1, 1, 2}, weight[4] = {1.0 / 12, -2.0 / 3, 2.0 / 3, -1.0 / 12};
    const emarch_lattice *lattice = &layout->lattice;
    const size_t stride = lattice->inside_count / MOST_SAMPLES + 1;
    const double finest = layout->record.frame.side[0] ? fmin(lattice->spacing, layout->record.frame.spacing)
                                                       : lattice->spacing;
    const double step = exp2(floor(log2(finest / 64)));
    double *x[2] = {work, work + MOST_SAMPLES}, *u = work + 2 * MOST_SAMPLES,
           *divergence = work + 4 * MOST_SAMPLES;
    for (size_t term = 0; term < 8; term++) {
        const size_t axis = term / 4;
        emarch_points at = {.t = layout->problem->clock.origin_time, .x = x[0], .y = x[1]};
        for (size_t k = 0; k < lattice->inside_count; k += stride) {
            if (!emarch_is_deep(lattice->flags[lattice->inside[k]])) continue;
            for (size_t a = 0; a < 2; a++)
                x[a][at.count] = layout->site[a][k] + (a == axis ? offset[term % 4] * step : 0);
            at.count++;
        }
        EMARCH_TRY(emarch_evaluate(&layout->problem->initial, 2, &at, u, error));
        for (size_t k = 0; k < at.count; k++)
            divergence[k] += weight[term % 4] * u[axis * at.count + k] * finest / step;
    }
    *largest = emarch_largest(MOST_SAMPLES, divergence);
    return EMARCH_OK;
}

emarch_status emarch_initial_diverges(const emarch_layout *layout, double speed, bool *found,
                                      emarch_error *error)
{
    double largest = 0, *work = EMARCH_NEW(double, 5 * MOST_SAMPLES);
    const emarch_status status =
        work ? sample_divergence(layout, work, &largest, error) : EMARCH_NO_MEMORY(error);
    free(work);
    const double *origin = layout->lattice.origin;
    const double rounding = 100 * DBL_EPSILON * hypot(origin[0], origin[1]) / layout->lattice.spacing;
    *found = largest > (1e-9 + rounding) * speed;
    return status;
}

void emarch_tell_of_projection(const emarch_problem *problem, bool is_initial, bool diverges)
{
    emarch_tell(problem, false, "the %s velocity %s, so it is projected onto the nearest field that %s",
                is_initial ? "initial" : "resumed",
                diverges ? "is not divergence-free" : "does not match the walls' normal velocity",
                diverges ? "is" : "does");
}
