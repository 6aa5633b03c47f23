/* Integrates a near panel piece by piece, for one target. */
#ifndef KSPLIT_PIECES_H
#define KSPLIT_PIECES_H

#include "kernel.h"
#include "rule.h"

typedef struct {
    const ksplit_rule *rule;
    const ksplit_kernel *kernel;
    double complex target_normal;
    bool
        is_piecewise; /* the density times |gamma'| is a polynomial on each panel, which no piece may leave */
} integrand;

/* A panel seen from an anchor close to the target. Places on it are offsets u = t - anchor.t, and
 * r = anchor.r + u quotient(t), so both keep their relative precision however small they are. */
typedef struct {
    const panel *panel;
    foot anchor;
    double complex quotient[BATCH];           /* a Legendre series */
    double moments[MAX_COMPONENTS][BATCH][4]; /* the integrals of kernel times P_k, in four partial sums */
} stretch;

/* The stretch across a junction. Its parameter is changed to continue the home stretch's smoothly. */
typedef struct {
    stretch *stretch;
    double junction;    /* as an offset on the home stretch */
    double direction;   /* 1 if it follows the home panel, else -1 */
    double ratio, warp; /* these match the speed and its derivative */
} sequel;

/* The offset on the sequel, for one from the junction in the home stretch's parameter. */
INLINE double sequel_offset(const sequel *next, double past)
{
    return next->ratio * past * (1 + next->warp * past);
}

void ksplit_stretch_begin(const integrand *f, const panel *p, const foot *anchor, stretch *s);
/* r at the end t = direction. */
double complex ksplit_stretch_end(const integrand *f, const stretch *s, double direction);
/* Adds from <= u <= to, in pieces that are short enough for Gauss quadrature. */
void ksplit_stretch_add_plain(const integrand *f, stretch *s, double from, double to);
/* Adds |u| <= half by product integration. What lies past the junction comes from `next`, if given. */
void ksplit_stretch_add_split(const integrand *f, stretch *home, const sequel *next, double half,
                              double side);
/* Adds the stretch's weights to a block, [rows][order][columns]. */
void ksplit_stretch_finish(const integrand *f, const stretch *s, double *block);

/* The block of a whole panel by product integration, for a target with the preimage z. */
void ksplit_split_whole(const integrand *f, const panel *p, double complex z, double side, double *block);

#endif
