/* Threads for the loops of a step. */
#ifndef EMARCH_BASE_TEAM_H
#define EMARCH_BASE_TEAM_H

#include "base/queue.h"
#include <omp.h>

/* Has every thread make a call whose loops take from a queue, or are marked `omp for`; or one thread, if more
 * are not worth it. A parallel region of one thread would cost a system call at each barrier. */
#define EMARCH_IN_TEAM(is_worth_it, call)                 \
    do {                                                  \
        if ((is_worth_it) && omp_get_max_threads() > 1) { \
            _Pragma("omp parallel")(call);                \
        } else {                                          \
            (call);                                       \
        }                                                 \
    } while (0)

#endif
