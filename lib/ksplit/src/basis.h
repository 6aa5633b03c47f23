/* Gauss-Legendre nodes and Legendre series on -1 <= t <= 1. */
#ifndef KSPLIT_BASIS_H
#define KSPLIT_BASIS_H

#include "numbers.h"

typedef struct {
    int order;
    double node[BATCH], weight[BATCH];
    double barycentric[BATCH];     /* 1 / P_order'(node) */
    double analysis[BATCH][BATCH]; /* coefficient k is the sum over j of analysis[k][j] value[j] */
    /* P_(k+1) = rise[k] t P_k - fall[k] P_(k-1) */
    double rise[BATCH + 2], fall[BATCH + 2];
    double odd_inverse[BATCH + 2]; /* 1 / (2k + 1) */
} basis;

/* An order of 0 means 16. */
ksplit_status ksplit_basis_init(basis *b, int order, ksplit_error *error);

/* The size of the last two Legendre coefficients of values[j * stride]. */
double ksplit_basis_tail(const basis *b, const double *values, size_t stride);
void ksplit_basis_expand(const basis *b, const vectors *values, double complex *coefficients);
/* The coefficients of the derivative of a series with `order` terms. */
void ksplit_basis_differentiate(const basis *b, const double complex *series, double complex *derivative);
/* A series with `count` terms, at every node. */
void ksplit_basis_at_nodes(const basis *b, const double complex *series, int count, vectors *values);

INLINE double complex series_at(const basis *b, const double complex *series, int count, double t)
{
    double complex sum = 0;
    double p = 1, before = 0;
    for (int k = 0; k < count; k++) {
        const double next = b->rise[k] * t * p - b->fall[k] * before;
        sum += p * series[k];
        before = p;
        p = next;
    }
    return sum;
}

/* Nodal weights from the integrals of P_0 to P_(order-1). */
INLINE void weights_from_moments(const basis *b, const double *moments, double *weights)
{
    for (int j = 0; j < b->order; j += 8) {
        quad sum[4] = {{0}};
        for (int k = 0; k < b->order; k += 2) {
            sum[0] += moments[k] * CONST_QUAD(&b->analysis[k][j]);
            sum[1] += moments[k] * CONST_QUAD(&b->analysis[k][j + 4]);
            sum[2] += moments[k + 1] * CONST_QUAD(&b->analysis[k + 1][j]);
            sum[3] += moments[k + 1] * CONST_QUAD(&b->analysis[k + 1][j + 4]);
        }
        QUAD(&weights[j]) = sum[0] + sum[2];
        QUAD(&weights[j + 4]) = sum[1] + sum[3];
    }
}

#endif
