/* Points as complex numbers, and the tools that turn loops into vector code. */
#ifndef KSPLIT_NUMBERS_H
#define KSPLIT_NUMBERS_H

#include "ksplit.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define PI 3.14159265358979323846

/* A function compiled for AVX-512, AVX2 and any x86-64; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(KSPLIT_PORTABLE)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif
#define INLINE static inline __attribute__((always_inline))

/* Arrays over the nodes of a panel or piece have this size. Their counts are multiples of 8. */
enum { BATCH = KSPLIT_MAX_ORDER };
// NOLINTNEXTLINE(bugprone-macro-parentheses): j is declared here
#define EACH(j, count) _Pragma("omp simd") for (int j = 0; j < ((count) & ~7); j++)

/* Four doubles at any address. */
typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
#define QUAD(address) (*(quad *)(address))
#define CONST_QUAD(address) (*(const quad *)(address))
#define QUAD_SUM(q) (((q)[0] + (q)[2]) + ((q)[1] + (q)[3]))

typedef struct {
    double x[BATCH], y[BATCH];
} vectors;

INLINE double complex pair(double x, double y)
{
    return __builtin_complex(x, y);
}

INLINE double complex element(const vectors *v, int j)
{
    return pair(v->x[j], v->y[j]);
}

INLINE void set_element(vectors *v, int j, double complex value)
{
    v->x[j] = creal(value);
    v->y[j] = cimag(value);
}

INLINE void unpair(double complex value, double out[2])
{
    out[0] = creal(value);
    out[1] = cimag(value);
}

INLINE double dot(double complex a, double complex b)
{
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

INLINE double cross(double complex a, double complex b)
{
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

/* These skip the checks for overflow and NaN that make C's own slow. */
INLINE double norm(double complex a)
{
    return sqrt(dot(a, a));
}

INLINE double complex times(double complex a, double complex b)
{
    return pair(dot(conj(a), b), cross(conj(a), b));
}

INLINE double complex over(double complex a, double complex b)
{
    return times(a, conj(b)) * (1 / dot(b, b));
}

INLINE double least(double a, double b)
{
    return a < b ? a : b;
}

INLINE double most(double a, double b)
{
    return a > b ? a : b;
}

INLINE uint64_t bits_of(double x)
{
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

INLINE double from_bits(uint64_t bits)
{
    double x = 0;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Even and odd powers run as two chains, which halves the wait. The count is even. */
INLINE double polynomial(const double *coefficients, int count, double x)
{
    double even = coefficients[count - 2], odd = coefficients[count - 1];
#pragma GCC unroll 40
    for (int k = count - 4; k >= 0; k -= 2) {
        even = even * (x * x) + coefficients[k];
        odd = odd * (x * x) + coefficients[k + 1];
    }
    return even + x * odd;
}

/* log(x) for a positive normal x, without a branch: x = 2^e m, and log m = 2 atanh((m - 1)/(m + 1)). */
INLINE double vector_log(double x)
{
    static const double atanh_series[] = {1,        1.0 / 3,  1.0 / 5,  1.0 / 7,  1.0 / 9,
                                          1.0 / 11, 1.0 / 13, 1.0 / 15, 1.0 / 17, 1.0 / 19};
    const uint64_t exponent = (bits_of(x) + (bits_of(1) - bits_of(0.70710678118654752))) >> 52U;
    const double e = from_bits(exponent | bits_of(0x1p52)) - (0x1p52 + 1023);
    const double m = from_bits(bits_of(x) - (exponent << 52U) + bits_of(1));
    const double s = (m - 1) / (m + 1);
    return e * 0.69314718055994531 + 2 * s * polynomial(atanh_series, 10, s * s);
}

#endif
