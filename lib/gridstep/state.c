/* Saving and restoring a march. The state holds the levels that the last step combined, and so that step
 * can be solved again: pressure, probes and loads need no storing. */
#include "gridstep/contents.h"
#include "gridstep/gridstep.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

emarch_status emarch_gridstep_save(emarch_gridstep *march, emarch_state *state, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const size_t nodes = layout->walls.nodes;
    const bool marched = emarch_is_marched(march->problem->equation);
    *state = (emarch_state){0};
    if (marched) EMARCH_TRY(emarch_guard(march, error));
    *state = (emarch_state){.clock = march->problem->clock,
                            .step = march->step,
                            .first_step = march->first_step,
                            .level_count = march->level_count,
                            .level_size = layout->dim * layout->sites,
                            .wall_size = layout->dim * nodes,
                            .past_error = march->past_error};
    state->levels = EMARCH_NEW(double, state->level_count * state->level_size);
    state->wall_values = EMARCH_NEW(double, state->wall_size);
    if (!state->levels || !state->wall_values) {
        emarch_state_free(state);
        return EMARCH_NO_MEMORY(error);
    }
    for (size_t k = 0; k < state->level_count; k++)
        emarch_field_gather(&march->space, march->level[k], state->levels + k * state->level_size);
    if (marched && march->step == state->clock.origin_step)
        memcpy(state->wall_values, march->origin_wall_values, state->wall_size * sizeof(double));
    else
        for (size_t c = 0; c < layout->dim; c++)
            emarch_field_on_walls(&march->space, emarch_current_field(march) + c * march->space.stride,
                                  state->wall_values + c * nodes);
    return EMARCH_OK;
}

static emarch_status rebuild(emarch_gridstep *march, const emarch_state *state, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const size_t nodes = layout->walls.nodes;
    double *values = EMARCH_NEW(double, state->level_size);
    if (!values) return EMARCH_NO_MEMORY(error);
    memcpy(values, state->levels + (size_t)(state->step - state->first_step) * state->level_size,
           state->level_size * sizeof *values);
    for (size_t c = 0; c < layout->dim; c++)
        memcpy(values + (c + 1) * layout->sites - nodes, state->wall_values + c * nodes,
               nodes * sizeof *values);
    const emarch_status status = emarch_begin_history(march, values, false, error);
    free(values);
    return status;
}

static bool continues(const emarch_clock *clock, const emarch_state *state)
{
    const bool is_starting = state->step - clock->origin_step < clock->order;
    return emarch_same_steps(clock, &state->clock) &&
           state->level_count == (size_t)clock->order + !is_starting &&
           state->first_step == (is_starting ? clock->origin_step : state->step - clock->order);
}

emarch_status emarch_restore(emarch_gridstep *march, const emarch_state *state, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    if (state->level_size != layout->dim * layout->sites ||
        state->wall_size != layout->dim * layout->walls.nodes)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "the saved state is for another grid or other panels");
    if (state->step < state->first_step || (uint64_t)(state->step - state->first_step) >= state->level_count)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "the saved state does not hold its own step");
    march->past_error = state->past_error;
    if (state->step == march->problem->clock.origin_step) return rebuild(march, state, error);
    if (!continues(&march->problem->clock, state))
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                           "the saved state's history does not fit this time step and scheme");

    march->step = state->step;
    march->first_step = state->first_step;
    march->level_count = state->level_count;
    for (size_t k = 0; k < state->level_count; k++)
        emarch_field_scatter(&march->space, march->space.of_solutions, state->levels + k * state->level_size,
                             march->level[k]);
    size_t where = 0;
    for (size_t k = 0; k < state->level_count; k++)
        march->data_size =
            fmax(march->data_size, emarch_field_largest(&march->space, march->level[k], &where));
    return EMARCH_OK;
}
