/* Evaluates the radial functions for a batch of sources, and chooses between a kernel's two forms. */
#include "kernel.h"
#include "tables.h"

/* Both forms keep full precision from rho^2 = fit_from up to this rho. */
static const double small_to = 2;
/* Past this rho the Bessel terms are lost in the rounding of algebraic ones. */
static const double negligible_from = 42;

INLINE void rho_squared_range(const sources *s, double *squares, double *lowest, double *highest)
{
    double low = INFINITY, high = 0;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (int j = 0; j < (s->count & ~7); j++) {
        const double square = s->alpha * s->alpha * r_squared(s, j);
        squares[j] = square;
        low = least(square, low);
        high = most(square, high);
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
            const double inverse = 1 / r_squared(s, j);
            const double x = s->r.x[j] * inverse, y = -s->r.y[j] * inverse;
            w.pole[0].x[j] = x * s->ds[j];
            w.pole[0].y[j] = y * s->ds[j];
            w.pole[1].x[j] = (x - y) * (x + y) * s->ds[j];
            w.pole[1].y[j] = 2 * x * y * s->ds[j];
        }
    }
    small_form(kernel, s, squares, small_to * small_to, &w, out);
}

/* Where each rho^2 lies in the table of fits. Its leading bits name the interval. */
typedef struct {
    uint64_t interval[BATCH];
    double offset[BATCH], offset_squared[BATCH];
} places;

INLINE void find_places(int count, const double *squares, places *at)
{
    const unsigned shift = 52 - FIT_BITS;
    EACH (j, count) {
        const double inside = least(most(squares[j], fit_from), fit_to - 1e-9);
        const uint64_t leading = bits_of(inside) >> shift;
        at->interval[j] = leading - (bits_of(fit_from) >> shift);
        at->offset[j] = inside - from_bits((2 * leading + 1) << (shift - 1));
        at->offset_squared[j] = at->offset[j] * at->offset[j];
    }
}

/* Each source has its own coefficients, so the even and odd powers share a vector, not the sources. */
INLINE void evaluate_fit(const double (*fit)[FIT_TERMS], int count, const double *squares, const places *at,
                         double scale, double *values)
{
    typedef double duo __attribute__((vector_size(16), aligned(16), may_alias));
    _Alignas(32) double parts[2 * BATCH];
#pragma GCC unroll 2
    for (int j = 0; j < (count & ~7); j++) {
        const duo *coefficients = (const duo *)fit[at->interval[j]];
        duo sum = coefficients[FIT_TERMS / 2 - 1];
        for (int k = FIT_TERMS / 2 - 2; k >= 0; k--)
            sum = sum * at->offset_squared[j] + coefficients[k];
        *(duo *)&parts[2 * j] = sum;
    }
    EACH (j, count)
        values[j] = (parts[2 * j] + at->offset[j] * parts[2 * j + 1]) * (squares[j] < fit_to ? scale : 0);
}

INLINE void plain_large(const ksplit_kernel *kernel, const sources *s, const double *squares,
                        bool with_bessel, components out)
{
    large_terms f;
    if (with_bessel) {
        places at;
        find_places(s->count, squares, &at);
        if (kernel->uses_k0) evaluate_fit(fit_k0, s->count, squares, &at, 1, f.k0);
        if (kernel->uses_k1) evaluate_fit(fit_k1, s->count, squares, &at, s->alpha * s->alpha, f.c1);
    } else {
        EACH (j, s->count)
            f.k0[j] = f.c1[j] = 0;
    }
    kernel->large(s, &f, out);
}

VECTORISED void ksplit_kernel_plain(const ksplit_kernel *kernel, const sources *s, double cutoff,
                                    components out)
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
        if (lowest >= fit_from) return;
        components small;
        plain_small(kernel, s, squares, small);
        for (int c = 0; c < count; c++)
            EACH (j, s->count) {
                const double below = small[c][j], above = out[c][j];
                out[c][j] = squares[j] < fit_from ? below : above;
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
        for (size_t j = 0; j + 4 <= count; j += 4)
            QUAD(&values[j]) = CONST_QUAD(&first[j]);
        for (size_t j = count / 4 * 4; j < count; j++)
            values[j] = first[j];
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

void ksplit_kernel_values(const ksplit_kernel *kernel, double alpha, const ksplit_target *target,
                          size_t count, const double *points, const double *normals, double *values)
{
    ksplit_kernel_sweep(kernel, alpha, kernel->screened ? sqrt(fit_to) : negligible_from, target,
                        &(source_arrays){count, points, normals, NULL}, values);
}
