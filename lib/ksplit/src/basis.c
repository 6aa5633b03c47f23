#include "basis.h"

#include "error.h"

/* Fills p[0..order], and returns P_order'(t). */
static long double legendre(int order, long double t, long double *p)
{
    p[0] = 1;
    p[1] = t;
    for (int k = 1; k < order; k++)
        p[k + 1] = ((2 * k + 1) * t * p[k] - k * p[k - 1]) / (k + 1);
    return order * (t * p[order] - p[order - 1]) / (t * t - 1);
}

static void find_node(basis *b, int j)
{
    long double p[BATCH + 1] = {0};
    long double t = -cos(PI * (j + 0.75) / (b->order + 0.5));
    for (int step = 0; step < 5; step++) {
        const long double slope = legendre(b->order, t, p);
        t -= p[b->order] / slope;
    }
    const long double slope = legendre(b->order, t, p);
    const long double weight = 2 / ((1 - t * t) * slope * slope);
    b->node[j] = (double)t;
    b->weight[j] = (double)weight;
    b->barycentric[j] = (double)(1 / slope);
    for (int k = 0; k < b->order; k++)
        b->analysis[k][j] = (double)((k + 0.5L) * weight * p[k]);
}

ksplit_status ksplit_basis_init(basis *b, int order, ksplit_error *error)
{
    *b = (basis){.order = order ? order : 16};
    if (b->order != 16 && b->order != 24 && b->order != 32)
        return FAIL(error, KSPLIT_BAD_INPUT, "order is %d; it must be 16, 24 or 32", order);
    for (int j = 0; j < b->order; j++)
        find_node(b, j);
    for (int k = 0; k < BATCH + 2; k++) {
        b->rise[k] = (2.0 * k + 1) / (k + 1);
        b->fall[k] = (double)k / (k + 1);
        b->odd_inverse[k] = 1 / (2.0 * k + 1);
    }
    return KSPLIT_OK;
}

double ksplit_basis_tail(const basis *b, const double *values, size_t stride)
{
    double last = 0, before = 0;
    for (int j = 0; j < b->order; j++) {
        const double value = values[(size_t)j * stride] - values[0];
        last += b->analysis[b->order - 1][j] * value;
        before += b->analysis[b->order - 2][j] * value;
    }
    return hypot(last, before);
}

/* Taking out the mean first keeps its rounding error out of the small high coefficients. */
void ksplit_basis_expand(const basis *b, const vectors *values, double complex *coefficients)
{
    double complex mean = 0;
    for (int k = 0; k < b->order; k++) {
        double complex sum = 0;
        for (int j = 0; j < b->order; j++)
            sum += b->analysis[k][j] * (element(values, j) - mean);
        coefficients[k] = sum;
        mean = coefficients[0];
    }
}

void ksplit_basis_differentiate(const basis *b, const double complex *series, double complex *derivative)
{
    double complex sums[2] = {0, 0};
    for (int k = b->order - 1; k >= 0; k--) {
        derivative[k] = (2.0 * k + 1) * sums[(k + 1) % 2];
        sums[k % 2] += series[k];
    }
}

void ksplit_basis_at_nodes(const basis *b, const double complex *series, int count, vectors *values)
{
    for (int j = 0; j < b->order; j++)
        set_element(values, j, series_at(b, series, count, b->node[j]));
}
