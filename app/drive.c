#include "drive.h"

#include "console.h"
#include "governor.h"
#include "pictures.h"
#include "progress.h"
#include "recorder.h"
#include "schedule.h"
#include "stop.h"
#include "summary.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>

static const double CHECKPOINT_SECONDS = 60, FLUSH_SECONDS = 1;

typedef struct {
    const setup *setup;
    emarch_march *march;
    recorder record;
    summary end;
    bool owes_checkpoint;
    double checkpointed_at, flushed_at;
} driver;

static emarch_status record_step(driver *d, double now, emarch_error *error)
{
    const emarch_case *parsed = d->setup->parsed;
    const int64_t step = d->end.step, every = parsed->output.checkpoint_every;
    EMARCH_TRY(recorder_observe(&d->record, error));
    if (now - d->flushed_at >= FLUSH_SECONDS) {
        d->flushed_at = now;
        EMARCH_TRY(recorder_flush(&d->record, error));
    }
    const bool is_due = every > 0 ? step % every == 0 : now - d->checkpointed_at >= CHECKPOINT_SECONDS;
    if (step == parsed->problem.clock.last_step || !(is_due || d->owes_checkpoint)) return EMARCH_OK;
    EMARCH_TRY(recorder_checkpoint(&d->record, error));
    d->owes_checkpoint = false;
    d->checkpointed_at = seconds_now();
    return EMARCH_OK;
}

static emarch_status take_steps(driver *d, int64_t stop_after, emarch_error *error)
{
    const emarch_case *parsed = d->setup->parsed;
    progress bar = progress_start(parsed->problem.clock.last_step);
    governor threads = governor_start(omp_get_max_threads());
    const int64_t first_bdf_step = d->end.step + parsed->problem.clock.order;
    d->checkpointed_at = d->flushed_at = seconds_now();
    while (d->end.step < parsed->problem.clock.last_step) {
        if (d->end.step >= stop_after || stop_reason()) return EMARCH_STOPPED;
        const double before = seconds_now();
        const emarch_status status = emarch_march_advance(d->march, error);
        const double now = seconds_now();
        d->end.seconds.steps += now - before;
        EMARCH_TRY(status);
        d->end.step = emarch_march_step(d->march);
        if (d->end.step >= first_bdf_step) omp_set_num_threads(governor_advise(&threads, now - before, now));
        EMARCH_TRY(record_step(d, now, error));
        progress_update(&bar, d->end.step, time_of_step(parsed, d->end.step), now);
    }
    return EMARCH_OK;
}

static emarch_status observe_end(driver *d, emarch_error *error)
{
    const emarch_case *parsed = d->setup->parsed;
    summary *end = &d->end;
    if (parsed->has_exact || parsed->has_exact_pressure) {
        emarch_fields fields;
        EMARCH_TRY(emarch_march_fields(d->march, parsed->has_exact_pressure, &fields, error));
        EMARCH_TRY(gap_to_exact(parsed, &d->setup->plan->grid, &fields, time_of_step(parsed, end->step),
                                &end->error, error));
        if ((parsed->has_exact && isnan(end->error.u)) ||
            (parsed->has_exact_pressure && isnan(end->error.pressure)))
            console_warning("the error is unknown: the solution, or the exact one, is not finite somewhere");
    }
    EMARCH_TRY(emarch_march_quality(d->march, &end->quality, error));
    EMARCH_TRY(emarch_march_readings(d->march, &end->readings, error));
    end->profile = emarch_march_profile(d->march);
    end->is_observed = true;
    return EMARCH_OK;
}

/* The checkpoint comes first, since a batch system may soon kill a job that it has told to stop. */
static emarch_status wind_up(driver *d, emarch_error *error)
{
    EMARCH_TRY(recorder_checkpoint(&d->record, error));
    EMARCH_TRY(recorder_flush(&d->record, error));
    EMARCH_TRY(observe_end(d, error));
    return d->setup->parsed->output.pictures ? draw_histories(d->setup, d->record.folder, error) : EMARCH_OK;
}

static emarch_status travel(driver *d, const journey *trip, const emarch_checkpoint *past,
                            emarch_error *error)
{
    EMARCH_TRY(recorder_open(&d->record, d->setup, d->march, trip->folder, past, error));
    const int threads = omp_get_max_threads();
    const emarch_status status = take_steps(d, trip->stop_after, error);
    omp_set_num_threads(threads);
    if (status != EMARCH_OK && status != EMARCH_STOPPED) {
        recorder_flush(&d->record, NULL);
        return status;
    }
    EMARCH_TRY(wind_up(d, error));
    if (status == EMARCH_OK) return EMARCH_OK;
    return EMARCH_FAIL(error, EMARCH_STOPPED, "stopped by %s at step %" PRId64 " of %" PRId64 "%s%s",
                       d->end.step >= trip->stop_after ? "--stop-after" : stop_reason(), d->end.step,
                       d->setup->parsed->problem.clock.last_step,
                       trip->is_level ? "" : "; go on with: emarch resume ",
                       trip->is_level ? "" : shell_word(trip->folder).text);
}

static void announce(const setup *s, int64_t step)
{
    const emarch_problem *problem = &s->parsed->problem;
    const emarch_path steps =
        emarch_path_of(", steps %" PRId64 " to %" PRId64 " of bdf%d with dt = %.6g", step,
                       problem->clock.last_step, problem->clock.order, problem->clock.dt);
    console_notice("%s: %s, spacing %.6g, %zu grid points, %zu wall nodes%s", s->source.name,
                   emarch_equation_name(problem->equation), s->plan->grid.spacing, s->plan->grid_points,
                   s->plan->wall_nodes, emarch_is_marched(problem->equation) ? steps.text : "");
}

emarch_status drive(setup *s, emarch_march *march, const journey *trip, const emarch_checkpoint *past,
                    bool is_changed, emarch_error *error)
{
    driver d = {.setup = s, .march = march, .end.step = emarch_march_step(march)};
    summary *end = &d.end;
    d.owes_checkpoint = is_changed && end->step > 0;
    end->seconds.setup = seconds_now() - trip->started;
    end->seconds.earlier = past ? fmax(summary_number(trip->folder, "seconds_since_start"), 0) : 0;
    announce(s, end->step);
    s->can_stop = true;
    end->status = travel(&d, trip, past, error);
    recorder_close(&d.record);

    const bool failed = end->status != EMARCH_OK && end->status != EMARCH_STOPPED;
    end->failure = failed ? error->text : NULL;
    end->seconds.total = seconds_now() - trip->started;
    end->seconds.output = end->seconds.total - end->seconds.setup - end->seconds.steps;
    if (failed) {
        summary_write(end, s, trip->folder, NULL); /* the first failure is the one to report */
        return end->status;
    }
    EMARCH_TRY(summary_write(end, s, trip->folder, error));
    if (!trip->is_level) summary_print(end, s, trip->folder);
    return end->status;
}
