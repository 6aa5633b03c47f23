#include "study.h"

#include "drive.h"
#include "past.h"
#include "stop.h"
#include "store/folder.h"
#include "summary.h"

#include <math.h>
#include <strings.h>

static emarch_status choose_variable(study *st, const char *vary, emarch_error *error)
{
    const emarch_equation equation = st->base.parsed->problem.equation;
    st->varies_dt = vary ? strcasecmp(vary, "dt") == 0 : emarch_is_marched(equation);
    if (vary && !st->varies_dt && strcasecmp(vary, "spacing") != 0)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "--vary is '%s'; it must be dt or spacing", vary);
    if (st->varies_dt && !emarch_is_marched(equation))
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s has no dt; use --vary spacing",
                           emarch_equation_name(equation));
    return EMARCH_OK;
}

emarch_status study_plan(study *st, const options *given, emarch_error *error)
{
    st->level_count = (int)given->levels;
    if (given->level >= given->levels)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                           "--level is %d, but the levels are 0 to %d; raise --levels", (int)given->level,
                           st->level_count - 1);
    EMARCH_TRY(setup_load(&st->base, given, error));
    EMARCH_TRY(setup_parse(&st->base, EMARCH_NOTICE, error));
    EMARCH_TRY(choose_variable(st, given->vary, error));
    EMARCH_TRY(setup_folder(&st->base, given, &st->folder, error));
    return setup_lay_out(&st->base, false, error);
}

emarch_path study_level_folder(const study *st, int level)
{
    return emarch_folder_numbered(st->folder.text, EMARCH_LEVELS, level);
}

static emarch_status pin(setup *s, const char *key, double value, emarch_error *error)
{
    return emarch_source_add_setting(&s->source,
                                     emarch_path_of("%s=%s", key, emarch_digits_of(value).text).text, error);
}

emarch_status study_level_case(const study *st, int level, setup *s, emarch_error *error)
{
    const emarch_case *base = st->base.parsed;
    EMARCH_TRY(emarch_source_copy(&s->source, &st->base.source, error));
    EMARCH_TRY(
        pin(s, "space.spacing", ldexp(st->base.plan->grid.spacing, st->varies_dt ? 0 : -level), error));
    if (emarch_is_marched(base->problem.equation))
        EMARCH_TRY(pin(s, "time.dt", ldexp(base->time.dt, st->varies_dt ? -level : 0), error));
    if (base->output.snapshots == 0) /* levels are compared by their last snapshots */
        EMARCH_TRY(pin(s, "output.snapshots", 1, error));
    return setup_parse(s, EMARCH_MISTAKE, error);
}

static emarch_status compare_level(const study *st, int level, const past_run *past, emarch_error *error)
{
    setup wanted = {0};
    emarch_changes changes = {0};
    const emarch_status status = study_level_case(st, level, &wanted, error);
    const bool is_same =
        status == EMARCH_OK &&
        emarch_case_compare(past->setup.parsed, wanted.parsed, &changes, &(emarch_error){""}) == EMARCH_OK &&
        !(changes.data || changes.start || changes.end || changes.dt || changes.scheme) &&
        past->checkpoint.state.clock.origin_step == 0;
    setup_free(&wanted);
    if (status != EMARCH_OK || is_same) return status;
    return EMARCH_FAIL(
        error, EMARCH_BAD_INPUT,
        "%s holds results of a different case, or of other --set or --vary options. Replace them "
        "with --overwrite, or choose another directory with --output",
        study_level_folder(st, level).text);
}

emarch_status study_level_state(const study *st, int level, level_state *state, emarch_error *error)
{
    const emarch_path folder = study_level_folder(st, level);
    *state = LEVEL_NEW;
    if (!emarch_folder_holds_run(folder.text)) return EMARCH_OK;
    past_run past = {0};
    emarch_status status = past_read_newest(&past, folder.text, false, error);
    if (status == EMARCH_OK) status = compare_level(st, level, &past, error);
    const int64_t step = past.checkpoint.state.step, last = past.checkpoint.state.clock.last_step;
    past_free(&past);
    const bool has_field = emarch_exists(emarch_folder_numbered(folder.text, EMARCH_SNAPSHOTS, last).text);
    *state = step == last && has_field && summary_says(folder.text, EMARCH_OK) ? LEVEL_FINISHED : LEVEL_BEGUN;
    return status;
}

emarch_status study_run_level(const study *st, int level, bool overwrite, emarch_error *error)
{
    const emarch_path folder = study_level_folder(st, level);
    const journey trip = {
        .folder = folder.text, .stop_after = INT64_MAX, .started = seconds_now(), .is_level = true};
    level_state state = LEVEL_NEW;
    if (!overwrite) EMARCH_TRY(study_level_state(st, level, &state, error));
    if (state == LEVEL_FINISHED) return EMARCH_OK;
    if (state == LEVEL_BEGUN) return resume_run(&(options){0}, &trip, error);
    setup s = {0};
    emarch_status status = study_level_case(st, level, &s, error);
    /* A level that failed before its first checkpoint has left only a summary, which may go. */
    if (status == EMARCH_OK)
        status = start_run(&s, &trip, overwrite || summary_says(folder.text, EMARCH_FAILED), error);
    setup_free(&s);
    return status;
}
