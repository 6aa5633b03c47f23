/* From one field to the history that BDF needs. */
#include "gridstep/contents.h"
#include "layout/data.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define STALLED 1e-7 /* the fit's rounding errors reach this on rough data */

enum { CYCLE = SWEEP_CYCLE, MOST_SWEEPS = 20 * CYCLE };

/* The first field's wall part is its own value or flux, not the wall data. Then a start with a jump at the
 * wall is accurate as soon as its boundary layer spans a few cells. */
emarch_status emarch_begin_history(emarch_gridstep *march, double *values, bool is_initial,
                                   emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const emarch_space *space = &march->space;
    const size_t nodes = layout->walls.nodes, inside = layout->lattice.inside_count;
    march->step = march->first_step = march->problem->clock.origin_step;
    march->level_count = 1;
    EMARCH_TRY(emarch_wall_data(&layout->on_walls, emarch_time_at(march->problem, march->step), false,
                                march->wall_data, error));
    march->has_wall_data = true;
    if (layout->dim == 2) EMARCH_TRY(emarch_project_if_needed(march, values, is_initial, error));
    for (size_t c = 0; c < layout->dim; c++)
        memcpy(march->origin_wall_values + c * nodes, values + c * layout->sites + inside,
               nodes * sizeof *values);
    double *field = march->level[0];
    emarch_field_scatter(space, space->of_values, values, field);
    if (is_initial) emarch_judge_start(march, values);
    march->data_size = emarch_largest(layout->dim * layout->sites, values);
    if (!layout->on_walls.transfer) return EMARCH_OK;

    double *slope = march->seen.wall_gradient;
    emarch_normal_slope(space, field, march->seen.scratch, slope);
    for (size_t node = 0; node < nodes; node++)
        if (layout->on_walls.transfer[node] >= 0)
            values[inside + node] = slope[node] + layout->on_walls.transfer[node] * values[inside + node];
    emarch_field_scatter(space, space->of_solutions, values, field);
    march->data_size = fmax(march->data_size, layout->lattice.spacing * emarch_largest(nodes, slope));
    return EMARCH_OK;
}

/* Takes the collocation step at each starting time, and leaves what it would change in residual[j - 1]. */
static emarch_status find_residuals(emarch_gridstep *march, double *const *residual, double *change,
                                    size_t *where, emarch_error *error)
{
    const emarch_problem *problem = march->problem;
    *change = 0;
    for (int j = 1; j < problem->clock.order; j++) {
        if (problem->listener.should_stop && problem->listener.should_stop(problem->listener.context))
            return EMARCH_FAIL(error, EMARCH_STOPPED, "stopped during the start-up");
        const emarch_recipe recipe = emarch_recipe_for(march, march->first_step + j);
        EMARCH_TRY(emarch_solve(march, &recipe, residual[j - 1], error));
        emarch_field_combine(&march->space, 2, (const double[]){1, -1},
                             (const double *[]){residual[j - 1], march->level[j]}, residual[j - 1]);
        size_t place = 0;
        const double size = emarch_field_largest(&march->space, residual[j - 1], &place);
        if (size <= *change || isnan(*change)) continue;
        *change = size;
        *where = place;
    }
    return EMARCH_OK;
}

static void correct(emarch_gridstep *march, double *const *residual, int sweep)
{
    const int order = march->problem->clock.order;
    double weight[MAX_ORDER][MAX_ORDER];
    emarch_sweep_weights(order, sweep, weight);
    for (int j = 1; j < order; j++) {
        const double *term[MAX_ORDER] = {march->level[j]};
        for (int i = 1; i < order; i++)
            term[i] = residual[i - 1];
        weight[j][0] = 1;
        emarch_field_combine(&march->space, (size_t)order, weight[j], term, march->level[j]);
    }
}

/* A backward Euler step, extrapolated. Copies of the first field would clash with the later wall data. */
static emarch_status guess(emarch_gridstep *march, double *trial, double *change, double *size,
                           emarch_error *error)
{
    const int order = march->problem->clock.order;
    const emarch_recipe recipe = emarch_recipe_for(march, march->first_step);
    size_t where = 0;
    EMARCH_TRY(emarch_solve(march, &recipe, trial, error));
    *size = fmax(march->data_size, emarch_field_largest(&march->space, trial, &where));
    const double *terms[] = {march->level[0], trial};
    emarch_field_combine(&march->space, 2, (const double[]){-1, 1}, terms, trial);
    *change = emarch_field_largest(&march->space, trial, &where);
    for (int j = 1; j < order; j++)
        emarch_field_combine(&march->space, 2, (const double[]){1, j * emarch_bdf_leading(order)}, terms,
                             march->level[j]);
    return EMARCH_OK;
}

/* The values must be right to the tolerance, and their small differences, which give the pressure, to four
 * digits at least. */
static emarch_status iterate(emarch_gridstep *march, double *const *residual, emarch_error *error)
{
    const double tolerance = march->problem->tolerance;
    double step_change = 0, size = 0, change = 0, cycle_change = INFINITY;
    size_t where = 0;
    EMARCH_TRY(guess(march, residual[0], &step_change, &size, error));
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        EMARCH_TRY(find_residuals(march, residual, &change, &where, error));
        if (sweep == 0) size = fmax(size, change);
        const bool has_converged = change <= fmax(fmin(tolerance * size, 1e-4 * step_change), 4e-15 * size);
        const bool has_stalled = sweep % CYCLE == 0 && !(change < 0.5 * cycle_change);
        if (sweep % CYCLE == 0) cycle_change = change;
        correct(march, residual, has_converged ? 0 : sweep);
        if (has_converged || (has_stalled && change <= fmax(1e3 * tolerance, STALLED) * size))
            return EMARCH_OK;
        if (!(change <= 1e6 * size)) break;
    }
    return emarch_blown_up(march, march->first_step + 1, where, change, error);
}

emarch_status emarch_find_starting_values(emarch_gridstep *march, emarch_error *error)
{
    const size_t order = (size_t)march->problem->clock.order;
    double *residual[MAX_ORDER - 1] = {march->level[order]};
    bool allocated = true;
    for (size_t j = 2; j < order; j++) {
        residual[j - 1] = EMARCH_NEW(double, march->space.size);
        allocated = allocated && residual[j - 1];
    }
    const emarch_status status = allocated ? iterate(march, residual, error) : EMARCH_NO_MEMORY(error);
    for (size_t j = 2; j < order; j++)
        free(residual[j - 1]);
    if (status == EMARCH_OK) march->level_count = order;
    return status;
}
