/* The commands. Each status is also the exit status; main prints the error's text, unless it is empty. */
#ifndef EMARCH_COMMANDS_COMMANDS_H
#define EMARCH_COMMANDS_COMMANDS_H

#include "cli/options.h"

emarch_status command_run(const options *given, emarch_error *error);
emarch_status command_resume(const options *given, emarch_error *error);
emarch_status command_converge(const options *given, emarch_error *error);
emarch_status command_check(const options *given, emarch_error *error);
emarch_status command_new(const options *given, emarch_error *error);

#endif
