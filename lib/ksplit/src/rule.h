#ifndef KSPLIT_RULE_H
#define KSPLIT_RULE_H

#include "panel.h"

struct ksplit_rule {
    basis basis;
    double alpha, c_eps;
    bool no_subdivision;
    double cutoff;            /* the rho past which Bessel terms are below the tolerance */
    double threshold;         /* 1 / |P_order| on the Bernstein ellipse of radius R_eps */
    double major, minor;      /* the semi-axes of a slightly larger ellipse, which plans the pieces */
    double growth[BATCH + 1]; /* the largest |P_k| on that ellipse */
};

/* Whether Gauss quadrature is too coarse for a piece with r and gamma' at its nodes.
 *
 * gamma'/r has a pole of residue 1 at each preimage z of the target, so its highest divided difference is
 * the sum of 1/P_order(z) over them, and the quadrature error goes like the square of that. This is the
 * test "Bernstein radius < R_eps" without Newton's method, and it holds on strongly curved panels too.
 * A second sum, of z/P_order(z), guards against two preimages that cancel. */
INLINE bool too_close(const ksplit_rule *rule, const vectors *r, double complex shift, const vectors *slope)
{
    const basis *b = &rule->basis;
    quad first_x = {0}, first_y = {0}, second_x = {0}, second_y = {0};
    for (int j = 0; j < b->order; j += 4) {
        const quad x = CONST_QUAD(&r->x[j]) - creal(shift), y = CONST_QUAD(&r->y[j]) - cimag(shift);
        const quad dx = CONST_QUAD(&slope->x[j]), dy = CONST_QUAD(&slope->y[j]);
        const quad scale = CONST_QUAD(&b->barycentric[j]) / (x * x + y * y);
        const quad real = (dx * x + dy * y) * scale, imaginary = (dy * x - dx * y) * scale;
        first_x += real;
        first_y += imaginary;
        second_x += real * CONST_QUAD(&b->node[j]);
        second_y += imaginary * CONST_QUAD(&b->node[j]);
    }
    const double complex first = pair(QUAD_SUM(first_x), QUAD_SUM(first_y));
    const double complex second = pair(QUAD_SUM(second_x), QUAD_SUM(second_y));
    const double limit = rule->threshold * rule->threshold;
    return !(dot(first, first) <= limit && dot(second, second) <= limit * rule->major * rule->major);
}

#endif
