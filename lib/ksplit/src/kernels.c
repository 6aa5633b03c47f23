/* The eleven kernels, times 2 pi; kernel.h explains the two forms. In the formulas s is the density, n the
 * source's normal, and vectors are complex numbers. */
#include "kernel.h"

#define LARGE(name) \
    VECTORISED static void name(const sources *restrict s, const large_terms *restrict f, components out)
#define SMALL(name) \
    VECTORISED static void name(const sources *restrict s, const small_terms *restrict w, components out)

INLINE double r_dot_n(const sources *s, int j)
{
    return s->r.x[j] * s->normal.x[j] + s->r.y[j] * s->normal.y[j];
}

INLINE double inverse_square(const sources *s, int j)
{
    return 1 / r_squared(s, j);
}

/* The weight of (r.n)/|r|^2 = Re(n/r). */
INLINE double cauchy(const sources *s, const small_terms *w, int j)
{
    return s->normal.x[j] * w->pole[0].x[j] - s->normal.y[j] * w->pole[0].y[j];
}

/* (2/rho^2 - K2) / |r|^2, where the scale is 1/alpha^2 and K2 = K0 + 2 K1/rho. */
INLINE double c2(const sources *s, const large_terms *f, int j, double scale)
{
    return (2 * scale * (inverse_square(s, j) - f->c1[j]) - f->k0[j]) * inverse_square(s, j);
}

/* ---- Modified Helmholtz: K0 and its normal derivatives ---- */

LARGE(helmholtz_single_large)
{
    EACH (j, s->count)
        out[0][j] = f->k0[j] * s->ds[j];
}

SMALL(helmholtz_single_small)
{
    EACH (j, s->count)
        out[0][j] = w->e[0][j] - w->log[j];
}

LARGE(helmholtz_double_large)
{
    EACH (j, s->count)
        out[0][j] = -f->c1[j] * r_dot_n(s, j) * s->ds[j];
}

SMALL(helmholtz_double_small)
{
    EACH (j, s->count)
        out[0][j] = s->alpha * s->alpha * w->e[1][j] * r_dot_n(s, j) - cauchy(s, w, j);
}

LARGE(helmholtz_adjoint_large)
{
    const double nx = creal(s->target_normal), ny = cimag(s->target_normal);
    EACH (j, s->count)
        out[0][j] = f->c1[j] * (s->r.x[j] * nx + s->r.y[j] * ny) * s->ds[j];
}

SMALL(helmholtz_adjoint_small)
{
    const double nx = creal(s->target_normal), ny = cimag(s->target_normal);
    EACH (j, s->count)
        out[0][j] = nx * w->pole[0].x[j] - ny * w->pole[0].y[j] -
                    s->alpha * s->alpha * w->e[1][j] * (s->r.x[j] * nx + s->r.y[j] * ny);
}

/* ---- Modified biharmonic: -(log |r| + K0) / alpha^2 and its normal derivative ---- */

LARGE(biharmonic_single_large)
{
    const double scale = 1 / (s->alpha * s->alpha);
    EACH (j, s->count)
        out[0][j] = scale * (-0.5 * vector_log(r_squared(s, j)) - f->k0[j]) * s->ds[j];
}

SMALL(biharmonic_single_small)
{
    const double scale = 1 / (s->alpha * s->alpha), log_alpha = log(s->alpha);
    EACH (j, s->count)
        out[0][j] = scale * (log_alpha * s->ds[j] - w->e[0][j]);
}

LARGE(biharmonic_double_large)
{
    const double scale = 1 / (s->alpha * s->alpha);
    EACH (j, s->count)
        out[0][j] = scale * (f->c1[j] - inverse_square(s, j)) * r_dot_n(s, j) * s->ds[j];
}

SMALL(biharmonic_double_small)
{
    EACH (j, s->count)
        out[0][j] = -w->e[1][j] * r_dot_n(s, j);
}

/* ---- Modified Stokes velocity ---- */

/* Stores the matrix of a s + b r (r.s). */
INLINE void set_radial(const sources *s, int j, double a, double b, components out)
{
    const double x = s->r.x[j], y = s->r.y[j];
    out[0][j] = a + b * x * x;
    out[1][j] = out[2][j] = b * x * y;
    out[3][j] = a + b * y * y;
}

/* Adds a n (r.s) + b r (n.s). */
INLINE void add_mixed(const sources *s, int j, double a, double b, components out)
{
    const double x = s->r.x[j], y = s->r.y[j], nx = s->normal.x[j], ny = s->normal.y[j];
    out[0][j] += (a + b) * nx * x;
    out[1][j] += a * nx * y + b * x * ny;
    out[2][j] += a * ny * x + b * y * nx;
    out[3][j] += (a + b) * ny * y;
}

