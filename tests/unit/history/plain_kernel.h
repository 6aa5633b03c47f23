/* The split and the short kernels, straight from their definitions. The library supplies only the two numbers
 * that name a split: its band and its reach. */
#ifndef TESTS_PLAIN_KERNEL_H
#define TESTS_PLAIN_KERNEL_H

#include "history/radial.h"
#include <gsl/gsl_integration.h>

/* By adaptive quadrature, to either tolerance. Missing both by far fails the test. */
double plain_integral(double (*f)(double, void *), void *context, double a, double b, double absolute,
                      double relative);

/* The integral of the Kaiser window from 0 to k, over its integral on the whole band. */
double plain_short(double band, double reach, double k);

enum { HANKEL_POINTS = 16 * 40, KERNEL_SAMPLES = 112 };

/* Gauss's rule on the band, graded towards 0. The weights hold long(k) k / (2 pi). */
typedef struct {
    double band, reach;
    double k[HANKEL_POINTS], weight[HANKEL_POINTS];
} plain_split;

void plain_split_init(double band, double reach, plain_split *split);

/* G0, G2 and r G0' of short(k)/(s + k^2): Bessel's K, less the Hankel integrals of the long waves. Then a
 * flow's r^2 p / (d . force), which has no s. */
enum { PLAIN_PRESSURE = PART_COUNT, PLAIN_PARTS };
void plain_parts(const plain_split *split, double complex s, double r, double complex part[PLAIN_PARTS]);

/* The real parts of the same, for quadratures: the long waves are interpolated, and it is 0 past the reach.
 */
typedef struct {
    double complex s;
    double reach, r[KERNEL_SAMPLES], long_part[KERNEL_SAMPLES][PLAIN_PARTS];
} plain_kernel;

void plain_kernel_init(const plain_split *split, double complex s, plain_kernel *kernel);
void plain_kernel_at(const plain_kernel *kernel, double r, double part[PLAIN_PARTS]);

#endif
