/* The walls' conditions, at the nodes of some panels. */
#ifndef EMARCH_PROBLEM_WALL_DATA_H
#define EMARCH_PROBLEM_WALL_DATA_H

#include "problem/problem.h"
#include "walls/walls.h"

typedef struct {
    const emarch_problem *problem;
    const emarch_walls *walls;
    size_t dim;
    double *point[2], *normal[2]; /* [nodes] */
    double *transfer; /* [nodes]: transfer / diffusivity on a flux wall, else -1; NULL without flux walls */
} emarch_wall_sites;

/* The problem and the walls must outlive the sites. Free them after a failure too. */
emarch_status emarch_wall_sites_build(const emarch_problem *problem, const emarch_walls *walls,
                                      emarch_wall_sites *sites, emarch_error *error);
void emarch_wall_sites_free(emarch_wall_sites *sites);

/* The left-hand side of a node's condition, from u and du/dn there. `transfer` is as in the sites. */
static inline double emarch_wall_row(const double *transfer, size_t node, double value, double slope)
{
    return transfer && transfer[node] >= 0 ? slope + transfer[node] * value : value;
}

/* The right-hand sides of the wall conditions, [dim][nodes]: the value, or du/dn + transfer u. With
 * `refresh`, walls whose data do not use the time are left as they are. */
emarch_status emarch_wall_data(const emarch_wall_sites *sites, double t, bool refresh, double *values,
                               emarch_error *error);

/* The integral of u . n over wall k. */
double emarch_outflow(const emarch_walls *walls, size_t k, const double *velocity);

/* Refuses wall velocities with a net flux, which an incompressible fluid cannot follow. */
emarch_status emarch_check_flux(const emarch_wall_sites *sites, double t, const double *velocity,
                                double speed, emarch_error *error);

#endif
