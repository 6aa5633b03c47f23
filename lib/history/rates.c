#include "history/rates.h"

#include "base/arrays.h"
#include "base/simd.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

#define FASTEST 10.0     /* about the largest |s| dt of BDF4 */
#define OVERSTATED 100.0 /* by which B(s)/B(-k^2) overstates the error of a kernel, a sum over k */

enum { CANDIDATES = 1536 };

/* The relative error is B(s)/B(-k^2), with B(s) = prod (s - s_i)/(s + rate_j). These hold the squares of the
 * two factors, at s = i omega and at k^2 = rate. */
typedef struct {
    double omega[CANDIDATES], at_omega[CANDIDATES];
    double rate[CANDIDATES], at_rate[CANDIDATES];
} error_bound;

static size_t worst(const double *values)
{
    size_t best = 0;
    for (size_t k = 1; k < CANDIDATES; k++)
        if (values[k] > values[best]) best = k;
    return best;
}

/* Adds the point s = real + i imaginary, and a rate where the error is then worst. */
static double add_point(error_bound *bound, double real, double imaginary)
{
    for (size_t k = 0; k < CANDIDATES; k++)
        bound->at_rate[k] /= (bound->rate[k] + real) * (bound->rate[k] + real) + imaginary * imaginary;
    const double rate = bound->rate[worst(bound->at_rate)];
    for (size_t k = 0; k < CANDIDATES; k++) {
        const double omega = bound->omega[k];
        bound->at_rate[k] *= (bound->rate[k] - rate) * (bound->rate[k] - rate);
        bound->at_omega[k] *=
            (real * real + (omega - imaginary) * (omega - imaginary)) / (rate * rate + omega * omega);
    }
    return rate;
}

/* The work is done in units of K^2. */
void emarch_rates_choose(const emarch_split *split, double alpha_squared, double least_step,
                         emarch_rates *rates)
{
    const double unit = split->band * split->band, step = least_step * unit;
    const double slowest = 1e-4 * fmin(1, 1 / step), lowest = 1e-5,
                 highest = fmax(FASTEST / step, 1) / split->tolerance;
    error_bound bound;
    for (size_t k = 0; k < CANDIDATES; k++) {
        const double share = (double)k / (CANDIDATES - 1);
        bound.omega[k] = slowest * pow(FASTEST / step / slowest, share);
        bound.at_omega[k] = pow(OVERSTATED * split->tolerance, -2);
        bound.rate[k] = lowest * pow(highest / lowest, share);
        bound.at_rate[k] = pow(emarch_split_short(split, sqrt(bound.rate[k] * unit)), 2);
    }
    *rates = (emarch_rates){.count = 1, .band = split->band, .frequency = {alpha_squared}};
    rates->rate[0] = unit * add_point(&bound, alpha_squared / unit, 0);
    while (rates->count < MOST_RATES) {
        const size_t at = worst(bound.at_omega);
        if (bound.at_omega[at] * bound.at_rate[worst(bound.at_rate)] <= 1) break;
        rates->frequency[emarch_frequency_count(rates)] = unit * bound.omega[at];
        rates->rate[rates->count++] = unit * add_point(&bound, 0, bound.omega[at]);
        rates->rate[rates->count++] = unit * add_point(&bound, 0, -bound.omega[at]);
    }
    emarch_sort(rates->count, rates->rate);
}

void emarch_to_channels(const emarch_rates *rates, const double complex *values, double *channels)
{
    for (size_t i = 0; i < emarch_frequency_count(rates); i++) {
        const double scale = sqrt(rates->frequency[i] + rates->band * rates->band);
        if (i) channels[2 * i] = scale * cimag(values[i]);
        channels[i ? 2 * i - 1 : 0] = scale * creal(values[i]);
    }
}

void emarch_decay_channels(const emarch_rates *rates, double rate, double *channels)
{
    double complex values[MOST_RATES / 2 + 1];
    for (size_t i = 0; i < emarch_frequency_count(rates); i++)
        values[i] = 1 / (emarch_frequency(rates, i) + rate);
    emarch_to_channels(rates, values, channels);
}

emarch_status emarch_rates_factorise(emarch_rates *rates, emarch_error *error)
{
    const int n = (int)rates->count;
    rates->padded = emarch_round_up(rates->count, CHUNK);
    rates->factors = EMARCH_NEW(double, rates->count * rates->count);
    if (!rates->factors) return EMARCH_NO_MEMORY(error);
    for (size_t j = 0; j < rates->count; j++)
        emarch_decay_channels(rates, rates->rate[j], rates->factors + j * rates->count);
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, rates->factors, n, rates->pivot) == 0) return EMARCH_OK;
    return EMARCH_FAIL(error, EMARCH_FAILED, "the rates of the walls' history are not distinct");
}

void emarch_rates_free(emarch_rates *rates)
{
    free(rates->factors);
    rates->factors = NULL;
}

void emarch_weights_of_channels(const emarch_rates *rates, size_t count, double *values)
{
    const int n = (int)rates->count;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, (int)count, rates->factors, n, rates->pivot, values,
                        (int)rates->padded);
}

/* x^T = y^T U^-1 L^-1 P, where C = P^T L U. */
void emarch_amplitudes_of_copies(const emarch_rates *rates, size_t width, double *values)
{
    const int n = (int)rates->count, m = (int)width;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, m, n, 1, rates->factors, n,
                values, m);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasUnit, m, n, 1, rates->factors, n,
                values, m);
    for (size_t j = rates->count; j-- > 0;)
        cblas_dswap(m, values + j * width, 1, values + (size_t)(rates->pivot[j] - 1) * width, 1);
}
