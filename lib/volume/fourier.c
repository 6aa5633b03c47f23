/* The 2D transform is done as rows, then bundles of columns. A bundle is transformed, solved and
 * transformed back while it is in cache, and threads share out bundles without changing a bit. */
#include "volume/fourier.h"

#include "base/arrays.h"
#include "base/simd.h"
#include "volume/differences.h"
#include <fftw3.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { BUNDLE = 4, MAX_INPUTS = 4 }; /* columns a bundle; components of w and f */

struct emarch_fourier {
    emarch_fourier_options options;
    size_t nx, ny, bundles, components;
    int threads;
    bool drops_mean;
    double *first[2], *second[2]; /* symbols by axis; in y, each twice: for real and imaginary part */
    double *spectrum[MAX_INPUTS]; /* [bundles][ny][BUNDLE] complex: rows transformed, columns not */
    double *pressure;             /* [bundles][BUNDLE][ny] complex: both transformed */
    double *scratch;
    size_t scratch_size; /* for each thread */
    fftw_plan row_forward, row_backward, column_forward, column_backward;
};

static size_t bundle_size(const emarch_fourier *fourier)
{
    return (size_t)2 * BUNDLE * fourier->ny;
}

static double *own_scratch(const emarch_fourier *fourier)
{
    return fourier->scratch + (size_t)omp_get_thread_num() * fourier->scratch_size;
}

static bool make_symbols(emarch_fourier *fourier, double spacing)
{
    for (size_t a = 0; a < 2; a++) {
        const size_t side = a ? fourier->ny : fourier->nx, copies = a + 1;
        fourier->first[a] = EMARCH_NEW(double, side *copies);
        fourier->second[a] = EMARCH_NEW(double, side *copies);
        if (!fourier->first[a] || !fourier->second[a]) return false;
        for (size_t k = 0; k < side * copies; k++) {
            const size_t mode = k / copies;
            const double angle =
                2 * M_PI * (2 * mode <= side ? (double)mode : -(double)(side - mode)) / (double)side;
            fourier->first[a][k] = 2 * mode == side ? 0 : emarch_first_symbol(angle) / spacing;
            fourier->second[a][k] = emarch_second_symbol(angle) / (spacing * spacing);
        }
    }
    return true;
}

/* FFTW_ESTIMATE gives the same plans, and so the same bits, in every run. */
static bool make_plans(emarch_fourier *fourier)
{
    const int nx = (int)fourier->nx, ny = (int)fourier->ny;
    fftw_complex *bundle = (fftw_complex *)fourier->spectrum[0], *scratch = (fftw_complex *)fourier->scratch;
    fourier->row_forward = fftw_plan_dft_r2c_1d(nx, fourier->spectrum[0], scratch, FFTW_ESTIMATE);
    fourier->row_backward = fftw_plan_dft_c2r_1d(nx, scratch, fourier->spectrum[0], FFTW_ESTIMATE);
    fourier->column_forward = fftw_plan_many_dft(1, &ny, BUNDLE, bundle, NULL, BUNDLE, 1, scratch, NULL, 1,
                                                 ny, FFTW_FORWARD, FFTW_ESTIMATE);
    fourier->column_backward = fftw_plan_many_dft(1, &ny, BUNDLE, scratch, NULL, 1, ny, bundle, NULL, BUNDLE,
                                                  1, FFTW_BACKWARD, FFTW_ESTIMATE);
    return fourier->row_forward && fourier->row_backward && fourier->column_forward &&
           fourier->column_backward;
}

static bool allocate(emarch_fourier *fourier)
{
    const size_t inputs = fourier->components * (fourier->options.forced ? 2 : 1);
    const size_t size = fourier->bundles * bundle_size(fourier);
    for (size_t k = 0; k < inputs; k++) {
        fourier->spectrum[k] = EMARCH_NEW(double, size);
        if (!fourier->spectrum[k]) return false;
    }
    fourier->pressure = EMARCH_NEW(double, fourier->options.flow ? size : 0);
    fourier->scratch_size = MAX_INPUTS * bundle_size(fourier) + fourier->bundles * 2 * BUNDLE;
    fourier->scratch = EMARCH_NEW(double, (size_t)fourier->threads * fourier->scratch_size);
    return fourier->pressure && fourier->scratch;
}

