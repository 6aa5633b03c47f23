/* The radial functions of the kernel whose Fourier transform is 1/(s + k^2), and their long waves. With d the
 * way from the source to the target, as a complex number:
 *
 *   heat:    u = G0 sigma
 *   a flow:  u = (G0 sigma + G2 conj(sigma) d / conj(d)) / 2,   vorticity = SLOPE (d x sigma) / r^2
 *
 * G0 and G2 are Hankel transforms of orders 0 and 2, and SLOPE = r G0'. A flow's pressure is -SLOPE (d .
 * sigma) / r^2 at s = 0, whatever the flow's own s. */
#ifndef EMARCH_HISTORY_RADIAL_H
#define EMARCH_HISTORY_RADIAL_H

#include "history/split.h"
#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum { PART_G0, PART_G2, PART_SLOPE, PART_COUNT } emarch_part;

enum { LONG_TERMS = 72 };

/* The whole functions at z = r sqrt(s), for |arg z| <= pi/4. */
void emarch_free_parts(double complex z, double complex log_z, double complex part[PART_COUNT]);

/* The same for a real z, and faster. */
void emarch_real_free_parts(double z, double part[PART_COUNT]);

/* The long waves' share up to the reach, as Chebyshev series in 2 (r/reach)^2 - 1. */
typedef struct {
    double complex term[PART_COUNT][LONG_TERMS];
} emarch_long_series;

/* One series for each s. At s = 0 only the slope has a meaning. False if there is no memory. */
bool emarch_long_parts(const emarch_split *split, size_t count, const double complex *s,
                       emarch_long_series *series);

/* T_n(x) for n < count. */
void emarch_chebyshev(double x, size_t count, double *values);

#endif
