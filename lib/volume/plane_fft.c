#include "volume/plane_fft.h"

#include "base/arrays.h"
#include "base/simd.h"
#include "base/team.h"
#include <fftw3.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BAND = 8, WORTH_THREADS = 16384 };

/* Two real rows are transformed as one complex row. */
struct emarch_plane_fft {
    size_t nx, ny, kept, line;
    int threads;
    double complex *half;        /* [kept][line]: transformed in x alone */
    double complex *scratch;     /* [threads][BAND / 2 + 1][nx] */
    fftw_plan row[2], column[2]; /* forward, backward */
};

/* FFTW's estimated plans are fast for a few odd parts, some only up to a
 * length; the others take twice as long, which adds about this share to a step. */
#define SLOW_SIDE 1.15

size_t emarch_fast_side(size_t least)
{
    static const struct {
        size_t odd_part, fast_up_to;
    } kinds[] = {{1, SIZE_MAX}, {5, SIZE_MAX}, {7, SIZE_MAX}, {25, SIZE_MAX}, {35, 560},
                 {15, 480},     {3, 192},      {9, 144},      {11, 176},      {13, 208}};
    size_t best = 0;
    double least_cost = INFINITY;
    for (size_t k = 0; k < sizeof kinds / sizeof kinds[0]; k++) {
        size_t side = 8 * kinds[k].odd_part;
        while (side < least)
            side *= 2;
        const double cost = (double)side * (side <= kinds[k].fast_up_to ? 1 : SLOW_SIDE);
        if (cost >= least_cost) continue;
        least_cost = cost;
        best = side;
    }
    return best;
}

emarch_plane_fft *emarch_plane_fft_create(const size_t side[2], size_t kept)
{
    emarch_plane_fft *fft = EMARCH_NEW(emarch_plane_fft, 1);
    if (!fft) return NULL;
    /* An odd number of cache lines to a column keeps the columns apart in the cache. */
    *fft = (emarch_plane_fft){side[0], side[1], kept, side[1] + 4, .threads = omp_get_max_threads()};
    fft->half = EMARCH_NEW(double complex, (kept + 1) * fft->line);
    fft->scratch = EMARCH_NEW(double complex, (size_t)fft->threads *(BAND / 2 + 1) * fft->nx);
    bool made = fft->half && fft->scratch;
    for (size_t way = 0; made && way < 2; way++) { /* FFTW_ESTIMATE gives the same bits in every run */
        const int sign = way ? FFTW_BACKWARD : FFTW_FORWARD;
        fft->row[way] =
            fftw_plan_dft_1d((int)fft->nx, fft->scratch, fft->scratch + fft->nx, sign, FFTW_ESTIMATE);
        fft->column[way] =
            fftw_plan_dft_1d((int)fft->ny, fft->half, fft->half + fft->line, sign, FFTW_ESTIMATE);
        made = fft->row[way] && fft->column[way];
    }
    if (made) return fft;
    emarch_plane_fft_destroy(fft);
    return NULL;
}

void emarch_plane_fft_destroy(emarch_plane_fft *fft)
{
    if (!fft) return;
    for (size_t way = 0; way < 2; way++) {
        if (fft->row[way]) fftw_destroy_plan(fft->row[way]);
        if (fft->column[way]) fftw_destroy_plan(fft->column[way]);
    }
    free(fft->half);
    free(fft->scratch);
    free(fft);
}

static double complex *own_scratch(const emarch_plane_fft *fft)
{
    return fft->scratch + (size_t)omp_get_thread_num() * (BAND / 2 + 1) * fft->nx;
}

