/* Evaluates the radial functions for a batch of sources, and chooses between a kernel's two forms. */
#include "kernel.h"
#include "tables.h"

/* Both forms keep full precision between these values of rho. */
static const double large_from = 1.5, small_to = 2;
/* Past the first rho the Bessel terms are lost in the rounding of algebraic ones; past the second they
 * are about to underflow. */
static const double negligible_from = 42, zero_from = 700;

INLINE double rho_squared(const sources *s, int j)
{
    return s->alpha * s->alpha * (s->r.x[j] * s->r.x[j] + s->r.y[j] * s->r.y[j]);
}

INLINE void rho_squared_range(const sources *s, double *squares, double *lowest, double *highest)
{
    double low = INFINITY, high = 0;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (int j = 0; j < (s->count & ~7); j++) {
        squares[j] = rho_squared(s, j);
        low = least(low, squares[j]);
        high = most(high, squares[j]);
    }
    *lowest = low;
    *highest = high;
}

INLINE void sum_series(const sources *s, const double *squares, int m, int count, small_terms *w)
{
    EACH (j, s->count)
        w->e[m][j] = polynomial(series_s[m], count, squares[j]) * s->ds[j] -
                     polynomial(series_i[m], count, squares[j]) * w->log[j];
}

/* Each count of terms is a constant, so that its loop unrolls. */
INLINE void small_form(const ksplit_kernel *kernel, const sources *s, const double *squares, double highest,
                       small_terms *w, components out)
{
    for (int m = kernel->series[0]; m < kernel->series[1]; m++) {
        if (highest <= 2 * 2)
            sum_series(s, squares, m, 12, w);
        else if (highest <= 7 * 7)
            sum_series(s, squares, m, 20, w);
        else
            sum_series(s, squares, m, SERIES_TERMS, w);
    }
    kernel->small(s, w, out);
}

VECTORISED void ksplit_kernel_split(const ksplit_kernel *kernel, const sources *s, small_terms *terms,
                                    components out)
{
    double squares[BATCH], lowest = 0, highest = 0;
    rho_squared_range(s, squares, &lowest, &highest);
    small_form(kernel, s, squares, highest, terms, out);
}

INLINE void plain_small(const ksplit_kernel *kernel, const sources *s, const double *squares, components out)
{
    small_terms w;
    EACH (j, s->count)
        w.log[j] = 0.5 * vector_log(squares[j]) * s->ds[j];
    if (kernel->poles > 0) {
        EACH (j, s->count) {
            const double inverse = 1 / (s->r.x[j] * s->r.x[j] + s->r.y[j] * s->r.y[j]);
            const double x = s->r.x[j] * inverse, y = -s->r.y[j] * inverse;
            w.pole[0].x[j] = x * s->ds[j];
            w.pole[0].y[j] = y * s->ds[j];
            w.pole[1].x[j] = (x - y) * (x + y) * s->ds[j];
            w.pole[1].y[j] = 2 * x * y * s->ds[j];
        }
    }
    small_form(kernel, s, squares, small_to * small_to, &w, out);
}

INLINE void plain_large(const ksplit_kernel *kernel, const sources *s, const double *squares, bool with_bessel,
                        components out)
{
    large_terms f;
    double rho[BATCH], root[BATCH], envelope[BATCH];
    EACH (j, s->count) {
        rho[j] = sqrt(squares[j]);
        root[j] = 1 / rho[j];
        f.inverse[j] = s->alpha * root[j];
        f.k[0][j] = f.k[1][j] = 0;
    }
    if (with_bessel) {
        EACH (j, s->count) {
            root[j] = sqrt(root[j]);
            envelope[j] = vector_exp(-least(rho[j], zero_from)) * (rho[j] > zero_from ? 0 : root[j]);
        }
        for (int m = kernel->bessel[0]; m < kernel->bessel[1]; m++)
            EACH (j, s->count)
                f.k[m][j] = envelope[j] * polynomial(fit_k[m], FIT_TERMS, root[j] - fit_centre);
    }
    kernel->large(s, &f, out);
}

