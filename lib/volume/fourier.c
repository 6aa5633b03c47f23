/* Rows are antiperiodic. Then a real row of 2 n values is one complex FFT of n,
 *
 *   X_k = sum_(m<n) (x_m + i x_(m+n)) e^(i pi m / 2n) e^(2 pi i k m / n),   at the angle (4 k + 1) pi / 2n,
 *
 * and no wavenumber is zero, so the mean of f needs no care at tiny alpha. The constant that w has beyond its
 * reach is taken off before, and put back after. */
#include "volume/fourier.h"

#include "base/arrays.h"
#include "base/team.h"
#include "volume/columns.h"
#include <complex.h>
#include <fftw3.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct emarch_fourier {
    emarch_fourier_options options;
    size_t nx, ny;
    double spacing;
    int threads;
    double *cosine, *sine;    /* [nx / 2] */
    emarch_column_plan *plan; /* [nx / CHUNK] */
    double *f, *sources;      /* a flow's, with their rows transformed; v holds w's */
    double *pressure;         /* likewise, but [nx / CHUNK][ny][CHUNK] */
    double *scratch;
    size_t scratch_size; /* for each thread: two rows, then the columns' work */
    fftw_plan forward, backward;
};

static double *own_scratch(const emarch_fourier *fourier)
{
    return fourier->scratch + (size_t)omp_get_thread_num() * fourier->scratch_size;
}

/* With s = 2 - z - 1/z, the operator is mu + sum_k 2 (k - 1)!^2 / (2 k)! s^k. Each root in s gives a root z
 * in the unit disc, and their product of (1 - z shift) is the one-sided stencil. */
static bool factorise(double mu, size_t column, emarch_recursion *recursion)
{
    enum { N = DIFFERENCE_RADIUS };
    static const double series[N + 1] = {0, 1, 1.0 / 12, 1.0 / 90, 1.0 / 560, 1.0 / 3150, 1.0 / 16632};
    double companion[N][N] = {{0}}, real[N], imaginary[N], work[16 * N];
    for (size_t k = 0; k < N; k++) {
        companion[k][0] = -(k + 1 < N ? series[N - 1 - k] : mu) / series[N];
        if (k + 1 < N) companion[k][k + 1] = 1;
    }
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', N, companion[0], N, real, imaginary, NULL, 1, NULL, 1,
                           work, 16 * N) != 0)
        return false;
    double complex stencil[N + 1] = {1};
    for (size_t r = 0; r < N; r++) {
        double complex s = CMPLX(real[r], imaginary[r]);
        for (int round = 0; cabs(s) < 0.01 && round < 8;
             round++) /* a small root, to full relative accuracy */
            s = -mu /
                (1 + s * (series[2] + s * (series[3] + s * (series[4] + s * (series[5] + s * series[6])))));
        const double complex root = csqrt(s * (s - 4));
        const double complex z = 2 / (cabs(2 - s + root) > cabs(2 - s - root) ? 2 - s + root : 2 - s - root);
        for (size_t k = r + 1; k > 0; k--)
            stencil[k] -= z * stencil[k - 1];
    }
    long double sum = 1;
    for (size_t k = 0; k < N; k++) {
        recursion->feedback[k][column] = recursion->feedback[k][column + 1] = -creal(stencil[k + 1]);
        sum += creal(stencil[k + 1]);
    }
    recursion->gain[column] = recursion->gain[column + 1] =
        (double)(sum * sum / mu); /* exact for constants */
    return true;
}

static bool plan_columns(emarch_fourier *fourier)
{
    const size_t nx = fourier->nx;
    const double alpha = fourier->options.alpha * fourier->spacing;
    bool planned = true;
    for (size_t k = 0; planned && k < nx / 2; k++) {
        emarch_column_plan *plan = &fourier->plan[2 * k / CHUNK];
        const size_t column = 2 * k % CHUNK;
        const double angle = M_PI * ((double)(4 * k + 1) - (4 * k < nx ? 0 : 2 * (double)nx)) / (double)nx;
        const double second = emarch_second_symbol(angle);
        fourier->cosine[k] = cos(M_PI * (double)k / (double)nx);
        fourier->sine[k] = sin(M_PI * (double)k / (double)nx);
        plan->second[column] = plan->second[column + 1] = second;
        plan->first[column] = emarch_first_symbol(angle);
        plan->first[column + 1] = -plan->first[column];
        planned = factorise(alpha * alpha + second, column, &plan->damped) &&
                  (!fourier->options.flow || factorise(second, column, &plan->undamped));
    }
    return planned;
}

