#include "march/bdf.h"

/* The slope at `at` of the Lagrange polynomial that is 1 at i and 0 at the rest of 0 .. count-1. */
static double lagrange_slope(int count, int i, int at)
{
    double product = 1, slope = 0, scale = 1;
    for (int m = 0; m < count; m++) {
        if (m == i) continue;
        slope = slope * (at - m) + product;
        product *= at - m;
        scale *= i - m;
    }
    return slope / scale;
}

double emarch_bdf_leading(int order)
{
    return lagrange_slope(order + 1, order, order);
}

/* Rounds weights to 50 binary places and makes their sum exactly 1, so that a constant does not drift. */
static void sum_to_one(int order, double weight[MAX_ORDER])
{
    weight[order - 1] = 1;
    for (int i = 0; i < order - 1; i++) {
        weight[i] = (double)(long long)(weight[i] * 0x1p50) * 0x1p-50;
        weight[order - 1] -= weight[i];
    }
}

void emarch_bdf_weights(int order, double weight[MAX_ORDER])
{
    for (int i = 0; i < order; i++)
        weight[i] = -lagrange_slope(order + 1, i, order) / emarch_bdf_leading(order);
    sum_to_one(order, weight);
}

void emarch_extrapolation_weights(int order, double weight[MAX_ORDER])
{
    static const double binomial[MAX_ORDER][MAX_ORDER] = {{1}, {-1, 2}, {1, -3, 3}, {-1, 4, -6, 4}};
    for (int i = 0; i < order; i++)
        weight[i] = binomial[order - 1][i];
}

void emarch_collocation_weights(int order, int j, double weight[MAX_ORDER])
{
    for (int i = 0; i < order; i++)
        weight[i] = (i == j) - lagrange_slope(order, i, j) / emarch_bdf_leading(order);
    sum_to_one(order, weight);
}

/* D^-1 integrates from 0 to j the polynomial through the times 1 .. order-1. */
void emarch_integration_weights(int order, int j, double weight[MAX_ORDER])
{
    static const double integral[MAX_ORDER - 1][MAX_ORDER - 1][MAX_ORDER - 1] = {
        {{1}}, {{1.5, -0.5}, {2, 0}}, {{23.0 / 12, -4.0 / 3, 5.0 / 12}, {7.0 / 3, -2.0 / 3, 1.0 / 3}, {2.25, 0, 0.75}}};
    for (int i = 0; i < order - 1; i++)
        weight[i] = emarch_bdf_leading(order) * integral[order - 2][j - 1][i];
}
