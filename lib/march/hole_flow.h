/* A single layer carries no fluid through a closed wall. So a hole with a net flux Q gets a sink deep inside
 * it, whose potential flow has no history:  u = -Q d / (2 pi r^2),  p = Q' log(r) / (2 pi). */
#ifndef EMARCH_MARCH_HOLE_FLOW_H
#define EMARCH_MARCH_HOLE_FLOW_H

#include "march/stepper.h"

emarch_status emarch_place_sinks(emarch_stepper *stepper, emarch_error *error);

/* Sets the level's fluxes from wall velocities, [2][nodes]. It comes with those that the earlier levels would
 * keep. */
void emarch_measure_hole_flux(const emarch_stepper *stepper, const double *velocity, double *level);

/* These add the sinks' field at points, [count][2]: one component of the velocity, or the pressure. */
void emarch_add_sink_velocity(const emarch_stepper *stepper, const double *level, size_t component,
                              size_t count, const double *points, double *values);
void emarch_add_sink_pressure(const emarch_stepper *stepper, const double *level, size_t count,
                              const double *points, double *values);

/* Adds the velocity's slope along the normals at the wall nodes, [2][nodes]. */
void emarch_add_sink_slopes(const emarch_stepper *stepper, const double *level, double *slopes);

#endif
