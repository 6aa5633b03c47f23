/* The problem's data at the layout's sites, checked. */
#ifndef EMARCH_MARCH_DATA_H
#define EMARCH_MARCH_DATA_H

#include "march/layout.h"

/* values is [width][count]. */
emarch_status emarch_evaluate(const emarch_data *data, size_t width, const emarch_points *at, double *values,
                              emarch_error *error);

/* At every site. u is [sites], or NULL. */
emarch_status emarch_evaluate_sites(const emarch_layout *layout, const emarch_data *data, size_t width,
                                    double t, const double *u, double *values, emarch_error *error);

/* Sets the layout's site, normal and transfer arrays from its walls and, if it has one yet, its lattice. */
emarch_status emarch_list_sites(emarch_layout *layout, emarch_error *error);

/* The right-hand sides of the wall conditions, [dim][nodes]: the value, or du/dn + transfer u. With
 * `refresh`, walls whose data do not use the time are left as they are. */
emarch_status emarch_wall_data(const emarch_layout *layout, double t, bool refresh, double *values,
                               emarch_error *error);

/* Refuses wall velocities with a net flux, which an incompressible fluid cannot follow. */
emarch_status emarch_check_flux(const emarch_layout *layout, double t, const double *velocity, double speed,
                                emarch_error *error);

/* Tries all data at times spread over the run, so that most faults show before it starts. */
emarch_status emarch_check_data(const emarch_layout *layout, emarch_error *error);

#endif
