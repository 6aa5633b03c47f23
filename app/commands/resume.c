/* emarch resume */
#include "run/resume.h"
#include "cli/timer.h"
#include "commands/commands.h"

emarch_status command_resume(const options *given, emarch_error *error)
{
    const emarch_path folder = emarch_directory_path(given->operand);
    const run_request request = {
        .folder = folder.text, .stop_after = given->stop_after, .started = seconds_now()};
    return resume_run(given, &request, error);
}
