/* When each step falls, and what it writes. All depends only on the case and the step, so a run that was
 * stopped writes what an unbroken one does. */
#ifndef EMARCH_RUN_SCHEDULE_H
#define EMARCH_RUN_SCHEDULE_H

#include "case/case.h"
#include "march/march.h"

/* Of the last step, exactly time.end. */
double time_of_step(const emarch_case *parsed, int64_t step);
bool step_has_row(const emarch_case *parsed, int64_t step);
bool step_has_snapshot(const emarch_case *parsed, int64_t step);

/* Sets the clock by which a case goes on from a state at `time`. It is the state's if the march can go on
 * bit for bit; otherwise its origin moves to the state's step. */
emarch_status carry_clock(emarch_case *parsed, const emarch_changes *changes, const emarch_state *state,
                          double time, emarch_error *error);

#endif
