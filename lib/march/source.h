/* The source, as modes of the box. */
#ifndef EMARCH_MARCH_SOURCE_H
#define EMARCH_MARCH_SOURCE_H

#include "march/stepper.h"

/* The start keeps one sample for each of its times, in slots from 0 on. The sample lasts until the grid
 * changes. */
emarch_status emarch_source_at(emarch_stepper *stepper, double t, size_t slot,
                               const emarch_source_sample **sample, emarch_error *error);

#endif