/* Adds conj(s q). */
INLINE void add_reflection(int j, double qx, double qy, components out)
{
    out[0][j] += qx;
    out[1][j] -= qy;
    out[2][j] -= qy;
    out[3][j] -= qx;
}

/* (K0 + K1/rho - 1/rho^2) s + c2 r (r.s) */
LARGE(stokes_single_large)
{
    const double scale = 1 / (s->alpha * s->alpha);
    EACH (j, s->count)
        set_radial(s, j, (f->k0[j] + scale * (f->c1[j] - inverse_square(s, j))) * s->ds[j],
                   c2(s, f, j, scale) * s->ds[j], out);
}

/* (e0 - e1) s - alpha^2 e2 r (r.s) + (s + conj(s conj(r)/r))/4 */
SMALL(stokes_single_small)
{
    EACH (j, s->count) {
        const double x = s->r.x[j], y = s->r.y[j], px = w->pole[0].x[j], py = w->pole[0].y[j];
        set_radial(s, j, w->e[0][j] - w->log[j] - w->e[1][j] + s->ds[j] / 4,
                   -s->alpha * s->alpha * w->e[2][j], out);
        add_reflection(j, (x * px + y * py) / 4, (x * py - y * px) / 4, out);
    }
}

/* (2 c2 - c1)(n (r.s) + s (r.n)) + (2 c2 - 1/|r|^2) r (n.s) - 2 c3 r (r.s)(r.n),
 * with c3 = (8/rho^2 - rho K3)/|r|^4 = (4 c2 - c1)/|r|^2. */
LARGE(stokes_double_large)
{
    const double scale = 1 / (s->alpha * s->alpha);
    EACH (j, s->count) {
        const double square = inverse_square(s, j), rn = r_dot_n(s, j);
        const double first = f->c1[j] * s->ds[j], second = c2(s, f, j, scale) * s->ds[j];
        set_radial(s, j, (2 * second - first) * rn, -2 * (4 * second - first) * square * rn, out);
        add_mixed(s, j, 2 * second - first, 2 * second - square * s->ds[j], out);
    }
}

/* alpha^2 [(e1 - 2 e2)(n (r.s) + s (r.n)) - 2 e2 r (n.s) - 2 alpha^2 e3 r (r.s)(r.n)]
 * + (alpha^2 r (r.s)/4 - s) Re(n/r) - conj(s (r.n)/r^2) */
SMALL(stokes_double_small)
{
    const double a2 = s->alpha * s->alpha;
    EACH (j, s->count) {
        const double rn = r_dot_n(s, j), c = cauchy(s, w, j), both = a2 * (w->e[1][j] - 2 * w->e[2][j]);
        set_radial(s, j, both * rn - c, a2 * (c / 4 - 2 * a2 * w->e[3][j] * rn), out);
        add_mixed(s, j, both, -2 * a2 * w->e[2][j], out);
        add_reflection(j, -rn * w->pole[1].x[j], -rn * w->pole[1].y[j], out);
    }
}

/* ---- Its pressure and vorticity ---- */

/* -Re(s/r) */
SMALL(pressure_single)
{
    EACH (j, s->count) {
        out[0][j] = -w->pole[0].x[j];
        out[1][j] = w->pole[0].y[j];
    }
}

/* 2 Re(s n/r^2) - alpha^2 (s.n) log |r| */
SMALL(pressure_double)
{
    const double log_alpha = log(s->alpha);
    EACH (j, s->count) {
        const double nx = s->normal.x[j], ny = s->normal.y[j], px = w->pole[1].x[j], py = w->pole[1].y[j];
        const double logarithm = s->alpha * s->alpha * (w->log[j] - log_alpha * s->ds[j]);
        out[0][j] = 2 * (nx * px - ny * py) - nx * logarithm;
        out[1][j] = -2 * (nx * py + ny * px) - ny * logarithm;
    }
}

/* c1 (r x s) */
LARGE(vorticity_single_large)
{
    EACH (j, s->count) {
        out[0][j] = -f->c1[j] * s->ds[j] * s->r.y[j];
        out[1][j] = f->c1[j] * s->ds[j] * s->r.x[j];
    }
}

/* Im(s/r) - alpha^2 e1 (r x s) */
SMALL(vorticity_single_small)
{
    EACH (j, s->count) {
        out[0][j] = w->pole[0].y[j] + s->alpha * s->alpha * w->e[1][j] * s->r.y[j];
        out[1][j] = w->pole[0].x[j] - s->alpha * s->alpha * w->e[1][j] * s->r.x[j];
    }
}

