/* The estimate of the error from space, and a warning if it misses the tolerance. */
#ifndef EMARCH_MARCH_QUALITY_H
#define EMARCH_MARCH_QUALITY_H

#include "march/stepper.h"

/* `fields` and `readings` are the current step's. */
void emarch_judge_march(const emarch_stepper *stepper, const emarch_fields *fields,
                        const emarch_readings *readings, emarch_quality *quality);

#endif