/* With Z the transform of a + i b: A_k = (Z_k + conj(Z_-k)) / 2, and B_k = (Z_k - conj(Z_-k)) / 2i. */
EMARCH_VECTORISED static void analyse_band(const emarch_plane_fft *fft, const double *values, size_t top)
{
    const size_t nx = fft->nx;
    double complex *rows = own_scratch(fft), *packed = rows + BAND / 2 * nx;
    for (size_t pair = 0; pair < BAND / 2; pair++) {
        const double *a = values + (top + 2 * pair) * nx;
        double *restrict z = (double *)packed;
        for (size_t i = 0; i < nx; i++) {
            z[2 * i] = a[i] / 2;
            z[2 * i + 1] = a[nx + i] / 2;
        }
        fftw_execute_dft(fft->row[0], packed, rows + pair * nx);
    }
    for (size_t k = 0; k < fft->kept; k++)
        for (size_t pair = 0; pair < BAND / 2; pair++) {
            const double complex here = rows[pair * nx + k], there = rows[pair * nx + (k ? nx - k : 0)];
            double complex *to = fft->half + k * fft->line + top + 2 * pair;
            to[0] = CMPLX(creal(here) + creal(there), cimag(here) - cimag(there));
            to[1] = CMPLX(cimag(here) + cimag(there), creal(there) - creal(here));
        }
}

EMARCH_VECTORISED static void synthesise_band(const emarch_plane_fft *fft, size_t top, double *values)
{
    const size_t nx = fft->nx, kept = fft->kept;
    double complex *rows = own_scratch(fft), *packed = rows + BAND / 2 * nx;
    for (size_t k = 0; k < kept; k++)
        for (size_t pair = 0; pair < BAND / 2; pair++) {
            const double complex *from = fft->half + k * fft->line + top + 2 * pair, a = from[0], b = from[1];
            if (k == 0 || 2 * k == nx) {
                rows[pair * nx + k] = CMPLX(creal(a), creal(b));
                continue;
            }
            rows[pair * nx + k] = CMPLX(creal(a) - cimag(b), cimag(a) + creal(b));
            rows[pair * nx + nx - k] = CMPLX(creal(a) + cimag(b), creal(b) - cimag(a));
        }
    for (size_t pair = 0; pair < BAND / 2; pair++) {
        if (2 * kept <= nx) memset(rows + pair * nx + kept, 0, (nx + 1 - 2 * kept) * sizeof *rows);
        fftw_execute_dft(fft->row[1], rows + pair * nx, packed);
        double *restrict a = values + (top + 2 * pair) * nx, *restrict b = a + nx;
        const double *z = (const double *)packed;
        for (size_t i = 0; i < nx; i++) {
            a[i] = z[2 * i];
            b[i] = z[2 * i + 1];
        }
    }
}

static void analyse(const emarch_plane_fft *fft, const double *values, double complex *spectrum)
{
#pragma omp for
    for (size_t top = 0; top < fft->ny; top += BAND)
        analyse_band(fft, values, top);
#pragma omp for nowait
    for (size_t k = 0; k < fft->kept; k++)
        fftw_execute_dft(fft->column[0], fft->half + k * fft->line, spectrum + k * fft->ny);
}

static void synthesise(const emarch_plane_fft *fft, const double complex *spectrum, double *values)
{
#pragma omp for
    for (size_t k = 0; k < fft->kept; k++) /* out of place, FFTW keeps its input */
        fftw_execute_dft(fft->column[1], (double complex *)spectrum + k * fft->ny, fft->half + k * fft->line);
#pragma omp for nowait
    for (size_t top = 0; top < fft->ny; top += BAND)
        synthesise_band(fft, top, values);
}

static bool is_worth_threads(const emarch_plane_fft *fft)
{
    return fft->nx * fft->ny > WORTH_THREADS && omp_get_max_threads() <= fft->threads;
}

void emarch_plane_analyse(emarch_plane_fft *fft, const double *values, double complex *spectrum)
{
    EMARCH_IN_TEAM(is_worth_threads(fft), analyse(fft, values, spectrum));
}

void emarch_plane_synthesise(emarch_plane_fft *fft, const double complex *spectrum, double *values)
{
    EMARCH_IN_TEAM(is_worth_threads(fft), synthesise(fft, spectrum, values));
}