/* Stores Im(s n (a conj(r)^2 + q)). */
INLINE void set_twist(const sources *s, int j, double a, double qx, double qy, components out)
{
    const double x = s->r.x[j], y = s->r.y[j];
    qx += a * (x - y) * (x + y);
    qy -= 2 * a * x * y;
    out[0][j] = s->normal.x[j] * qy + s->normal.y[j] * qx;
    out[1][j] = s->normal.x[j] * qx - s->normal.y[j] * qy;
}

/* -alpha^2 K2 Im(s n conj(r)/r) */
LARGE(vorticity_double_large)
{
    const double a2 = s->alpha * s->alpha;
    EACH (j, s->count)
        set_twist(s, j, -(a2 * f->k0[j] + 2 * f->c1[j]) * inverse_square(s, j) * s->ds[j], 0, 0, out);
}

/* Im(s n (-alpha^4 e2 conj(r)^2 + alpha^2 conj(r)/(2 r) - 2/r^2)) */
SMALL(vorticity_double_small)
{
    const double a2 = s->alpha * s->alpha;
    EACH (j, s->count) {
        const double x = s->r.x[j], y = s->r.y[j], px = w->pole[0].x[j], py = w->pole[0].y[j];
        set_twist(s, j, -a2 * a2 * w->e[2][j], a2 / 2 * (x * px + y * py) - 2 * w->pole[1].x[j],
                  a2 / 2 * (x * py - y * px) - 2 * w->pole[1].y[j], out);
    }
}

/* ---- The tables ---- */

const ksplit_kernel ksplit_helmholtz_single = {
    .rows = 1,
    .columns = 1,
    .uses_k0 = true,
    .series = {0, 1},
    .screened = true,
    .large = helmholtz_single_large,
    .small = helmholtz_single_small,
};

const ksplit_kernel ksplit_helmholtz_double = {
    .rows = 1,
    .columns = 1,
    .uses_k1 = true,
    .series = {1, 2},
    .poles = 1,
    .screened = true,
    .large = helmholtz_double_large,
    .small = helmholtz_double_small,
};

const ksplit_kernel ksplit_helmholtz_adjoint = {
    .rows = 1,
    .columns = 1,
    .uses_k1 = true,
    .series = {1, 2},
    .poles = 1,
    .screened = true,
    .large = helmholtz_adjoint_large,
    .small = helmholtz_adjoint_small,
};

const ksplit_kernel ksplit_biharmonic_single = {
    .rows = 1,
    .columns = 1,
    .uses_k0 = true,
    .series = {0, 1},
    .large = biharmonic_single_large,
    .small = biharmonic_single_small,
};

const ksplit_kernel ksplit_biharmonic_double = {
    .rows = 1,
    .columns = 1,
    .uses_k1 = true,
    .series = {1, 2},
    .large = biharmonic_double_large,
    .small = biharmonic_double_small,
};

const ksplit_kernel ksplit_stokes_single = {
    .rows = 2,
    .columns = 2,
    .uses_k0 = true,
    .uses_k1 = true,
    .series = {0, 3},
    .poles = 1,
    .large = stokes_single_large,
    .small = stokes_single_small,
};

const ksplit_kernel ksplit_stokes_double = {
    .rows = 2,
    .columns = 2,
    .uses_k0 = true,
    .uses_k1 = true,
    .series = {1, 4},
    .poles = 2,
    .large = stokes_double_large,
    .small = stokes_double_small,
};

const ksplit_kernel ksplit_pressure_single = {
    .rows = 1,
    .columns = 2,
    .poles = 1,
    .one_sided = true,
    .small = pressure_single,
};

const ksplit_kernel ksplit_pressure_double = {
    .rows = 1,
    .columns = 2,
    .poles = 2,
    .one_sided = true,
    .small = pressure_double,
};

const ksplit_kernel ksplit_vorticity_single = {
    .rows = 1,
    .columns = 2,
    .uses_k1 = true,
    .series = {1, 2},
    .poles = 1,
    .screened = true,
    .one_sided = true,
    .large = vorticity_single_large,
    .small = vorticity_single_small,
};

const ksplit_kernel ksplit_vorticity_double = {
    .rows = 1,
    .columns = 2,
    .uses_k0 = true,
    .uses_k1 = true,
    .series = {2, 3},
    .poles = 2,
    .screened = true,
    .one_sided = true,
    .large = vorticity_double_large,
    .small = vorticity_double_small,
};

int ksplit_kernel_rows(const ksplit_kernel *kernel)
{
    return kernel->rows;
}

int ksplit_kernel_columns(const ksplit_kernel *kernel)
{
    return kernel->columns;
}
