/* Telling a run that blows up from one that grows for good reason. */
#include "gridstep/contents.h"
#include "layout/courant.h"
#include <math.h>
#include <stdio.h>

#define GROWTH_ALLOWED 20

/* Follows the maximum principle: wall values and ambients bound u, and sources add to it with time. A flux
 * wall heats the domain up, and drives a gradient through the narrowest gap. */
void emarch_note_data(emarch_gridstep *march)
{
    const emarch_layout *layout = march->layout;
    const emarch_problem *problem = march->problem;
    const double size = layout->walls.size, narrowing = size / layout->sketch.gap.width;
    double bound = 0, flux = 0;
    for (size_t k = 0; k < layout->dim * layout->walls.nodes; k++) {
        const double beta = layout->on_walls.transfer ? layout->on_walls.transfer[k] : -1,
                     datum = fabs(march->wall_data[k]);
        const double effect = beta < 0 ? datum : datum / (beta + 1 / (size * narrowing));
        bound = effect > bound ? effect : bound;
        if (beta >= 0 && beta * size < 1) flux = fmax(flux, datum);
    }
    march->data_size = fmax(march->data_size, bound) +
                       problem->clock.dt * problem->diffusivity * flux * 4 / layout->sketch.gap.width;
    if (!problem->source.uses_u) march->data_size += problem->clock.dt * march->terms.top_source;
    march->top_speed = fmax(march->top_speed, march->terms.top_speed);
}

emarch_status emarch_blown_up(const emarch_gridstep *march, int64_t step, size_t where, double size,
                              emarch_error *error)
{
    const emarch_problem *problem = march->problem;
    double x[2];
    char advice[200], reached[60] = "is not a number";
    emarch_lattice_point(&march->layout->lattice, where, x);
    if (!isnan(size)) (void)snprintf(reached, sizeof reached, "has reached %.3g", size);
    if (march->terms.needs_solution) {
        /* A flow's own speed is by now the instability's. */
        const double speed = march->layout->dim == 2 ? 2 * march->data_size : march->terms.top_speed;
        const double dt =
            fmin(emarch_stable_dt(march->layout, speed), emarch_round_down(problem->clock.dt / 2));
        (void)snprintf(advice, sizeof advice, "%s; try dt = %g",
                       march->terms.advects
                           ? "Explicit advection needs a smaller time step, or the flow a finer spacing"
                           : "Unless the solution truly does so, the source needs a smaller time step",
                       dt);
    } else {
        (void)snprintf(advice, sizeof advice, "%s",
                       problem->no_subdivision
                           ? "Plain quadrature fails at this alpha; set space.subdivision = on"
                           : "The grid may not resolve the walls there; try a finer spacing");
    }
    return EMARCH_FAIL(error, EMARCH_FAILED,
                       "the run blew up at step %lld, t = %g: the solution %s at (%g, %g). %s",
                       (long long)step, emarch_time_at(problem, step), reached, x[0], x[1], advice);
}

/* A source that depends on u may make it grow without bound, but then smoothly in time. */
static bool changes_abruptly(const emarch_gridstep *march, size_t where)
{
    if (march->step == march->first_step) return false;
    const double now = emarch_current_field(march)[where],
                 before = march->level[march->step - march->first_step - 1][where];
    return fabs(now - before) > 0.6 * fabs(now);
}

emarch_status emarch_guard(const emarch_gridstep *march, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    double allowed = GROWTH_ALLOWED * march->data_size;
    if (layout->dim == 2)
        allowed *= layout->walls.size / layout->sketch.gap.width; /* a stream speeds up in a gap */
    if (emarch_field_is_within(&march->space, emarch_current_field(march), allowed)) return EMARCH_OK;
    size_t where = 0;
    const double size = emarch_field_largest(&march->space, emarch_current_field(march), &where);
    const bool is_young = march->step - march->problem->clock.origin_step < 8 && march->data_size == 0;
    if (march->problem->source.uses_u && size < 1e150 && (is_young || !changes_abruptly(march, where)))
        return EMARCH_OK;
    return emarch_blown_up(march, march->step, where, size, error);
}
