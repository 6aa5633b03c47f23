/* emarch converge */
#include "commands/commands.h"
#include "study/run_study.h"

emarch_status command_converge(const options *given, emarch_error *error)
{
    study st = {0};
    const emarch_status status = run_study(&st, given, error);
    setup_free(&st.base);
    return status;
}