/* FFTW_ESTIMATE gives the same plans, and so the same bits, in every run. */
static bool allocate(emarch_fourier *fourier)
{
    const emarch_fourier_options *options = &fourier->options;
    const size_t nx = fourier->nx, size = options->flow ? nx * fourier->ny : 0;
    fourier->cosine = EMARCH_NEW(double, nx / 2);
    fourier->sine = EMARCH_NEW(double, nx / 2);
    fourier->plan = EMARCH_NEW(emarch_column_plan, nx / CHUNK);
    fourier->f = EMARCH_NEW(double, options->forced ? 2 * size : 0);
    fourier->sources = EMARCH_NEW(double, options->has_sources ? size : 0);
    fourier->pressure = EMARCH_NEW(double, size);
    fourier->scratch_size = 2 * nx + COLUMN_BUFFERS * (fourier->ny + 2 * COLUMN_MARGIN) * CHUNK;
    fourier->scratch = EMARCH_NEW(double, (size_t)fourier->threads * fourier->scratch_size);
    if (!fourier->cosine || !fourier->sine || !fourier->plan || !fourier->f || !fourier->sources ||
        !fourier->pressure || !fourier->scratch)
        return false;
    fftw_complex *from = (fftw_complex *)fourier->scratch, *to = from + nx / 2;
    fourier->forward = fftw_plan_dft_1d((int)nx / 2, from, to, FFTW_BACKWARD, FFTW_ESTIMATE);
    fourier->backward = fftw_plan_dft_1d((int)nx / 2, from, to, FFTW_FORWARD, FFTW_ESTIMATE);
    return fourier->forward && fourier->backward;
}