VECTORISED void ksplit_kernel_plain(const ksplit_kernel *kernel, const sources *s, double cutoff, components out)
{
    const int count = kernel->rows * kernel->columns;
    double squares[BATCH], lowest = 0, highest = 0;
    rho_squared_range(s, squares, &lowest, &highest);
    const bool with_bessel = !(lowest > cutoff * cutoff);
    if (!kernel->large || highest <= small_to * small_to) {
        plain_small(kernel, s, squares, out);
    } else if (kernel->screened && !with_bessel) {
        memset(out, 0, (size_t)count * sizeof out[0]);
    } else {
        plain_large(kernel, s, squares, with_bessel, out);
        if (lowest >= large_from * large_from) return;
        components small;
        plain_small(kernel, s, squares, small);
        for (int c = 0; c < count; c++)
            EACH (j, s->count) {
                const double below = small[c][j], above = out[c][j];
                out[c][j] = squares[j] < large_from * large_from ? below : above;
            }
    }
}

/* Fills a batch with `count` sources, and pads it with copies of the last. */
INLINE void gather(const source_arrays *from, size_t first, size_t count, const double x[2], sources *s)
{
    const double *points = from->points + 2 * first;
    s->count = (int)((count + 7) / 8 * 8);
#pragma omp simd
    for (size_t j = 0; j < count; j++) {
        s->r.x[j] = points[2 * j] - x[0];
        s->r.y[j] = points[2 * j + 1] - x[1];
        s->normal.x[j] = s->normal.y[j] = 0;
        s->ds[j] = 1 / (2 * PI);
    }
    if (from->normals) {
        const double *normals = from->normals + 2 * first;
#pragma omp simd
        for (size_t j = 0; j < count; j++) {
            s->normal.x[j] = normals[2 * j];
            s->normal.y[j] = normals[2 * j + 1];
        }
    }
    for (size_t j = 0; from->lengths && j < count; j++)
        s->ds[j] *= from->lengths[first + j];
    for (int j = (int)count; j < s->count; j++) {
        set_element(&s->r, j, element(&s->r, j - 1));
        set_element(&s->normal, j, 0);
        s->ds[j] = 0;
    }
}

INLINE void scatter(const double *first, const double *second, size_t count, double *restrict values)
{
    if (!second) {
        memcpy(values, first, count * sizeof *values);
        return;
    }
#pragma omp simd
    for (size_t j = 0; j < count; j++) {
        values[2 * j] = first[j];
        values[2 * j + 1] = second[j];
    }
}

VECTORISED void ksplit_kernel_sweep(const ksplit_kernel *kernel, double alpha, double cutoff,
                                    const ksplit_target *target, const source_arrays *from, double *values)
{
    const size_t rows = (size_t)kernel->rows, columns = (size_t)kernel->columns;
    sources s;
    s.alpha = alpha;
    s.target_normal = pair(target->normal[0], target->normal[1]);
    for (size_t first = 0; first < from->count; first += BATCH) {
        const size_t count = from->count - first < BATCH ? from->count - first : BATCH;
        components out;
        gather(from, first, count, target->point, &s);
        ksplit_kernel_plain(kernel, &s, cutoff, out);
        for (size_t row = 0; row < rows; row++)
            scatter(out[row * columns], columns == 2 ? out[2 * row + 1] : NULL, count,
                    &values[(row * from->count + first) * columns]);
    }
}

void ksplit_kernel_values(const ksplit_kernel *kernel, double alpha, const ksplit_target *target, size_t count,
                          const double *points, const double *normals, double *values)
{
    ksplit_kernel_sweep(kernel, alpha, kernel->screened ? zero_from : negligible_from, target,
                        &(source_arrays){count, points, normals, NULL}, values);
}
