/* The short part of the field on a grid. It is summed afresh each time, since few steps want it. */
#ifndef EMARCH_HISTORY_SHORT_FIELD_H
#define EMARCH_HISTORY_SHORT_FIELD_H

#include "history/history.h"

/* Adds to the points of the frame that are inside. fields holds u; or u1, u2, the vorticity and the pressure,
 * which is that of a state of its own. False if there is no memory. */
bool emarch_add_short_field(const emarch_history *history, const double *state, const double *pressure_state,
                            const emarch_box_frame *frame, const uint8_t *inside, double *const *fields);

#endif
