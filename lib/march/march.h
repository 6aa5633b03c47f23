/* Solving a problem: lay it out, create a march, then advance and observe. */
#ifndef EMARCH_MARCH_MARCH_H
#define EMARCH_MARCH_MARCH_H

#include "base/status.h"
#include "march/problem.h"

/* ---- The layout: the grid and panels, and every check of the input. It is quick. ---- */

enum { EMARCH_MAX_GRID_SIDE = 16384, EMARCH_MAX_WALL_NODES = 1000000 };

typedef struct emarch_layout emarch_layout;

/* Point (i, j) lies at origin + spacing (i, j), and has the index j * nx + i. The grid of half the
 * spacing holds every point of this one that is in the domain. */
typedef struct {
    size_t nx, ny;
    double origin[2], spacing;
    const uint8_t *inside; /* [ny][nx] */
} emarch_grid;

typedef struct {
    emarch_grid grid; /* covers the domain */
    size_t box[2];    /* the sides of the box around it */
    size_t grid_points, wall_nodes, panels;
    size_t outer_wall;
    double alpha;
    double memory_mib; /* an estimate of the peak */
} emarch_plan;

/* The problem must outlive the layout. Crossing walls, narrow gaps, probes outside, data that are not
 * finite, a net flux, and sizes past the limits or the memory all give EMARCH_BAD_INPUT. */
emarch_status emarch_layout_create(const emarch_problem *problem, emarch_layout **layout,
                                   emarch_error *error);
void emarch_layout_destroy(emarch_layout *layout);
const emarch_plan *emarch_layout_plan(const emarch_layout *layout);
/* A wall's nodes, in order, with the domain on their left. */
const ksplit_nodes *emarch_layout_wall(const emarch_layout *layout, size_t wall);

/* ---- The march ---- */

typedef struct emarch_march emarch_march;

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

/* Builds the plans. The layout must outlive the march. A modified equation is solved here, and stays at
 * step 0. The others start from the initial field, or from `state` if it is not NULL.
 *
 * If the state's clock is the problem's, but for last_step, the march goes on bit for bit. For a new dt,
 * order or data, put the problem's origin at the state's step and time: the history is then rebuilt, at
 * full order, from the field at that step. */
emarch_status emarch_march_create(const emarch_layout *layout, const emarch_state *state,
                                  emarch_march **march, emarch_error *error);
void emarch_march_destroy(emarch_march *march);

/* Takes one step; the first also finds BDF's starting values. On EMARCH_STOPPED the march is as it was.
 * After a failure it can only be destroyed. */
emarch_status emarch_march_advance(emarch_march *march, emarch_error *error);
int64_t emarch_march_step(const emarch_march *march);

/* Fills `state` with copies. Both arrays come from malloc, and emarch_state_free releases them. */
emarch_status emarch_march_save(emarch_march *march, emarch_state *state, emarch_error *error);
void emarch_state_free(emarch_state *state);

/* ---- Observing the current step. This changes no later result. The march owns the arrays, which last
 * until it advances. ---- */

typedef struct {
    size_t width;         /* 1, or 3 for a flow */
    const double *probes; /* [probe_count][width]: u; or u1, u2, p */
    const double *walls;  /* [wall_count][width]: heat_flow; or force1, force2, torque */
} emarch_readings;

emarch_status emarch_march_readings(emarch_march *march, emarch_readings *readings, emarch_error *error);

/* Arrays on the plan's grid, NaN outside the domain. Those that do not apply are NULL. */
typedef struct {
    const double *u[2];
    const double *pressure, *vorticity;
} emarch_fields;

/* A flow's pressure and vorticity cost time and memory, and come only `with_derived`. */
emarch_status emarch_march_fields(emarch_march *march, bool with_derived, emarch_fields *fields,
                                  emarch_error *error);

typedef struct {
    double space_error;    /* an estimate of the largest error in u that comes from space */
    double worst_point[2]; /* where it arises */
    double scale;          /* the largest |u| */
    double better_spacing; /* one to try if the solution is not resolved; else 0 */
    double courant;        /* the largest (|a1| + |a2|) dt / spacing of the advecting velocity a; or 0 */
} emarch_quality;

/* Also warns the listener if the solution is not resolved. Call it once, when a run ends or stops. */
emarch_status emarch_march_quality(emarch_march *march, emarch_quality *quality, emarch_error *error);

/* Seconds spent so far in each part of the steps. */
typedef struct {
    double data, combine, extend, fft, trace, solve, layer;
} emarch_profile;

emarch_profile emarch_march_profile(const emarch_march *march);

#endif
