/* emarch run */
#include "cli/timer.h"
#include "commands/commands.h"
#include "run/start.h"

static emarch_status run_case(setup *s, const options *given, emarch_error *error)
{
    emarch_path folder;
    const run_request request = {
        .folder = folder.text, .stop_after = given->stop_after, .started = seconds_now()};
    EMARCH_TRY(setup_load(s, given, error));
    EMARCH_TRY(setup_parse(s, EMARCH_NOTICE, error));
    EMARCH_TRY(setup_folder(s, given, &folder, error));
    return start_run(s, &request, given->overwrite, error);
}

emarch_status command_run(const options *given, emarch_error *error)
{
    setup s = {0};
    const emarch_status status = run_case(&s, given, error);
    setup_free(&s);
    return status;
}
