/* A state that does not change, by the steps that the layout has posed. */
#ifndef EMARCH_MARCH_STEADY_H
#define EMARCH_MARCH_STEADY_H

#include "march/stepper.h"

/* Between flux walls alone, data that do not balance are refused. */
emarch_status emarch_find_steady_state(emarch_stepper *stepper, emarch_error *error);

#endif
