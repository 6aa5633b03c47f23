#include "gridstep/gridstep.h"
#include "gridstep/contents.h"
#include "layout/data.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEAM_SHARE 0.6
#define SOLVED_GRADIENT_UP_TO 4.0 /* alpha h; see loads.c */

enum { GUARD_EVERY = 16 };

static emarch_status allocate_fields(emarch_gridstep *march, emarch_error *error)
{
    const size_t wall_size = march->layout->dim * march->layout->walls.nodes;
    const size_t levels =
        emarch_is_marched(march->problem->equation) ? (size_t)march->problem->clock.order + 1 : 1;
    for (size_t k = 0; k < levels; k++) {
        march->level[k] = EMARCH_NEW(double, march->space.size);
        if (!march->level[k]) return EMARCH_NO_MEMORY(error);
    }
    march->w = EMARCH_NEW(double, march->space.size);
    march->spare = EMARCH_NEW(double, march->space.size);
    march->wall_data = EMARCH_NEW(double, wall_size);
    march->origin_wall_values = EMARCH_NEW(double, wall_size);
    return march->w && march->spare && march->wall_data && march->origin_wall_values
               ? EMARCH_OK
               : EMARCH_NO_MEMORY(error);
}

/* A marched flow projects only this share of its history in each step. More would amplify the extension's
 * divergence: at large alpha h, and at a seam. */
static double projected_share(const emarch_space *space)
{
    const double alpha_h = space->layout->plan.alpha * space->layout->lattice.spacing;
    return fmin(space->has_seams ? SEAM_SHARE : 1, 4 / (alpha_h * alpha_h));
}

static emarch_status build_plans(emarch_gridstep *march, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    EMARCH_TRY(emarch_space_build(layout, &march->space, error));
    EMARCH_TRY(emarch_terms_build(&march->space, &march->terms, error));
    const bool marched = emarch_is_marched(march->problem->equation);
    emarch_elliptic_options options = {.alpha = layout->plan.alpha, .forced = march->terms.f != NULL};
    /* Heat needs a single layer for it, which is less stable than a double one beside a seam. */
    const bool keeps_double = layout->dim == 1 && !layout->on_walls.transfer && march->space.has_seams;
    options.with_gradient =
        !marched || (options.alpha * layout->lattice.spacing < SOLVED_GRADIENT_UP_TO && !keeps_double);
    options.single_only = marched && layout->dim == 1 && options.with_gradient;
    if (marched && layout->dim == 2) options.keep = 1 - projected_share(&march->space);
    EMARCH_TRY(emarch_elliptic_build(&march->space, &options, &march->elliptic, error));
    EMARCH_TRY(allocate_fields(march, error));
    return emarch_observer_build(march, error);
}

/* The particular solution's vorticity is taken before the layer potential joins it, since that may hold a
 * boundary layer far thinner than a cell. */
static emarch_status solve_once(emarch_gridstep *march, emarch_error *error)
{
    double *u = march->level[0];
    march->level_count = 1;
    EMARCH_TRY(emarch_prepare(march, &(emarch_recipe){.count = 0}, error));
    emarch_elliptic_begin(&march->elliptic, march->w, march->terms.f, march->wall_data, u);
    if (march->layout->dim == 2) EMARCH_TRY(emarch_keep_box_vorticity(march, u, error));
    EMARCH_TRY(emarch_elliptic_finish(&march->elliptic, march->w, march->wall_data, u, error));
    emarch_field_extend(&march->space, NULL, u);
    march->seen.is_solved = true;
    size_t where = 0;
    const double size = emarch_field_largest(&march->space, u, &where);
    if (!isfinite(size)) return emarch_blown_up(march, 0, where, size, error);
    return emarch_solved_wall_gradient(march, error);
}

static emarch_status begin(emarch_gridstep *march, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    double *values = EMARCH_NEW(double, layout->dim * layout->sites);
    if (!values) return EMARCH_NO_MEMORY(error);
    emarch_status status = emarch_evaluate_sites(layout, &march->problem->initial, layout->dim,
                                                 march->problem->clock.origin_time, NULL, values, error);
    if (status == EMARCH_OK) status = emarch_begin_history(march, values, true, error);
    free(values);
    return status;
}

emarch_status emarch_gridstep_create(const emarch_layout *layout, const emarch_state *state,
                                     emarch_gridstep **march, emarch_error *error)
{
    emarch_gridstep *made = *march = EMARCH_NEW(emarch_gridstep, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    made->layout = layout;
    made->problem = layout->problem;
    emarch_status status = build_plans(made, error);
    if (status == EMARCH_OK && !emarch_is_marched(made->problem->equation))
        status = solve_once(made, error);
    else if (status == EMARCH_OK)
        status = state ? emarch_restore(made, state, error) : begin(made, error);
    if (status == EMARCH_OK) status = emarch_elliptic_plan(&made->elliptic, AT_GRID, LAYER_POTENTIAL, error);
    if (status == EMARCH_OK) return status;
    emarch_gridstep_destroy(made);
    *march = NULL;
    return status;
}

void emarch_gridstep_destroy(emarch_gridstep *march)
{
    if (!march) return;
    emarch_observer_free(&march->seen);
    emarch_elliptic_free(&march->elliptic);
    emarch_terms_free(&march->terms);
    emarch_space_free(&march->space);
    for (size_t k = 0; k < EMARCH_MAX_LEVELS; k++)
        free(march->level[k]);
    free(march->w);
    free(march->spare);
    free(march->wall_data);
    free(march->origin_wall_values);
    free(march);
}

static emarch_status take_bdf_step(emarch_gridstep *march, emarch_error *error)
{
    const size_t order = (size_t)march->problem->clock.order;
    if (march->level_count > order) {
        double *oldest = march->level[0];
        memmove(march->level, march->level + 1, order * sizeof *march->level);
        march->level[order] = oldest;
        march->first_step++;
    }
    march->level_count = order + 1;
    const emarch_recipe recipe = emarch_recipe_for(march, march->step + 1);
    return emarch_solve(march, &recipe, march->level[order], error);
}

emarch_status emarch_gridstep_advance(emarch_gridstep *march, emarch_error *error)
{
    const emarch_clock *clock = &march->problem->clock;
    if (!emarch_is_marched(march->problem->equation))
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "a modified equation has no time steps");
    if (march->level_count < (size_t)clock->order) EMARCH_TRY(emarch_find_starting_values(march, error));
    const bool is_starting = march->step + 1 - clock->origin_step < clock->order;
    if (!is_starting) EMARCH_TRY(take_bdf_step(march, error));
    march->step++;
    march->seen.is_solved = !is_starting;
    march->seen.has_pressure = false;
    emarch_note_data(march);
    emarch_remember_error(march);
    /* Explicit terms can overflow within a few steps; other instabilities are slow. */
    const bool is_due =
        march->terms.needs_solution || march->step % GUARD_EVERY == 0 || march->step >= clock->last_step;
    return is_due || !isfinite(march->past_error) ? emarch_guard(march, error) : EMARCH_OK;
}

int64_t emarch_gridstep_step(const emarch_gridstep *march)
{
    return march->step;
}

emarch_profile emarch_gridstep_profile(const emarch_gridstep *march)
{
    emarch_profile profile = march->elliptic.seconds;
    profile.data += march->seconds.data;
    profile.combine += march->seconds.combine;
    profile.extend += march->seconds.extend;
    return profile;
}
