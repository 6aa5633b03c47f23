/* The error estimates of Fryklund, af Klinteberg and Tornberg. With a = alpha h and N nodes:
 *
 *     single layer, over h:  Lambda = N!/(2 (2N)!) a^N I0^(N)(a |z|/2) |g_N(z)|
 *                            Xi     = eps I0(a (1 + |z|)/2)
 *
 * The double layer has I1 = I0' in place of I0, and a further factor a |Im z|/|z|. */
#include "numbers.h"

static double bernstein_radius(double complex z)
{
    const double major = (cabs(z - 1) + cabs(z + 1)) / 2;
    return major + sqrt(most(0, (major - 1) * (major + 1)));
}

/* w Log(w), which tends to 0 with w. */
static double complex w_log_w(double complex w)
{
    return w == 0 ? 0 : w * clog(w);
}

/* (n + 2) g_(n+1) = (2n + 1) z g_n - (n - 1) g_(n-1). It loses a factor radius^2 a step. */
static void legendre_log_forward(double complex z, size_t count, double *g)
{
    const double complex right = w_log_w(pair(1 - creal(z), -cimag(z)));
    const double complex left = w_log_w(pair(-1 - creal(z), -cimag(z)));
    double complex before = 0, now = ((1 + z) * right + (1 - z) * left) / 2 - z;
    unpair(right - left - 2, g);
    for (size_t i = 1; i < count; i++) {
        const double n = (double)i;
        const double complex next =
            i == 1 ? z * now + 2.0 / 3 : ((2 * n + 1) * z * now - (n - 1) * before) / (n + 2);
        unpair(now, &g[2 * i]);
        before = now;
        now = next;
    }
}

/* g_n = 2 (Q_(n+1) - Q_(n-1))/(2n + 1), with the ratios Q_k/Q_(k-1) from their continued fraction. */
static void legendre_log_backward(double complex z, size_t count, double *g)
{
    double complex ratio = 0;
    for (size_t i = count + 2 + (size_t)ceil(19 / log(bernstein_radius(z))); i >= 1; i--) {
        const double k = (double)i;
        ratio = over(k, (2 * k + 1) * z - (k + 1) * ratio);
        if (i >= 2 && i <= count) unpair(ratio, &g[2 * (i - 1)]); /* g[n] holds Q_(n+1)/Q_n for now */
    }
    double complex before = over(1, z - ratio), now = ratio * before; /* Q_1 = z Q_0 - 1 */
    unpair(clog(pair(1 - creal(z), -cimag(z))) + clog(pair(-1 - creal(z), -cimag(z))) + 2 * now, g);
    for (size_t n = 1; n < count; n++) {
        const double complex next = now * pair(g[2 * n], g[2 * n + 1]);
        unpair(2 * (next - before) / (2 * (double)n + 1), &g[2 * n]);
        before = now;
        now = next;
    }
}

void ksplit_legendre_log(const double z[2], size_t count, double *g)
{
    const double complex point = pair(z[0], z[1] == 0 ? 0 : z[1]);
    if (count == 0) return;
    if (2 * (double)count * log(bernstein_radius(point)) > log(30))
        legendre_log_backward(point, count, g);
    else
        legendre_log_forward(point, count, g);
}

/* The n-th derivative of I0, from its power series, whose terms are all positive. */
static double bessel_i0_derivative(int n, double x)
{
    const int first = (n + 1) / 2;
    double term = n % 2 ? x : 1;
    for (int k = 1; k <= first; k++)
        term *= (2.0 * k - 1) / (2.0 * k);
    double sum = term;
    for (int k = first + 1; term > 1e-17 * sum; k++) {
        term *= x * x * (2.0 * k - 1) / (2.0 * k * (2.0 * k - n) * (2.0 * k - n - 1));
        sum += term;
    }
    return sum;
}

/* What the estimates need of a target. */
typedef struct {
    double size, sine;
    double remainder; /* N!/(2 (2N)!) |g_N(z)| */
} probe;

static probe make_probe(int order, const double z[2])
{
    double g[KSPLIT_MAX_ORDER + 1][2] = {{0}};
    ksplit_legendre_log(z, (size_t)order + 1, &g[0][0]);
    probe p = {.size = hypot(z[0], z[1]), .remainder = hypot(g[order][0], g[order][1]) / 2};
    p.sine = p.size > 0 ? fabs(z[1]) / p.size : 0;
    for (int k = order + 1; k <= 2 * order; k++)
        p.remainder /= k;
    return p;
}

static ksplit_estimate estimate(ksplit_layer layer, int order, double a, const probe *p)
{
    const int shift = layer == KSPLIT_DOUBLE_LAYER;
    const double factor = shift ? a * p->sine : 1;
    return (ksplit_estimate){.interpolation = factor * p->remainder * pow(a, order) *
                                              bessel_i0_derivative(order + shift, a * p->size / 2),
                             .cancellation =
                                 factor * DBL_EPSILON * bessel_i0_derivative(shift, a * (1 + p->size) / 2)};
}

ksplit_estimate ksplit_estimate_error(ksplit_layer layer, int order, double alpha_h, const double z[2])
{
    if (order < 1 || order > KSPLIT_MAX_ORDER) return (ksplit_estimate){NAN, NAN};
    const probe p = make_probe(order, z);
    return estimate(layer, order, alpha_h, &p);
}

static bool within(ksplit_layer layer, int order, double a, const probe *p, double tolerance)
{
    const ksplit_estimate e = estimate(layer, order, a, p);
    return e.interpolation <= tolerance && e.cancellation <= tolerance;
}

/* The paper takes 100 random targets inside the Bernstein radius 3^(16/N). These lie on a sunflower spiral
 * in that ellipse. The estimates rise with a, so a target matters only if it fails at the present limit. */
double ksplit_c_eps(ksplit_layer layer, int order, double tolerance)
{
    enum { TARGETS = 100 };
    if (order < 1 || order > KSPLIT_MAX_ORDER || !(tolerance > 0)) return NAN;
    const double radius = pow(3, 16.0 / order);
    double limit = 100;
    for (int i = 0; i < TARGETS; i++) {
        const double out = sqrt((i + 0.5) / TARGETS), angle = 2.399963229728653 * i;
        const double z[2] = {out * cos(angle) * (radius + 1 / radius) / 2,
                             out * fabs(sin(angle)) * (radius - 1 / radius) / 2};
        const probe p = make_probe(order, z);
        if (within(layer, order, limit, &p, tolerance)) continue;
        double low = 0;
        for (int step = 0; step < 14; step++) {
            const double middle = (low + limit) / 2;
            *(within(layer, order, middle, &p, tolerance) ? &low : &limit) = middle;
        }
        limit = low;
    }
    return limit;
}
