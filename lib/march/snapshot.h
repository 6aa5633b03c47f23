/* The current step's fields on the plan's grid. */
#ifndef EMARCH_MARCH_SNAPSHOT_H
#define EMARCH_MARCH_SNAPSHOT_H

#include "march/observer.h"

emarch_status emarch_sum_fields(emarch_stepper *stepper, emarch_history_observer *observer, bool with_derived,
                                emarch_fields *fields, emarch_error *error);

#endif
