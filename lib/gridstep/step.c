/* One time step, from the levels that it combines. */
#include "gridstep/contents.h"
#include "layout/data.h"
#include <omp.h>

/* At the origin there is no step. A trial step from it gives the pressure there, to first order in dt. */
emarch_recipe emarch_recipe_for(const emarch_gridstep *march, int64_t step)
{
    const emarch_clock *clock = &march->problem->clock;
    const int64_t since_origin = step - clock->origin_step;
    emarch_recipe recipe = {
        .count = (size_t)clock->order, .level = march->level, .t = emarch_time_at(march->problem, step)};
    if (since_origin == 0) {
        recipe.count = 1;
        recipe.weight[0] = recipe.ahead[0] = 1;
        recipe.t += clock->dt / emarch_bdf_leading(clock->order);
    } else if (since_origin < clock->order) {
        emarch_collocation_weights(clock->order, (int)since_origin, recipe.weight);
        recipe.ahead[since_origin] = 1;
    } else {
        recipe.level += step - clock->order - march->first_step;
        emarch_bdf_weights(clock->order, recipe.weight);
        emarch_extrapolation_weights(clock->order, recipe.ahead);
    }
    return recipe;
}

emarch_status emarch_prepare(emarch_gridstep *march, const emarch_recipe *recipe, emarch_error *error)
{
    const double *const *level = (const double *const *)recipe->level;
    const double began = omp_get_wtime();
    emarch_field_combine(&march->space, recipe->count, recipe->weight, level, march->w);
    if (march->terms.needs_solution)
        emarch_field_combine(&march->space, recipe->count, recipe->ahead, level, march->spare);
    const double combined = omp_get_wtime();
    EMARCH_TRY(
        emarch_wall_data(&march->layout->on_walls, recipe->t, march->has_wall_data, march->wall_data, error));
    march->has_wall_data = true;
    if (march->layout->dim == 2)
        EMARCH_TRY(emarch_check_flux(&march->layout->on_walls, recipe->t, march->wall_data, march->data_size,
                                     error));
    EMARCH_TRY(emarch_terms_update(&march->terms, recipe->t, march->spare, error));
    march->seconds.combine += combined - began;
    march->seconds.data += omp_get_wtime() - combined;
    return EMARCH_OK;
}

emarch_status emarch_solve(emarch_gridstep *march, const emarch_recipe *recipe, double *u,
                           emarch_error *error)
{
    march->seen.is_solved = march->seen.has_pressure = false;
    EMARCH_TRY(emarch_prepare(march, recipe, error));
    emarch_elliptic_begin(&march->elliptic, march->w, march->terms.f, march->wall_data, u ? u : march->spare);
    if (!u) return EMARCH_OK;
    EMARCH_TRY(emarch_elliptic_finish(&march->elliptic, march->w, march->wall_data, u, error));
    const double began = omp_get_wtime();
    emarch_field_extend(&march->space, march->space.of_solutions, u);
    march->seconds.extend += omp_get_wtime() - began;
    return EMARCH_OK;
}
