/* All of a new run, from a parsed case. */
#ifndef EMARCH_RUN_START_H
#define EMARCH_RUN_START_H

#include "run/time_loop.h"

emarch_status start_run(setup *s, const run_request *request, bool overwrite, emarch_error *error);

#endif
