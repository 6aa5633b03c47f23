/* A kernel is a table with two forms, each of which turns a batch of sources into weights.
 *
 * With rho = alpha |r|, the large form uses K0(rho) and K1(rho), and cancels as rho -> 0. The small form
 * writes the poles out, and uses e_m = s_m(rho) - i_m(rho) log rho with power series s_m and i_m:
 *
 *     K0 = e0,   K1/rho = 1/rho^2 - e1,   K2/rho^2 = 2/rho^4 - 1/(2 rho^2) + e2,
 *     K3/rho^3 = 8/rho^6 - 1/rho^4 + 1/(8 rho^2) - e3.
 *
 * It is linear in ds, ds log rho, ds/r and ds/r^2, with r complex. Putting product-integration weights in
 * place of the last three is the whole of kernel-split quadrature. */
#ifndef KSPLIT_KERNEL_H
#define KSPLIT_KERNEL_H

#include "numbers.h"

enum { MAX_COMPONENTS = 4 };
typedef double components[MAX_COMPONENTS][BATCH]; /* [row * columns + column][source] */

typedef struct {
    int count; /* a multiple of 8 */
    double alpha;
    double complex target_normal;
    vectors r, normal;
    double ds[BATCH]; /* the weight of arc length, over 2 pi */
} sources;

INLINE double r_squared(const sources *s, int j)
{
    return s->r.x[j] * s->r.x[j] + s->r.y[j] * s->r.y[j];
}

typedef struct {
    double k0[BATCH]; /* K0 */
    double c1[BATCH]; /* alpha K1 / |r| */
} large_terms;

typedef struct {
    double log[BATCH];  /* the weights of log rho, */
    vectors pole[2];    /* of 1/r and 1/r^2, */
    double e[4][BATCH]; /* and of e0 + log rho, e1, e2 and e3 */
} small_terms;

struct ksplit_kernel {
    int rows, columns;
    bool uses_k0, uses_k1; /* in the large form */
    int series[2];         /* the small form uses e_m for series[0] <= m < series[1], */
    int poles;             /* and 1/r^m for 1 <= m <= poles */
    bool screened;         /* it decays like exp(-rho) */
    bool one_sided;        /* it has no integral on the curve */
    void (*large)(const sources *, const large_terms *, components); /* NULL: small serves every rho */
    void (*small)(const sources *, const small_terms *, components);
};

/* Plain quadrature weights. Bessel terms may be dropped where rho exceeds the cutoff. */
void ksplit_kernel_plain(const ksplit_kernel *kernel, const sources *s, double cutoff, components out);
/* The small form, from terms whose log and poles are filled in. */
void ksplit_kernel_split(const ksplit_kernel *kernel, const sources *s, small_terms *terms, components out);

/* Plain weights for arrays of sources, laid out as in ksplit_kernel_values. NULL lengths are all 1. */
typedef struct {
    size_t count;
    const double *points, *normals, *lengths;
} source_arrays;
void ksplit_kernel_sweep(const ksplit_kernel *kernel, double alpha, double cutoff,
                         const ksplit_target *target, const source_arrays *from, double *values);

#endif
