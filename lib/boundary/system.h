/* The matrix of the boundary integral equation, entry by entry. Unknown node * dim + c is component c of
 * the density at that node. With K the layer potential, approached from the domain, a row states
 *
 *   on a value wall:  K s = g
 *   on a flux wall:   d(K s)/dn + beta K s = g
 *   for a flow:       K s + n (int n.s) / length = g, whose last term removes the one null vector.
 *                     A single layer alone has one on each wall, and such a term for each.
 *
 * With `adds_constant`, a scalar matrix gets the like term, with 1 for n, once it is scaled.
 * Rows and unknowns are scaled by the root of their node's weight, so that norms are those of L2; for a
 * piecewise layer, on panels of length 1. */
#ifndef EMARCH_BOUNDARY_SYSTEM_H
#define EMARCH_BOUNDARY_SYSTEM_H

#include "boundary/layer.h"

typedef struct {
    size_t count;
    size_t *panel;
    double *weights; /* [count][dim][PANEL_NODES][dim] */
} emarch_near_row;

typedef struct {
    const emarch_layer *layer;
    const double *transfer; /* [nodes], or NULL: beta on a flux wall, negative on a value wall */
    emarch_near_row *near;  /* [nodes] */
    double *row_scale;      /* [nodes]: from g to the right-hand side */
    double *root_weight;    /* [nodes]: from the density to the unknown */
    double *null_vector;    /* [unknowns], or NULL */
    bool is_null_by_wall;
} emarch_system;

/* Some unknowns, or their rows. Those of one node should be neighbours in the list, for speed. */
typedef struct {
    size_t count;
    size_t *index;
} emarch_unknowns;

/* Entry (i, j) is at entry[i * row_step + j * column_step]. */
typedef struct {
    double *entry;
    size_t row_step, column_step;
} emarch_view;

/* These return false if there is no memory. */
bool emarch_system_build(const emarch_layer *layer, const double *transfer, emarch_system *system);
void emarch_system_free(emarch_system *system);
bool emarch_system_block(const emarch_system *system, const emarch_unknowns *rows,
                         const emarch_unknowns *columns, emarch_view block);

/* A node's rows, unscaled, applied to sources that are not near it: values is [dim][count][dim], and as
 * much again for scratch. */
void emarch_system_plain_row(const emarch_system *system, size_t node, const emarch_point_source *source,
                             const size_t *pick, size_t count, double *values);

#endif
