/* emarch run */
#include "claim.h"
#include "commands.h"
#include "drive.h"
#include "stop.h"

static emarch_status claim(emarch_lock *lock, const char *folder, bool overwrite, emarch_error *error)
{
    EMARCH_TRY(emarch_make_directory(folder, error));
    EMARCH_TRY(emarch_lock_take(lock, folder, false, error));
    EMARCH_TRY(refuse_foreign_in(folder, error));
    if (overwrite) return EMARCH_OK;
    EMARCH_TRY(refuse_run_in(folder, error));
    EMARCH_TRY(refuse_study_in(folder, error));
    return refuse_summary_in(folder, error);
}

/* A directory that exists is claimed before the set-up, to refuse it quickly. A new one is made after it,
 * since the set-up can still find bad input. */
static emarch_status prepare(setup *s, const char *folder, bool overwrite, emarch_lock *lock,
                             emarch_march **march, emarch_error *error)
{
    EMARCH_TRY(setup_lay_out(s, true, error));
    if (emarch_exists(folder)) EMARCH_TRY(claim(lock, folder, overwrite, error));
    EMARCH_TRY(emarch_march_create(s->layout, NULL, march, error));
    if (!lock->held) EMARCH_TRY(claim(lock, folder, overwrite, error));
    return overwrite ? remove_results(folder, error) : EMARCH_OK;
}

emarch_status start_run(setup *s, const journey *trip, bool overwrite, emarch_error *error)
{
    emarch_lock lock = {0};
    emarch_march *march = NULL;
    emarch_status status = prepare(s, trip->folder, overwrite, &lock, &march, error);
    if (status == EMARCH_OK) status = drive(s, march, trip, NULL, false, error);
    emarch_march_destroy(march);
    emarch_lock_release(&lock);
    return status;
}

static emarch_status run_case(setup *s, const options *given, emarch_error *error)
{
    emarch_path folder;
    const journey trip = {.folder = folder.text, .stop_after = given->stop_after, .started = seconds_now()};
    EMARCH_TRY(setup_load(s, given, error));
    EMARCH_TRY(setup_parse(s, EMARCH_NOTICE, error));
    EMARCH_TRY(setup_folder(s, given, &folder, error));
    return start_run(s, &trip, given->overwrite, error);
}

emarch_status command_run(const options *given, emarch_error *error)
{
    setup s = {0};
    const emarch_status status = run_case(&s, given, error);
    setup_free(&s);
    return status;
}
