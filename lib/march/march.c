#include "march/march.h"

#include "gridstep/gridstep.h"
#include "march/adapt.h"
#include "march/quality.h"
#include "march/snapshot.h"
#include "march/start.h"
#include "march/states.h"
#include "march/steady.h"
#include <stdlib.h>
#include <string.h>

struct emarch_march {
    emarch_gridstep *on_grid; /* for explicit terms and the modified equations; else NULL */
    emarch_stepper stepper;
    emarch_history_observer observer;
};

/* The field of a saved history, as the grid's step would have saved it. */
static emarch_status sample_history(const emarch_layout *layout, const emarch_state *state,
                                    emarch_march *march, emarch_state *sampled, emarch_error *error)
{
    const size_t dim = layout->dim, nodes = layout->walls.nodes;
    *sampled = (emarch_state){state->clock,
                              state->step,
                              state->step,
                              1,
                              dim * layout->sites,
                              EMARCH_NEW(double, dim * layout->sites),
                              dim * nodes,
                              EMARCH_NEW(double, dim *nodes),
                              .past_error = state->record.error};
    if (!sampled->levels || !sampled->wall_values) return EMARCH_NO_MEMORY(error);
    emarch_fields fields;
    EMARCH_TRY(emarch_stepper_load(layout, state, &march->stepper, error));
    EMARCH_TRY(emarch_sum_fields(&march->stepper, &march->observer, false, &fields, error));
    for (size_t c = 0; c < dim; c++)
        for (size_t index = 0, k = c * layout->sites; index < layout->plan.grid.nx * layout->plan.grid.ny;
             index++)
            if (layout->inside[index]) sampled->levels[k++] = fields.u[c][index];
    return emarch_read_points(&march->stepper, nodes, layout->walls.point, nodes, sampled->wall_values,
                              error);
}

static emarch_status begin(const emarch_layout *layout, const emarch_state *state, emarch_march *march,
                           emarch_error *error)
{
    if (emarch_uses_history(layout->problem)) {
        EMARCH_TRY(emarch_stepper_begin(layout, state, &march->stepper, error));
        return layout->is_solved_once ? emarch_find_steady_state(&march->stepper, error) : EMARCH_OK;
    }
    if (!state || !state->is_history) return emarch_gridstep_create(layout, state, &march->on_grid, error);
    emarch_state sampled;
    emarch_status status = sample_history(layout, state, march, &sampled, error);
    if (status == EMARCH_OK) status = emarch_gridstep_create(layout, &sampled, &march->on_grid, error);
    emarch_state_free(&sampled);
    return status;
}

emarch_status emarch_march_create(const emarch_layout *layout, const emarch_state *state,
                                  emarch_march **march, emarch_error *error)
{
    emarch_march *made = *march = EMARCH_NEW(emarch_march, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    const emarch_status status = begin(layout, state, made, error);
    if (status == EMARCH_OK) return status;
    emarch_march_destroy(made);
    *march = NULL;
    return status;
}

void emarch_march_destroy(emarch_march *march)
{
    if (!march) return;
    emarch_gridstep_destroy(march->on_grid);
    emarch_history_observer_free(&march->observer);
    emarch_stepper_free(&march->stepper);
    free(march);
}

emarch_status emarch_march_advance(emarch_march *march, emarch_error *error)
{
    if (march->on_grid) return emarch_gridstep_advance(march->on_grid, error);
    emarch_stepper *stepper = &march->stepper;
    const emarch_clock *clock = &stepper->problem->clock;
    if (stepper->level_count < (size_t)clock->order) EMARCH_TRY(emarch_find_first_levels(stepper, error));
    if (stepper->step + 1 - clock->origin_step >= clock->order)
        EMARCH_TRY(emarch_take_bdf_step(stepper, error));
    stepper->step++;
    return EMARCH_OK;
}

int64_t emarch_march_step(const emarch_march *march)
{
    return march->on_grid                          ? emarch_gridstep_step(march->on_grid)
           : march->stepper.layout->is_solved_once ? 0
                                                   : march->stepper.step;
}

emarch_status emarch_march_save(emarch_march *march, emarch_state *state, emarch_error *error)
{
    return march->on_grid ? emarch_gridstep_save(march->on_grid, state, error)
                          : emarch_stepper_save(&march->stepper, state, error);
}

emarch_status emarch_march_readings(emarch_march *march, emarch_readings *readings, emarch_error *error)
{
    return march->on_grid ? emarch_gridstep_readings(march->on_grid, readings, error)
                          : emarch_read_gauges(&march->stepper, &march->observer, readings, error);
}

emarch_status emarch_march_fields(emarch_march *march, bool with_derived, emarch_fields *fields,
                                  emarch_error *error)
{
    return march->on_grid ? emarch_gridstep_fields(march->on_grid, with_derived, fields, error)
                          : emarch_sum_fields(&march->stepper, &march->observer, with_derived, fields, error);
}

emarch_status emarch_march_quality(emarch_march *march, emarch_quality *quality, emarch_error *error)
{
    if (march->on_grid) return emarch_gridstep_quality(march->on_grid, quality, error);
    emarch_fields fields;
    emarch_readings readings;
    EMARCH_TRY(emarch_march_fields(march, false, &fields, error));
    EMARCH_TRY(emarch_march_readings(march, &readings, error));
    emarch_judge_march(&march->stepper, &fields, &readings, quality);
    return EMARCH_OK;
}

emarch_profile emarch_march_profile(const emarch_march *march)
{
    return march->on_grid ? emarch_gridstep_profile(march->on_grid) : march->stepper.seconds;
}