emarch_status emarch_fourier_create(const emarch_lattice *lattice, const emarch_fourier_options *options,
                                    emarch_fourier **fourier, emarch_error *error)
{
    emarch_fourier *made = *fourier = EMARCH_NEW(emarch_fourier, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    *made = (emarch_fourier){.options = *options,
                             .nx = lattice->side[0],
                             .ny = lattice->side[1],
                             .spacing = lattice->spacing,
                             .threads = omp_get_max_threads()};
    const bool allocated = allocate(made);
    if (allocated && plan_columns(made)) return EMARCH_OK;
    emarch_fourier_destroy(made);
    *fourier = NULL;
    return allocated ? EMARCH_FAIL(error, EMARCH_FAILED, "the difference operator has no factors")
                     : EMARCH_NO_MEMORY(error);
}

void emarch_fourier_destroy(emarch_fourier *fourier)
{
    if (!fourier) return;
    if (fourier->forward) fftw_destroy_plan(fourier->forward);
    if (fourier->backward) fftw_destroy_plan(fourier->backward);
    void *arrays[] = {fourier->cosine,  fourier->sine,     fourier->plan,   fourier->f,
                      fourier->sources, fourier->pressure, fourier->scratch};
    for (size_t k = 0; k < sizeof arrays / sizeof arrays[0]; k++)
        free(arrays[k]);
    free(fourier);
}

/* scale (box - offset) + other_scale other; `other` may be NULL. */
typedef struct {
    const double *box, *other;
    double scale, offset, other_scale;
} mixture;

EMARCH_VECTORISED static void transform_row(const emarch_fourier *fourier, size_t j, const mixture *of,
                                            double *spectrum)
{
    const size_t n = fourier->nx / 2;
    const double *x = of->box + j * 2 * n, *other = of->other ? of->other + j * 2 * n : x;
    const double *cosine = fourier->cosine, *sine = fourier->sine;
    const double scale = of->scale, offset = of->offset, other_scale = of->other ? of->other_scale : 0;
    double *restrict z = own_scratch(fourier);
    EMARCH_BEST(emarch_prefetch_to_write)(spectrum + j * 2 * n, 2 * n * sizeof *spectrum);
    for (size_t m = 0; m < n; m++) {
        const double left = scale * (x[m] - offset) + other_scale * other[m];
        const double right = scale * (x[m + n] - offset) + other_scale * other[m + n];
        z[2 * m] = cosine[m] * left - sine[m] * right;
        z[2 * m + 1] = sine[m] * left + cosine[m] * right;
    }
    fftw_execute_dft(fourier->forward, (fftw_complex *)z, (fftw_complex *)(spectrum + j * 2 * n));
}

/* x = scale times the row of this spectrum, plus the offset. The two may be one array. */
EMARCH_VECTORISED static void restore_row(const emarch_fourier *fourier, double *spectrum, double scale,
                                          double offset, double *x)
{
    const size_t n = fourier->nx / 2;
    const double *cosine = fourier->cosine, *sine = fourier->sine, *z = own_scratch(fourier);
    fftw_execute_dft(fourier->backward, (fftw_complex *)spectrum, (fftw_complex *)z);
    scale /= (double)n;
#pragma omp simd
    for (size_t m = 0; m < n; m++) {
        x[m] = offset + scale * (cosine[m] * z[2 * m] + sine[m] * z[2 * m + 1]);
        x[m + n] = offset + scale * (cosine[m] * z[2 * m + 1] - sine[m] * z[2 * m]);
    }
}

static void solve_columns(const emarch_fourier *fourier, size_t first, size_t stride, bool forced,
                          bool has_sources, double *v)
{
    const double square = pow(fourier->options.alpha * fourier->spacing, 2), keep = fourier->options.keep;
    emarch_columns_job job = {fourier->ny, fourier->nx, square, (1 - keep) * square, keep, .v = {v + first}};
    const emarch_column_plan *plan = &fourier->plan[first / CHUNK];
    double *work = own_scratch(fourier) + 2 * fourier->nx;
    if (!fourier->options.flow) {
        EMARCH_BEST(emarch_solve_scalar_columns)(plan, &job, work);
        return;
    }
    job.v[1] = v + stride + first;
    for (size_t c = 0; forced && c < 2; c++)
        job.f[c] = fourier->f + c * fourier->nx * fourier->ny + first;
    if (has_sources) job.sources = fourier->sources + first;
    job.pressure = fourier->pressure + first * fourier->ny;
    EMARCH_BEST(emarch_solve_flow_columns)(plan, &job, work);
}

/* The rows that a solve transforms, and where to. */
typedef struct {
    size_t count;
    mixture of[5];
    double *spectrum[5];
    bool forced, has_sources;
} row_inputs;

typedef struct {
    emarch_queue rows_in, columns, rows_out;
} solve_queues;

static void solve(const emarch_fourier *fourier, const row_inputs *inputs, solve_queues *queues,
                  size_t stride, const double *w, double *v)
{
    const size_t nx = fourier->nx, components = fourier->options.flow ? 2 : 1;
    EMARCH_FOR_ITEMS (j, &queues->rows_in)
        for (size_t k = 0; k < inputs->count; k++)
            transform_row(fourier, j, &inputs->of[k], inputs->spectrum[k]);
#pragma omp barrier
    EMARCH_FOR_BATCHES (chunk, &queues->columns)
        solve_columns(fourier, chunk.first, stride, inputs->forced, inputs->has_sources, v);
#pragma omp barrier
    EMARCH_FOR_ITEMS (j, &queues->rows_out)
        for (size_t c = 0; c < components; c++) {
            double *row = v + c * stride + j * nx;
            if (j + 1 < fourier->ny) EMARCH_BEST(emarch_prefetch_to_write)(row + nx, nx * sizeof *row);
            restore_row(fourier, row, 1, (1 - fourier->options.keep) * w[c * stride], row);
        }
}

static void add_input(row_inputs *inputs, mixture of, double *spectrum)
{
    inputs->of[inputs->count] = of;
    inputs->spectrum[inputs->count++] = spectrum;
}

void emarch_fourier_solve(emarch_fourier *fourier, size_t stride, const double *w, const double *f,
                          const double *s, double *v)
{
    const double h = fourier->spacing, square = pow(fourier->options.alpha * h, 2);
    row_inputs inputs = {.forced = f != NULL, .has_sources = s != NULL};
    if (!fourier->options.flow) add_input(&inputs, (mixture){w, f, square, w[0], h * h}, v);
    for (size_t c = 0; fourier->options.flow && c < 2; c++) {
        add_input(&inputs, (mixture){.box = w + c * stride, .scale = 1, .offset = w[c * stride]},
                  v + c * stride);
        if (f)
            add_input(&inputs, (mixture){.box = f + c * stride, .scale = h * h},
                      fourier->f + c * fourier->nx * fourier->ny);
    }
    if (s) add_input(&inputs, (mixture){.box = s, .scale = h}, fourier->sources);
    solve_queues queues;
    emarch_queue_fill(&queues.rows_in, fourier->ny, CHUNK);
    emarch_queue_fill(&queues.columns, fourier->nx, CHUNK);
    emarch_queue_fill(&queues.rows_out, fourier->ny, CHUNK);
    EMARCH_IN_TEAM(omp_get_max_threads() <= fourier->threads, solve(fourier, &inputs, &queues, stride, w, v));
}

static void restore_pressure(const emarch_fourier *fourier, emarch_queue *rows, double *p)
{
    const size_t nx = fourier->nx, ny = fourier->ny;
    EMARCH_FOR_BATCHES (band, rows) {
        const size_t top = band.first;
        for (size_t first = 0; first < nx; first += CHUNK) {
            const double *from = fourier->pressure + first * ny + top * CHUNK;
            if (first + 4 * CHUNK < nx) emarch_prefetch(from + 4 * CHUNK * ny, sizeof(double[CHUNK][CHUNK]));
            for (size_t j = 0; j < CHUNK; j++)
                memcpy(p + (top + j) * nx + first, from + j * CHUNK, sizeof(double[CHUNK]));
        }
        for (size_t j = top; j < top + CHUNK; j++)
            restore_row(fourier, p + j * nx, 1 / fourier->spacing, 0, p + j * nx);
    }
}

void emarch_fourier_pressure(emarch_fourier *fourier, double *p)
{
    emarch_queue rows;
    emarch_queue_fill(&rows, fourier->ny, CHUNK);
    EMARCH_IN_TEAM(omp_get_max_threads() <= fourier->threads, restore_pressure(fourier, &rows, p));
}
