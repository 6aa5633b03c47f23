/* Runs a study's levels, each in a process of its own. */
#ifndef EMARCH_STUDY_LEVEL_PROCESSES_H
#define EMARCH_STUDY_LEVEL_PROCESSES_H

#include "study/study.h"

/* Runs the levels that are not finished, `jobs` at a time, which share `threads`. The caller must not yet
 * have started OpenMP's threads, which do not survive a fork. */
emarch_status level_processes_run(const study *st, const level_state *states, int jobs, int threads,
                                  emarch_error *error);

#endif
