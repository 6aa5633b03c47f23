/* Product integration in the parameter plane of a piece, -1 <= t <= 1. */
#ifndef KSPLIT_PRODUCT_H
#define KSPLIT_PRODUCT_H

#include "basis.h"
#include "kernel.h"

/* The target's preimage z: r(t) = (t - z) quotient(t), with a smooth quotient. */
typedef struct {
    double complex z;
    double side; /* 1 in the domain, -1 outside it, 0 for the principal value on the curve */
    vectors quotient;
} singularity;

/* The kernel-split weights of a piece. */
void ksplit_product_weights(const basis *b, const ksplit_kernel *kernel, const sources *s,
                            const singularity *target, components out);

#endif
