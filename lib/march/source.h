/* The source, as modes of the box. */
#ifndef EMARCH_MARCH_SOURCE_H
#define EMARCH_MARCH_SOURCE_H

#include "march/stepper.h"

/* The start keeps one sample for each of its times, in slots from 0 on. The sample lasts until the grid
 * changes. */
emarch_status emarch_source_at(emarch_stepper *stepper, double t, size_t slot,
                               const emarch_source_sample **sample, emarch_error *error);

/* The pressure that balances the source's mean, at a point. */
double emarch_hydrostatic_pressure(const emarch_stepper *stepper, const emarch_source_sample *source,
                                   const double point[2]);

/* Adds that, and the pressure of the rest of the source, at a trace's points. */
void emarch_add_source_pressure(emarch_stepper *stepper, const emarch_source_sample *source,
                                const emarch_trace *trace, size_t count, const double *points,
                                double *scratch, double *values);

#endif