emarch_status emarch_fourier_create(const emarch_lattice *lattice, const emarch_fourier_options *options,
                                    emarch_fourier **fourier, emarch_error *error)
{
    emarch_fourier *made = *fourier = EMARCH_NEW(emarch_fourier, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    const double height = (double)lattice->side[1] * lattice->spacing;
    *made = (emarch_fourier){.options = *options,
                             .nx = lattice->side[0],
                             .ny = lattice->side[1],
                             .bundles = lattice->side[0] / 2 / BUNDLE + 1,
                             .components = options->flow ? 2 : 1,
                             .threads = omp_get_max_threads(),
                             .drops_mean = options->alpha * height < 1};
    if (allocate(made) && make_symbols(made, lattice->spacing) && make_plans(made)) return EMARCH_OK;
    emarch_fourier_destroy(made);
    *fourier = NULL;
    return EMARCH_NO_MEMORY(error);
}

void emarch_fourier_destroy(emarch_fourier *fourier)
{
    if (!fourier) return;
    const fftw_plan plans[] = {fourier->row_forward, fourier->row_backward, fourier->column_forward,
                               fourier->column_backward};
    for (size_t k = 0; k < 4; k++)
        if (plans[k]) fftw_destroy_plan(plans[k]);
    for (size_t k = 0; k < MAX_INPUTS; k++)
        free(fourier->spectrum[k]);
    for (size_t a = 0; a < 2; a++) {
        free(fourier->first[a]);
        free(fourier->second[a]);
    }
    free(fourier->pressure);
    free(fourier->scratch);
    free(fourier);
}

static void transform_row(const emarch_fourier *fourier, size_t j, const double *box, double *spectrum)
{
    double *row = own_scratch(fourier);
    memset(row + fourier->nx, 0, sizeof(double[2 * BUNDLE]));
    fftw_execute_dft_r2c(fourier->row_forward, (double *)box + j * fourier->nx, (fftw_complex *)row);
    for (size_t b = 0; b < fourier->bundles; b++)
        memcpy(spectrum + b * bundle_size(fourier) + j * 2 * BUNDLE, row + b * 2 * BUNDLE,
               sizeof(double[2 * BUNDLE]));
}

static void restore_row(const emarch_fourier *fourier, size_t j, const double *spectrum, double *box)
{
    double *row = own_scratch(fourier);
    for (size_t b = 0; b < fourier->bundles; b++)
        memcpy(row + b * 2 * BUNDLE, spectrum + b * bundle_size(fourier) + j * 2 * BUNDLE,
               sizeof(double[2 * BUNDLE]));
    fftw_execute_dft_c2r(fourier->row_backward, (fftw_complex *)row, box + j * fourier->nx);
}

/* Column kx of the spectrum. `column` holds the inputs a bundle apart, and gets v. */
EMARCH_VECTORISED static void solve_scalar(const emarch_fourier *fourier, size_t kx, bool forced,
                                           double *column)
{
    const double square = fourier->options.alpha * fourier->options.alpha;
    const double norm = 1 / (double)(fourier->nx * fourier->ny), shift = square + fourier->second[0][kx];
    const double *restrict second = fourier->second[1], *restrict f = column + bundle_size(fourier);
    for (size_t k = 0; k < 2 * fourier->ny; k++)
        column[k] = norm * (square * column[k] + (forced ? f[k] : 0)) / (shift + second[k]);
}

/* With r the right-hand side, g the gradient's symbol and lam that of -Laplace: i p = g.r / lam, and
 * v = (r - g i p) / (alpha^2 + lam). */
EMARCH_VECTORISED static void solve_flow(const emarch_fourier *fourier, size_t kx, bool forced,
                                         double *column, double *pressure)
{
    const size_t apart = bundle_size(fourier);
    const double square = fourier->options.alpha * fourier->options.alpha, keep = fourier->options.keep;
    const double norm = 1 / (double)(fourier->nx * fourier->ny), gx = fourier->first[0][kx];
    const double mass = (1 - keep) * square;
    for (size_t k = 0; k < 2 * fourier->ny; k += 4) {
        const vec4 gy = vec4_load(fourier->first[1] + k);
        vec4 lam = fourier->second[0][kx] + vec4_load(fourier->second[1] + k);
        const vec4 gain = mass - keep * lam, damping = square + lam;
        vec4 r1 = gain * vec4_load(column + k), r2 = gain * vec4_load(column + apart + k);
        if (forced) {
            r1 += vec4_load(column + 2 * apart + k);
            r2 += vec4_load(column + 3 * apart + k);
        }
        if (kx + k == 0) lam[0] = lam[1] = lam[2]; /* g = 0 here, so any value will do */
        const vec4 both = norm / (lam * damping), along = (gx * r1 + gy * r2) * both;
        vec4_store(column + k, r1 * lam * both - gx * along);
        vec4_store(column + apart + k, r2 * lam * both - gy * along);
        const vec4 ip = along * damping;
        vec4_store(pressure + k, (vec4){ip[1], -ip[0], ip[3], -ip[2]});
    }
}

static void solve_bundle(const emarch_fourier *fourier, size_t b, size_t inputs)
{
    const size_t size = bundle_size(fourier);
    const bool forced = inputs > fourier->components;
    double *scratch = own_scratch(fourier);
    for (size_t k = 0; k < inputs; k++) {
        double *columns = scratch + k * size;
        fftw_execute_dft(fourier->column_forward, (fftw_complex *)(fourier->spectrum[k] + b * size),
                         (fftw_complex *)columns);
        /* At tiny alpha the mean of f gives a constant, f / alpha^2, that swamps the solution. A line
         * source along the box's lowest row, far from the domain, cancels the mean. */
        if (b == 0 && fourier->drops_mean && k >= fourier->components)
            for (size_t ky = fourier->ny; ky-- > 0;)
                columns[2 * ky] -= columns[0];
    }
    for (size_t c = 0; c < BUNDLE; c++) {
        const size_t offset = c * 2 * fourier->ny;
        if (fourier->options.flow)
            solve_flow(fourier, b * BUNDLE + c, forced, scratch + offset,
                       fourier->pressure + b * size + offset);
        else
            solve_scalar(fourier, b * BUNDLE + c, forced, scratch + offset);
    }
    for (size_t k = 0; k < fourier->components; k++)
        fftw_execute_dft(fourier->column_backward, (fftw_complex *)(scratch + k * size),
                         (fftw_complex *)(fourier->spectrum[k] + b * size));
}

void emarch_fourier_solve(emarch_fourier *fourier, size_t stride, const double *w, const double *f, double *v)
{
    const size_t components = fourier->components, inputs = f ? 2 * components : components;
#pragma omp parallel num_threads(fourier->threads)
    {
        for (size_t k = 0; k < inputs; k++) {
            const double *box = (k < components ? w : f) + k % components * stride;
#pragma omp for nowait
            for (size_t j = 0; j < fourier->ny; j++)
                transform_row(fourier, j, box, fourier->spectrum[k]);
        }
#pragma omp barrier
#pragma omp for
        for (size_t b = 0; b < fourier->bundles; b++)
            solve_bundle(fourier, b, inputs);
        for (size_t k = 0; k < components; k++) {
#pragma omp for nowait
            for (size_t j = 0; j < fourier->ny; j++)
                restore_row(fourier, j, fourier->spectrum[k], v + k * stride);
        }
    }
}

void emarch_fourier_pressure(emarch_fourier *fourier, double *p)
{
    const size_t size = bundle_size(fourier);
#pragma omp parallel num_threads(fourier->threads)
    {
#pragma omp for
        for (size_t b = 0; b < fourier->bundles; b++)
            fftw_execute_dft(fourier->column_backward, (fftw_complex *)(fourier->pressure + b * size),
                             (fftw_complex *)(fourier->spectrum[0] + b * size));
#pragma omp for
        for (size_t j = 0; j < fourier->ny; j++)
            restore_row(fourier, j, fourier->spectrum[0], p);
    }
}
