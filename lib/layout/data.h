/* The problem's data at the layout's sites, checked. */
#ifndef EMARCH_LAYOUT_DATA_H
#define EMARCH_LAYOUT_DATA_H

#include "layout/discretisation.h"

/* At every site. u is [sites], or NULL. */
emarch_status emarch_evaluate_sites(const emarch_layout *layout, const emarch_data *data, size_t width,
                                    double t, const double *u, double *values, emarch_error *error);

/* Sets the layout's sites from its walls and, if it has one yet, its lattice. */
emarch_status emarch_list_sites(emarch_layout *layout, emarch_error *error);

/* The largest spread of one component's values, [dim][count]. */
double emarch_variation(size_t dim, size_t count, const double *values);

/* The largest difference between values at the sites and wall data, on value walls. */
double emarch_wall_jump(const emarch_layout *layout, const double *values, const double *data);

#endif
