/* How large dt may be when advection is explicit. */
#ifndef EMARCH_LAYOUT_COURANT_H
#define EMARCH_LAYOUT_COURANT_H

#include "layout/discretisation.h"

/* The largest |a1| + |a2| of a velocity, [2][count]. */
double emarch_top_speed(size_t count, const double *velocity);

/* The problem's dt if a uniform stream of this speed is stable with it; else a smaller one that is. */
double emarch_stable_dt(const emarch_layout *layout, double speed);

/* Judges dt by the advecting velocity, or by a flow's initial and wall velocities. */
emarch_status emarch_warn_of_large_dt(const emarch_layout *layout, emarch_error *error);

#endif
