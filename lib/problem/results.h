/* What a march gives back. */
#ifndef EMARCH_PROBLEM_RESULTS_H
#define EMARCH_PROBLEM_RESULTS_H

#include "problem/problem.h"

/* All that a march remembers. A level is a field at one step: for each component, its values at the
 * grid points inside, in index order, and then at the wall nodes. On a flux wall the nodes hold the
 * wall's datum, du/dn + (transfer/diffusivity) u, in place of u. */
enum { EMARCH_MAX_LEVELS = 5 };
typedef struct {
    emarch_clock clock;
    int64_t step;
    int64_t first_step; /* of levels[0]; the others follow a step apart, and at the start may pass `step` */
    size_t level_count, level_size;
    double *levels; /* [level_count][level_size] */
    size_t wall_size;
    double *wall_values; /* [wall_size]: u itself at the wall nodes, at `step` */
    double past_error;   /* what earlier steps add to the spatial error estimate */
} emarch_state;

void emarch_state_free(emarch_state *state);

typedef struct {
    size_t width;         /* 1, or 3 for a flow */
    const double *probes; /* [probe_count][width]: u; or u1, u2, p */
    const double *walls;  /* [wall_count][width]: heat_flow; or force1, force2, torque */
} emarch_readings;

/* Arrays on the plan's grid, NaN outside the domain. Those that do not apply are NULL. */
typedef struct {
    const double *u[2];
    const double *pressure, *vorticity;
} emarch_fields;

typedef struct {
    double space_error;    /* an estimate of the largest error in u that comes from space */
    double worst_point[2]; /* where it arises */
    double scale;          /* the largest |u| */
    double better_spacing; /* one to try if the solution is not resolved; else 0 */
    double courant;        /* the largest (|a1| + |a2|) dt / spacing of the advecting velocity a; or 0 */
} emarch_quality;

/* Seconds spent so far in each part of the steps. */
typedef struct {
    double data, combine, extend, fft, trace, solve, layer;
} emarch_profile;

#endif
