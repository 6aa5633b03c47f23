/* From one field to the history that BDF needs. */
#include "march/data.h"
#include "march/marcher.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SWEEPS = 201 };

/* The first field's wall part is its own value or flux, not the wall data. Then a start with a jump at the
 * wall is accurate as soon as its boundary layer spans a few cells. */
emarch_status emarch_begin_history(emarch_march *march, double *values, bool is_initial, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const emarch_space *space = &march->space;
    const size_t nodes = layout->walls.nodes, inside = layout->lattice.inside_count;
    march->step = march->first_step = march->problem->clock.origin_step;
    march->level_count = 1;
    EMARCH_TRY(emarch_wall_data(layout, emarch_time_at(march->problem, march->step), false, march->wall_data, error));
    march->has_wall_data = true;
    if (layout->dim == 2) EMARCH_TRY(emarch_project_if_needed(march, values, is_initial, error));
    for (size_t c = 0; c < layout->dim; c++)
        memcpy(march->origin_wall_values + c * nodes, values + c * layout->sites + inside, nodes * sizeof *values);
    double *field = march->level[0];
    emarch_field_scatter(space, space->of_values, values, field);
    if (is_initial) emarch_judge_start(march, values);
    march->data_size = emarch_largest(layout->dim * layout->sites, values);
    if (!layout->transfer) return EMARCH_OK;

    double *slope = march->seen.wall_gradient;
    emarch_normal_slope(space, field, march->seen.scratch, slope);
    for (size_t node = 0; node < nodes; node++)
        if (layout->transfer[node] >= 0) values[inside + node] = slope[node] + layout->transfer[node] * values[inside + node];
    emarch_field_scatter(space, space->of_solutions, values, field);
    return EMARCH_OK;
}

/* Takes the collocation step at each starting time, and leaves what it would change in residual[j - 1]. */
static emarch_status find_residuals(emarch_march *march, double *const *residual, double *change, size_t *where,
                                    emarch_error *error)
{
    const emarch_problem *problem = march->problem;
    *change = 0;
    for (int j = 1; j < problem->clock.order; j++) {
        if (problem->listener.should_stop && problem->listener.should_stop(problem->listener.context))
            return EMARCH_FAIL(error, EMARCH_STOPPED, "stopped during the start-up");
        const emarch_recipe recipe = emarch_recipe_for(march, march->first_step + j);
        EMARCH_TRY(emarch_solve(march, &recipe, residual[j - 1], error));
        emarch_combine(march->space.size, 2, (const double[]){1, -1}, (const double *[]){residual[j - 1], march->level[j]},
                       residual[j - 1]);
        size_t place = 0;
        const double size = emarch_field_largest(&march->space, residual[j - 1], &place);
        if (size <= *change || isnan(*change)) continue;
        *change = size;
        *where = place;
    }
    return EMARCH_OK;
}

/* Adding the residuals is exact for stiff modes, and adding their integral is exact for slow ones. Taken in
 * turn, the two cut every mode by 0.37 or better at fourth order, and smooth ones by about alpha^-2 k^2. */
static void correct(emarch_march *march, double *const *residual, bool integrate)
{
    const int order = march->problem->clock.order;
    for (int j = 1; j < order; j++) {
        double weight[MAX_ORDER + 1] = {1};
        const double *term[MAX_ORDER] = {march->level[j]};
        for (int i = 1; i < order; i++) {
            weight[i] = i == j;
            term[i] = residual[i - 1];
        }
        if (integrate) emarch_integration_weights(order, j, weight + 1);
        emarch_combine(march->space.size, (size_t)order, weight, term, march->level[j]);
    }
}

static emarch_status iterate(emarch_march *march, double *const *residual, emarch_error *error)
{
    const int order = march->problem->clock.order;
    double first_change = 0, least_change = INFINITY, size = 0, change = 0;
    size_t where = 0, stalled = 0;
    for (int sweep = 0; sweep < MOST_SWEEPS && stalled < 4; sweep++) {
        EMARCH_TRY(find_residuals(march, residual, &change, &where, error));
        correct(march, residual, sweep % 2);
        if (sweep == 0) {
            size_t unused = 0;
            first_change = change;
            size = fmax(march->data_size, emarch_field_largest(&march->space, march->level[order - 1], &unused));
        }
        if (!(change <= 1e6 * first_change)) break;
        if (sweep % 2) continue;
        const double goal = fmin(march->problem->tolerance * size, 1e-4 * first_change);
        if (change <= fmax(goal, 4e-15 * size)) return EMARCH_OK;
        stalled = change < 0.9 * least_change ? 0 : stalled + 1;
        least_change = fmin(least_change, change);
        if (stalled && change <= 1e3 * fmax(march->problem->tolerance, 1e-13) * size) return EMARCH_OK; /* at round-off */
    }
    return emarch_blown_up(march, march->first_step + 1, where, change, error);
}

emarch_status emarch_find_starting_values(emarch_march *march, emarch_error *error)
{
    const size_t order = (size_t)march->problem->clock.order;
    double *residual[MAX_ORDER - 1] = {march->level[order]};
    bool allocated = true;
    for (size_t j = 1; j < order; j++) {
        memcpy(march->level[j], march->level[0], march->space.size * sizeof(double));
        if (j > 1) residual[j - 1] = EMARCH_NEW(double, march->space.size);
        allocated = allocated && residual[j - 1];
    }
    const emarch_status status = allocated ? iterate(march, residual, error) : EMARCH_NO_MEMORY(error);
    for (size_t j = 2; j < order; j++)
        free(residual[j - 1]);
    if (status == EMARCH_OK) march->level_count = order;
    return status;
}
