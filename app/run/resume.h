/* The rest of a run, from a checkpoint. */
#ifndef EMARCH_RUN_RESUME_H
#define EMARCH_RUN_RESUME_H

#include "run/time_loop.h"

emarch_status resume_run(const options *given, const run_request *request, emarch_error *error);

#endif
