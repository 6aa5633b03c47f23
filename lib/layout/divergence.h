/* Whether an incompressible fluid can start from the initial velocity. */
#ifndef EMARCH_LAYOUT_DIVERGENCE_H
#define EMARCH_LAYOUT_DIVERGENCE_H

#include "layout/discretisation.h"

emarch_status emarch_initial_diverges(const emarch_layout *layout, double speed, bool *found,
                                      emarch_error *error);
void emarch_tell_of_projection(const emarch_problem *problem, bool is_initial, bool diverges);

#endif
