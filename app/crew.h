/* Runs a study's levels, each in a process of its own. */
#ifndef EMARCH_APP_CREW_H
#define EMARCH_APP_CREW_H

#include "study.h"

/* Runs the levels that are not finished, `jobs` at a time, which share `threads`. The caller must not yet
 * have started OpenMP's threads, which do not survive a fork. */
emarch_status crew_run(const study *st, const level_state *states, int jobs, int threads,
                       emarch_error *error);

#endif
