#include "history/radial.h"

#include "base/arrays.h"
#include "walls/legendre.h"
#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <stdlib.h>

#define LOG_2_LESS_EULER 0.11593151565841245
#define DECAYED 45.0 /* exp(-45) is lost in rounding */

enum { BAND_PIECES = 12, MOST_GRADED_PIECES = 40 };

static double squared(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* With e_m = sum_k (z^2/4)^k / (2^m k! (k + m)!) (log 2 - Euler - log z + (H_k + H_(k+m))/2):
 * K0 = e_0, z K1 = 1 - z^2 e_1, and 2/z^2 - K2 = 1/2 - z^2 e_2. */
static void small_argument(double complex z, double complex log_z, double complex part[PART_COUNT])
{
    const double complex quarter = z * z / 4, logarithm = LOG_2_LESS_EULER - log_z;
    double complex e[3] = {0}, term = 1;
    double harmonic = 0;
    for (int k = 1; squared(term) > 1e-36; k++) {
        const double first = 1.0 / k, second = 1.0 / (k + 1);
        e[0] += term * (logarithm + harmonic);
        e[1] += term * (logarithm + harmonic + first / 2) * (first / 2);
        e[2] += term * (logarithm + harmonic + (first + second) / 2) * (first * second / 4);
        term *= quarter * (first * first);
        harmonic += first;
    }
    part[PART_G0] = e[0];
    part[PART_G2] = 0.5 - z * z * e[2];
    part[PART_SLOPE] = z * z * e[1] - 1;
}

/* K_n = exp(-z) / sqrt(2 z) times the integral over all u of exp(-u^2) (2 u^2)^n (1 + u^2 / 2z)^(n - 1/2),
 * for n = 0 and 1. The branch points lie over 1.8 from the real axis, so the trapezoidal rule with this step
 * is exact. */
static void large_argument(double complex z, double complex part[PART_COUNT])
{
    const double step = 0.27;
    const double complex inverse = conj(z) / squared(z);
    double complex k0 = 0, k1 = 0;
    if (creal(z) < DECAYED) {
        k0 = 0.5;
        double weight = 1, ratio = exp(-step * step);
        const double quotient = ratio * ratio;
        for (int j = 1; j < 25; j++) {
            weight *= ratio;
            ratio *= quotient;
            const double square = j * step * j * step;
            const double complex w = 1 + square / 2 * inverse;
            const double size = sqrt(squared(w)), real = sqrt((size + creal(w)) / 2);
            const double complex root = CMPLX(real, cimag(w) / (2 * real));
            k0 += weight / size * conj(root);
            k1 += weight * 2 * square * root;
        }
        const double complex factor = 2 * step * cexp(-z) * csqrt(inverse / 2);
        k0 *= factor;
        k1 *= factor;
    }
    part[PART_G0] = k0;
    part[PART_G2] = 2 * inverse * (inverse - k1) - k0;
    part[PART_SLOPE] = -z * k1;
}

void emarch_free_parts(double complex z, double complex log_z, double complex part[PART_COUNT])
{
    if (squared(z) <= 4)
        small_argument(z, log_z, part);
    else
        large_argument(z, part);
    for (size_t p = 0; p < PART_COUNT; p++)
        part[p] *= 1 / (2 * M_PI);
}

void emarch_real_free_parts(double z, double part[PART_COUNT])
{
    double complex whole[PART_COUNT];
    if (z <= 2) {
        small_argument(z, log(z), whole);
    } else {
        const double decay = z < DECAYED ? exp(-z) : 0;
        const double k0 = decay > 0 ? decay * gsl_sf_bessel_K0_scaled(z) : 0,
                     k1 = decay > 0 ? decay * gsl_sf_bessel_K1_scaled(z) : 0;
        whole[PART_G0] = k0;
        whole[PART_G2] = 2 / z * (1 / z - k1) - k0;
        whole[PART_SLOPE] = -z * k1;
    }
    for (size_t p = 0; p < PART_COUNT; p++)
        part[p] = creal(whole[p]) / (2 * M_PI);
}

void emarch_chebyshev(double x, size_t count, double *values)
{
    for (size_t n = 0; n < count; n++)
        values[n] = n == 0 ? 1 : n == 1 ? x : 2 * x * values[n - 1] - values[n - 2];
}

/* Pieces of the band, the first of them graded towards the poles at k^2 = -s. */
static size_t cut_band(double band, size_t count, const double complex *s, double *ends)
{
    double pole = band;
    for (size_t i = 0; i < count; i++)
        if (s[i] != 0) pole = fmin(pole, sqrt(cabs(s[i])));
    size_t pieces = 0;
    for (ends[0] = band; pieces + 1 < BAND_PIECES; pieces++)
        ends[pieces + 1] = band * (double)(BAND_PIECES - 1 - pieces) / BAND_PIECES;
    for (; ends[pieces] > pole / 2 && pieces + 1 < BAND_PIECES + MOST_GRADED_PIECES; pieces++)
        ends[pieces + 1] = ends[pieces] / 3;
    ends[++pieces] = 0;
    return pieces;
}

/* Adds one wavenumber to the values at the Chebyshev points. */
static void add_wave(const double *radius, double k, double weight, size_t count, const double complex *s,
                     emarch_long_series *sums)
{
    double wave[PART_COUNT][LONG_TERMS];
    for (size_t m = 0; m < LONG_TERMS; m++) {
        const double x = k * radius[m], first = j1(x);
        wave[PART_G0][m] = j0(x);
        wave[PART_G2][m] = 2 * first / x - wave[PART_G0][m];
        wave[PART_SLOPE][m] = -x * first;
    }
    for (size_t i = 0; i < count; i++) {
        const double complex factor = weight / (s[i] + k * k);
        for (size_t p = 0; p < PART_COUNT; p++)
            for (size_t m = 0; m < LONG_TERMS; m++)
                sums[i].term[p][m] += factor * wave[p][m];
    }
}

bool emarch_long_parts(const emarch_split *split, size_t count, const double complex *s,
                       emarch_long_series *series)
{
    emarch_long_series *sums = EMARCH_NEW(emarch_long_series, count);
    if (!sums) return false;
    double radius[LONG_TERMS], ends[BAND_PIECES + MOST_GRADED_PIECES + 1], cosine[4 * LONG_TERMS];
    for (int m = 0; m < 4 * LONG_TERMS; m++)
        cosine[m] = cos(M_PI * m / (2 * LONG_TERMS));
    for (int m = 0; m < LONG_TERMS; m++)
        radius[m] = split->reach * cos(M_PI * (m + 0.5) / (2 * LONG_TERMS));
    const size_t pieces = cut_band(split->band, count, s, ends);
    for (size_t piece = 0; piece < pieces; piece++)
        for (size_t j = 0; j < PANEL_NODES; j++) {
            const double half = (ends[piece] - ends[piece + 1]) / 2,
                         k = ends[piece + 1] + half * (1 + emarch_gauss_node[j]);
            add_wave(radius, k, emarch_split_long(split, k) * k * half * emarch_gauss_weight[j] / (2 * M_PI),
                     count, s, sums);
        }
    for (size_t i = 0; i < count; i++)
        for (size_t p = 0; p < PART_COUNT; p++)
            for (size_t n = 0; n < LONG_TERMS; n++) {
                double complex sum = 0;
                for (size_t m = 0; m < LONG_TERMS; m++)
                    sum += sums[i].term[p][m] * cosine[n * (2 * m + 1) % (4 * LONG_TERMS)];
                series[i].term[p][n] = sum * ((n ? 2.0 : 1.0) / LONG_TERMS);
            }
    free(sums);
    return true;
}
