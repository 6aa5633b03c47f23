/* One elliptic solve, for one alpha:
 *
 *   (alpha^2 - Laplace) u [+ grad p] = alpha^2 w + f,   with the walls' conditions.
 *
 * u = keep w + v + K s: v solves the equation in the box, and the layer potential K s supplies
 * what is missing at the walls. `keep` is zero but for flows at large alpha h, where projecting all of w
 * in every step would amplify its divergence error. */
#ifndef EMARCH_GRIDSTEP_ELLIPTIC_H
#define EMARCH_GRIDSTEP_ELLIPTIC_H

#include "boundary/evaluator.h"
#include "boundary/solver.h"
#include "gridstep/field.h"
#include "problem/results.h"
#include "volume/fourier.h"

typedef enum { AT_GRID, AT_WALLS, AT_PROBES } emarch_place;

typedef struct {
    double alpha, keep;
    bool forced;        /* f may be given */
    bool single_only;   /* use the single layer even without flux walls */
    bool with_gradient; /* keep wall_gradient */
} emarch_elliptic_options;

typedef struct {
    const emarch_space *space;
    emarch_elliptic_options options;
    emarch_fourier *fourier; /* NULL if the problem is source free */
    emarch_layer layer;
    emarch_far_field far;
    emarch_solver *solver;
    emarch_evaluator *evaluator[3][4]; /* by place and quantity, made when first used */
    double *force, *sources;           /* with seams: f, and v's divergence, with what the ghosts add */
    /* Of the last solve: */
    double *density;       /* [nodes][dim] */
    double *at_probes;     /* [dim][probes]: keep w + v */
    double *wall_gradient; /* [nodes]: du/dn, or the vorticity, of keep w + v */
    double *scratch;       /* [3][nodes] */
    emarch_profile seconds;
} emarch_elliptic;

/* The elliptic must not move afterwards. Free it after a failure too. */
emarch_status emarch_elliptic_build(const emarch_space *space, const emarch_elliptic_options *options,
                                    emarch_elliptic *elliptic, emarch_error *error);
void emarch_elliptic_free(emarch_elliptic *elliptic);

/* The first half of a solve: leaves v in u's box, and finds the density. w, f and u are fields; f may be
 * NULL. `data` is [dim][nodes]. */
void emarch_elliptic_begin(emarch_elliptic *elliptic, const double *w, const double *f, const double *data,
                           double *u);

/* The second half: completes u at the points inside and on the walls, but does not extend it. */
emarch_status emarch_elliptic_finish(emarch_elliptic *elliptic, const double *w, const double *data,
                                     double *u, emarch_error *error);

/* Makes an evaluator now, ahead of its first use. */
emarch_status emarch_elliptic_plan(emarch_elliptic *elliptic, emarch_place place, emarch_quantity quantity,
                                   emarch_error *error);

/* Adds the last solve's layer potential: values[row * stride + k], for lattice point, node or probe k. */
emarch_status emarch_elliptic_add_layer(emarch_elliptic *elliptic, emarch_place place,
                                        emarch_quantity quantity, size_t stride, double *values,
                                        emarch_error *error);

/* The last solve's pressure at the wall nodes. `box` gets v's share of it, over the lattice. */
emarch_status emarch_elliptic_wall_pressure(emarch_elliptic *elliptic, double *box, double *pressure,
                                            emarch_error *error);

#endif
