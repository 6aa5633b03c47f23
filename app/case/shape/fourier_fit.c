/* Fitting a Fourier series to points whose parameters are unknown.
 *
 * Gauss-Newton minimises the distances along the normals, and each point's parameter follows its foot on the
 * curve. That leaves the curve almost free to slide along itself, so sliding is damped, as in Levenberg and
 * Marquardt's method. An ellipse or a starfish is then found to round-off, however it was sampled. */
#include "case/shape/fourier_series.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_MODES = 20, MOST_UNKNOWNS = 4 * MOST_MODES + 2, SEARCH_POINTS = 128, POLISH_POINTS = 1024 };

typedef struct {
    const point_outline *outline;
    size_t count;           /* of the points in use, which are spread evenly over the outline's */
    double *s, *trial_s;    /* [count] */
    double *matrix, *right; /* [unknowns][2 count] and [2 count] */
    wall_shape *shape, *trial;
} series_search;

static size_t point_index(const series_search *search, size_t i)
{
    return i * search->outline->count / search->count;
}

/* Adds the least-squares correction to the shape, in `trial`. Sliding has the weight `damping`. */
static bool correct(series_search *search, double damping, bool has_tangents)
{
    const fourier_series *series = search->shape->data;
    const size_t terms = 2 * series->modes + 1, rows = 2 * search->count;
    for (size_t i = 0; i < search->count; i++) {
        const size_t at = point_index(search, i);
        const shape_sample foot = search->shape->trace(series, search->s[i]);
        const double complex tangent = has_tangents ? foot.derivative / magnitude(foot.derivative) : 1;
        const double complex local = conj(tangent) / search->outline->noise[at], turn = unit_at(search->s[i]);
        const double complex miss = (search->outline->points[at] - foot.point) * local;
        search->right[i] = cimag(miss);
        search->right[search->count + i] = has_tangents ? 0 : creal(miss);
        double complex wave = local * unit_at(-(double)series->modes * search->s[i]);
        for (size_t k = 0; k < terms; k++, wave *= turn) {
            double *real = search->matrix + 2 * k * rows + i, *imaginary = real + rows;
            real[0] = cimag(wave);
            imaginary[0] = creal(wave);
            real[search->count] = damping * creal(wave);
            imaginary[search->count] = -damping * cimag(wave);
        }
    }
    if (LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', (int)rows, 2 * (int)terms, 1, search->matrix, (int)rows,
                      search->right, (int)rows))
        return false;
    fourier_series *trial = search->trial->data;
    for (size_t k = 0; k < terms; k++)
        trial->terms[k] = series->terms[k] + point_at(search->right[2 * k], search->right[2 * k + 1]);
    return true;
}

/* The trial's root-mean-square distance, in units of the noise; infinite if the points lose their order. */
static double trial_misfit(series_search *search)
{
    double sum = 0, swept = 0;
    for (size_t i = 0; i < search->count; i++) {
        const size_t at = point_index(search, i);
        search->trial_s[i] = search->s[i];
        const double complex target = search->outline->points[at];
        const double miss =
            magnitude(target - shape_project(search->trial, target, &search->trial_s[i]).point);
        sum += miss * miss / (search->outline->noise[at] * search->outline->noise[at]);
    }
    for (size_t i = 0; i < search->count; i++) {
        const double step = search->trial_s[(i + 1) % search->count] - search->trial_s[i];
        swept += step < 0 ? step + 2 * M_PI : step;
    }
    return swept < 3 * M_PI && isfinite(sum) ? sqrt(sum / (double)search->count) : INFINITY;
}

static void accept_trial(series_search *search)
{
    memcpy(search->shape->data, search->trial->data, search->shape->size);
    memcpy(search->s, search->trial_s, search->count * sizeof *search->s);
}

/* Improves the shape until it stalls, and returns its misfit. */
static double descend(series_search *search, double misfit, double damping)
{
    int stalls = 0;
    for (int iteration = 0; iteration < 80 && stalls < (misfit < 1 ? 2 : 5) && isfinite(misfit);
         iteration++) {
        const double next = correct(search, damping, true) ? trial_misfit(search) : INFINITY;
        stalls = next < 0.9 * misfit ? 0 : stalls + 1;
        damping = next < misfit ? fmax(damping / 5, 1e-10) : damping * 4;
        if (next >= misfit) continue;
        accept_trial(search);
        misfit = next;
    }
    return misfit;
}

/* Fits from the given parameters of the outline's points. */
static double fit_from(series_search *search, const double *guess)
{
    fourier_series *series = search->shape->data;
    const size_t wanted = SEARCH_POINTS + 6 * series->modes;
    search->count = search->outline->count < wanted ? search->outline->count : wanted;
    for (size_t i = 0; i < search->count; i++)
        search->s[i] = guess[point_index(search, i)];
    memset(series->terms, 0, (2 * series->modes + 1) * sizeof *series->terms);
    if (!correct(search, 1, false)) return INFINITY;
    const double misfit = trial_misfit(search);
    accept_trial(search);
    return descend(search, misfit, 0.2);
}

