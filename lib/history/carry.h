/* Carrying a state over to finer panels, other rates or a wider band. */
#ifndef EMARCH_HISTORY_CARRY_H
#define EMARCH_HISTORY_CARRY_H

#include "history/history.h"

/* Both histories have one box. The new split has no longer a
 * reach. The new rates must serve the old steps too. `state` is zeroed, and gets the result. False if there
 * is no memory. */
bool emarch_history_carry(const emarch_history *old, const double *old_state, emarch_history *history,
                          double *state);

#endif
