/* From one level to the history that BDF needs, by collocation over the first order - 1 steps. */
#ifndef EMARCH_MARCH_START_H
#define EMARCH_MARCH_START_H

#include "march/stepper.h"

/* A request to stop is heard only before the work begins. */
emarch_status emarch_find_first_levels(emarch_stepper *stepper, emarch_error *error);

#endif
