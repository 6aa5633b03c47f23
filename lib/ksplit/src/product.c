#include "product.h"

/* The integral of 1/(t - z). Over the piece, its imaginary part continues that of the target's side. */
INLINE double complex cauchy_integral(const singularity *target)
{
    const double x = creal(target->z), y = cimag(target->z);
    const double size = 0.5 * log(((1 - x) * (1 - x) + y * y) / ((1 + x) * (1 + x) + y * y));
    const double along = (1 - x) * (1 + x) - y * y;
    return pair(size, along > 0 ? target->side * PI - atan(2 * y / along) : atan2(2 * y, -along));
}

typedef struct {
    double log[BATCH];
    vectors pole[2];
} moments;

/* The integrals of P_k times log |t - z|, 1/(t - z) and 1/(t - z)^2. The forward recursion is safe on near
 * pieces, since its error multiplies only small high coefficients. */
INLINE void find_moments(const basis *b, const singularity *target, moments *m)
{
    const double complex z = target->z;
    double complex c[BATCH + 1], d[BATCH + 1];
    c[0] = cauchy_integral(target);
    c[1] = times(z, c[0]) + 2;
    const double complex ends = times(z - 1, z + 1);
    d[0] = over(2, ends);
    d[1] = times(z, d[0]) + c[0];
    m->log[0] = 0.5 * log(dot(ends, ends)) - creal(c[1]);
    for (int k = 1; k < b->order; k++) {
        c[k + 1] = times(b->rise[k] * z, c[k]) - b->fall[k] * c[k - 1];
        d[k + 1] = d[k - 1] + (2.0 * k + 1) * c[k];
        m->log[k] = creal(c[k - 1] - c[k + 1]) * b->odd_inverse[k];
    }
    for (int k = 0; k < b->order; k++) {
        set_element(&m->pole[0], k, c[k]);
        set_element(&m->pole[1], k, d[k]);
    }
}

INLINE void multiply(int count, const vectors *factor, vectors *v)
{
    EACH (j, count) {
        const double x = v->x[j], y = v->y[j];
        v->x[j] = x * factor->x[j] - y * factor->y[j];
        v->y[j] = x * factor->y[j] + y * factor->x[j];
    }
}

VECTORISED void ksplit_product_weights(const basis *b, const ksplit_kernel *kernel, const sources *s,
                                       const singularity *target, components out)
{
    moments m;
    small_terms w;
    vectors inverse;
    double speed[BATCH];
    find_moments(b, target, &m);
    weights_from_moments(b, m.log, w.log);
    EACH (j, b->order) {
        const double x = target->quotient.x[j], y = target->quotient.y[j], square = x * x + y * y;
        speed[j] = s->ds[j] / b->weight[j];
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it cannot follow vector stores
        w.log[j] = speed[j] * w.log[j] + 0.5 * s->ds[j] * vector_log(s->alpha * s->alpha * square);
        inverse.x[j] = x * (1 / square);
        inverse.y[j] = -y * (1 / square);
    }
    for (int p = 0; p < kernel->poles; p++) {
        weights_from_moments(b, m.pole[p].x, w.pole[p].x);
        weights_from_moments(b, m.pole[p].y, w.pole[p].y);
        EACH (j, b->order) {
            w.pole[p].x[j] *= speed[j];
            w.pole[p].y[j] *= speed[j];
        }
        for (int power = 0; power <= p; power++)
            multiply(b->order, &inverse, &w.pole[p]);
    }
    ksplit_kernel_split(kernel, s, &w, out);
}