/* Finds all the points' parameters, and returns the largest distance in units of the noise. */
static double follow_all(const series_search *search, double *parameters)
{
    const point_outline *outline = search->outline;
    double s = search->s[0], worst = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const double miss = shape_follow(search->shape, outline->points[i ? i - 1 : 0], outline->points[i],
                                         OUTLINE_STRIDE, &s);
        if (!(miss <= worst * outline->noise[i])) worst = isnan(miss) ? INFINITY : miss / outline->noise[i];
        parameters[i] = s;
    }
    return worst;
}

/* Refits to more of the points, which averages their noise, and then judges by all of them. */
static bool polish(series_search *search, double *parameters)
{
    if (search->count < search->outline->count) {
        if (follow_all(search, parameters) > 10) return false;
        search->count = search->outline->count < POLISH_POINTS ? search->outline->count : POLISH_POINTS;
        for (size_t i = 0; i < search->count; i++)
            search->s[i] = parameters[point_index(search, i)];
        memcpy(search->trial->data, search->shape->data, search->shape->size);
        descend(search, trial_misfit(search), 1e-2);
    }
    return follow_all(search, parameters) <= 1.25 && fourier_series_is_regular(search->shape);
}

static wall_shape *start_at(wall_shape *shape, double s)
{
    fourier_series *series = shape->data;
    for (size_t k = 0; k <= 2 * series->modes; k++)
        series->terms[k] *= unit_at(((double)k - (double)series->modes) * s);
    return shape;
}

/* Two guesses at the parameters: by chord length, and by the angle about the centroid once the outline is
 * stretched to be round. Returns how many are of use: the angle may turn back. */
static size_t guess_parameters(const point_outline *outline, double *by_length, double *by_angle)
{
    const size_t count = outline->count;
    double length = 0, area = 0;
    double complex moment = 0;
    for (size_t i = 0; i < count; i++) {
        const double complex a = outline->points[i], b = outline->points[(i + 1) % count];
        by_length[i] = length;
        length += magnitude(b - a);
        area += cimag(conj(a) * b);
        moment += (a + b) * cimag(conj(a) * b);
    }
    const double complex centroid = moment / (3 * area);
    double spread = 0;
    double complex skew = 0; /* the area's second moments, of |z|^2 and of z^2 */
    for (size_t i = 0; i < count; i++) {
        const double complex a = outline->points[i] - centroid,
                             b = outline->points[(i + 1) % count] - centroid;
        by_length[i] *= 2 * M_PI / length;
        spread += (dot(a, a) + dot(a, b) + dot(b, b)) * cimag(conj(a) * b);
        skew += (a * a + a * b + b * b) * cimag(conj(a) * b);
    }
    const double complex ratio = skew / spread, shear = ratio / (1 + sqrt(1 - dot(ratio, ratio)));
    double complex previous = 0;
    for (size_t i = 0; i < count; i++) {
        const double complex z = outline->points[i] - centroid, rounded = z - shear * conj(z);
        const double step = i ? copysign(1, area) * turning(previous, rounded) : 0;
        by_angle[i] = i ? by_angle[i - 1] + step : 0;
        if (!(step >= 0 && by_angle[i] < 2 * M_PI)) return 1;
        previous = rounded;
    }
    return 2;
}

wall_shape *fourier_series_fit(memory_pool *scratch, const point_outline *outline)
{
    const size_t count = outline->count, most = count < POLISH_POINTS ? count : POLISH_POINTS;
    double *guesses = pool_take(scratch, 3 * count, sizeof(double));
    series_search search = {.outline = outline,
                            .s = pool_take(scratch, most, sizeof(double)),
                            .trial_s = pool_take(scratch, most, sizeof(double)),
                            .matrix = pool_take(scratch, 2 * most * MOST_UNKNOWNS, sizeof(double)),
                            .right = pool_take(scratch, 2 * most, sizeof(double))};
    if (scratch->exhausted) return NULL;
    double *parameters = guesses + 2 * count;
    const size_t guess_count = guess_parameters(outline, guesses, guesses + count);
    /* A series has 4 modes + 1 freedoms, and proves nothing unless the points are clearly more. */
    for (size_t modes = 1; modes <= MOST_MODES && 5 * modes + 1 <= count; modes += 1 + modes / 8) {
        search.shape = fourier_series_create(scratch, modes);
        search.trial = fourier_series_create(scratch, modes);
        if (!search.shape || !search.trial) return NULL;
        for (size_t g = guess_count; g--;)
            if (fit_from(&search, guesses + g * count) < 1 && polish(&search, parameters))
                return start_at(search.shape, parameters[0]);
    }
    return NULL;
}
