/* A flow's first level must have the walls' normal velocity. The box's projection leaves it wrong by the
 * gradient of a harmonic function. That solves the modified Stokes equations for every alpha, so an ordinary
 * solve supplies it, with no boundary layer, once its slip along the walls is known. */
#ifndef EMARCH_MARCH_PROJECTION_H
#define EMARCH_MARCH_PROJECTION_H

#include "march/stepper.h"

typedef enum { EMARCH_FROM_FORMULA, EMARCH_FROM_GRID, EMARCH_FROM_HISTORY } emarch_level_origin;

/* Corrects level 0. If it came from the initial formula, and that is a valid velocity, the formula gives the
 * slip. */
emarch_status emarch_project_level(emarch_stepper *stepper, emarch_level_origin origin, emarch_error *error);

#endif
