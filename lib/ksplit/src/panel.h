/* A panel is a polynomial gamma(t), -1 <= t <= 1, held relative to its own origin. */
#ifndef KSPLIT_PANEL_H
#define KSPLIT_PANEL_H

#include "basis.h"

typedef struct {
    double complex origin;
    double complex position[BATCH + 1];                  /* Legendre series of gamma - origin */
    double complex velocity[BATCH], acceleration[BATCH]; /* of gamma' and gamma'' */
    vectors offset, slope;                               /* gamma - origin and gamma' at the nodes */
    double complex end[2], end_slope[2];                 /* and at t = -1, 1 */
    double end_gain[2];                                  /* d(log |gamma'|)/dt there */
    double complex heading;                              /* the unit vector along the mean of gamma' */
    double pace;        /* a lower bound on heading . gamma'; not positive if the panel turns back */
    double size[BATCH]; /* |position[k + 1]| */
    double length;
    double radius;     /* of a disc about the origin that holds the panel */
    double bend;       /* the largest |gamma''| / |gamma'| */
    double tail;       /* the interpolation error of gamma', relative to its size */
    bool smooth_start; /* whether it continues the panel before it smoothly */
    bool starts_at_joint;
} panel;

struct ksplit_curve {
    basis basis;
    ksplit_nodes nodes;
    panel *panels;
    double *breaks, *storage; /* of the arrays in `nodes`; the points come first */
    bool has_joints;
};

/* The point of a panel that is nearest to a target. */
typedef struct {
    double t, distance;
    double complex r;                   /* gamma(t) - target */
    double complex slope, acceleration; /* gamma'(t), gamma''(t) */
} foot;

void ksplit_panel_fit(const basis *b, const vectors *points, const vectors *slopes, panel *p);
/* x is relative to the panel's origin, here and below. */
foot ksplit_panel_foot_at(const basis *b, const panel *p, double complex x, double t);
/* The foot may lie slack times the distance to the side of the true one. */
foot ksplit_panel_foot(const basis *b, const panel *p, double complex x, double slack);
/* Solves gamma(z) = x. */
bool ksplit_panel_root(const basis *b, const panel *p, double complex x, double complex *z);

/* The series of (gamma(t) - gamma(z)) / (t - z), by synthetic division. Returns gamma(z) - origin. */
double complex ksplit_panel_divide(const basis *b, const panel *p, double complex z,
                                   double complex *quotient);

#endif
