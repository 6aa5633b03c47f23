#include "run/schedule.h"

#include "cli/console.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

static double clock_time(const emarch_clock *clock, int64_t step)
{
    return clock->origin_time + (double)(step - clock->origin_step) * clock->dt;
}

double time_of_step(const emarch_case *parsed, int64_t step)
{
    const emarch_clock *clock = &parsed->problem.clock;
    return step == clock->last_step ? parsed->time.end : clock_time(clock, step);
}

bool step_has_row(const emarch_case *parsed, int64_t step)
{
    return step % parsed->output.probes_every == 0 || step == parsed->problem.clock.last_step;
}

/* How many of the evenly spread times are nearest to this step or an earlier one. Ties go to the earlier. */
static double snapshots_through(const emarch_case *parsed, int64_t step)
{
    const emarch_clock *clock = &parsed->problem.clock;
    const double steps_before =
        (clock->origin_time - parsed->time.start) / clock->dt - (double)clock->origin_step;
    const double share = (steps_before + (double)step + 0.5) / (steps_before + (double)clock->last_step);
    return floor(share * (double)parsed->output.snapshots * (1 + 4 * DBL_EPSILON));
}

bool step_has_snapshot(const emarch_case *parsed, int64_t step)
{
    if (parsed->output.snapshots == 0) return false;
    return step == 0 || step == parsed->problem.clock.last_step ||
           snapshots_through(parsed, step) > snapshots_through(parsed, step - 1);
}

/* The step of `clock` that falls on `end`, but for round-off; or -1. */
static int64_t step_at(const emarch_clock *clock, double end)
{
    const double steps = round((end - clock->origin_time) / clock->dt);
    if (!(fabs(steps) < 1e15)) return -1;
    const int64_t step = clock->origin_step + (int64_t)steps;
    const double round_off = 8 * DBL_EPSILON * (fabs(clock->origin_time) + fabs(end));
    return fabs(clock_time(clock, step) - end) <= round_off ? step : -1;
}

emarch_status carry_clock(emarch_case *parsed, const emarch_changes *changes, const emarch_state *state,
                          double time, emarch_error *error)
{
    const emarch_time_span *asked = &parsed->time;
    const emarch_clock *old = &state->clock;
    emarch_clock *clock = &parsed->problem.clock;
    if (changes->start)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "time.start cannot change once a run has taken steps");
    const int64_t end_step = changes->end ? step_at(old, asked->end) : old->last_step;
    if (end_step != state->step && asked->end <= time)
        return EMARCH_FAIL(
            error, EMARCH_BAD_INPUT,
            "time.end is %.15g, but the checkpoint is already at t = %.15g; choose a later end, or "
            "an earlier checkpoint with --from",
            asked->end, time);

    const bool keeps_dt = !changes->dt || fabs(asked->asked_dt - old->dt) <= 8 * DBL_EPSILON * old->dt;
    const bool keeps_steps = end_step == state->step || (keeps_dt && end_step > state->step);
    if (keeps_steps && keeps_dt && !changes->scheme && !changes->data) {
        *clock = *old;
        clock->last_step = end_step;
        return EMARCH_OK;
    }
    emarch_time_span rest = {.dt = keeps_dt ? old->dt : asked->asked_dt, .steps = end_step - state->step};
    if (!keeps_steps) {
        EMARCH_TRY(emarch_time_span_divide(time, asked->end, asked->asked_dt, &rest, error));
        if (emarch_time_span_is_reduced(&rest))
            console_notice(
                "notice: time.dt is reduced from %.9g to %.9g, which divides the time that is left",
                rest.asked_dt, rest.dt);
    }
    *clock = (emarch_clock){.order = clock->order,
                            .dt = rest.dt,
                            .origin_time = time,
                            .origin_step = state->step,
                            .last_step = state->step + rest.steps};
    if (rest.steps > 0)
        console_notice("notice: the history is rebuilt, at full order, from the field at step %" PRId64,
                       state->step);
    return EMARCH_OK;
}
