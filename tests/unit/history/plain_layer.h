/* The short part of a single layer on one panel of an ellipse, by adaptive quadrature. Points and vectors are
 * complex numbers, and heat's density is real. */
#ifndef TESTS_PLAIN_LAYER_H
#define TESTS_PLAIN_LAYER_H

#include "domain.h"
#include "plain_kernel.h"

/* The panel's parameter t runs from -1 to 1. The density times ds/dt is the Legendre series times half the
 * panel's length. */
typedef struct {
    const oval *shape; /* with no ripple */
    double middle, half, length;
    double complex series[PANEL_NODES];
} plain_panel;

/* With a zero series. `shapes` are those that made the walls. */
plain_panel plain_panel_of(const emarch_walls *walls, const oval *shapes, size_t panel);
double complex plain_point(const plain_panel *panel, double t);
double complex plain_normal(const plain_panel *panel, double t);
double plain_speed(const plain_panel *panel, double t);
/* The density times ds/dt. */
double complex plain_strength(const plain_panel *panel, double t);

/* A point of Gauss's rule on [-1, 1]; `weight` may be NULL. */
double plain_gauss(size_t count, size_t j, double *weight);

/* What is read: value u + slope du/dn - pressure p n. */
typedef struct {
    size_t dim;
    double value, slope, pressure;
} plain_row;

/* It lies at `offset` from the panel's point t, so that the way to a source close by keeps its digits. */
typedef struct {
    double t;
    double complex offset, normal;
} plain_target;

plain_target plain_target_at_node(const emarch_walls *walls, const plain_panel *source, size_t panel,
                                  size_t node);

/* A principal value if the target is on the panel. */
double complex plain_short_row(const plain_kernel *kernel, const plain_panel *panel, const plain_row *row,
                               const plain_target *target, double tolerance);

#endif
