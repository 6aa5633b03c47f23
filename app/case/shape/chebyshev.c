#include "case/shape/chebyshev.h"

enum { TEST_TERMS = 24, MOST_TERMS = 1536 };

/* z = the sum of terms[k] T_k(s / pi - 1) */
typedef struct {
    size_t count;
    double complex terms[];
} chebyshev_series;

/* Clenshaw's recurrence, and its derivative. */
static shape_sample sum_series(const double complex *terms, size_t count, double x)
{
    double complex now = 0, after = 0, slope = 0, slope_after = 0;
    for (size_t k = count - 1; k > 0; k--) {
        const double complex next = terms[k] + 2 * x * now - after,
                             next_slope = 2 * now + 2 * x * slope - slope_after;
        after = now;
        now = next;
        slope_after = slope;
        slope = next_slope;
    }
    return (shape_sample){terms[0] + (x * now - after), (now + x * slope - slope_after) / M_PI};
}

static shape_sample trace_series(const void *data, double s)
{
    const chebyshev_series *series = data;
    return sum_series(series->terms, series->count, s / M_PI - 1);
}

/* Interpolates at the zeros of T_count, which stay clear of the ends. Returns the number of terms above the
 * noise. */
static size_t expand(const noisy_path *path, double from, double to, size_t count, double complex *terms)
{
    double complex values[MOST_TERMS];
    double cosines[4 * MOST_TERMS];
    for (size_t j = 0; j < 4 * count; j++)
        cosines[j] = j <= count       ? cos(M_PI * (double)j / (double)(2 * count))
                     : j <= 2 * count ? -cosines[2 * count - j]
                                      : cosines[4 * count - j];
    const double complex middle = path->path(path->context, (from + to) / 2);
    for (size_t j = 0; j < count; j++)
        values[j] = path->path(path->context, from + (to - from) * (1 + cosines[2 * j + 1]) / 2) - middle;
    size_t needed = 2;
    for (size_t k = 0; k < count; k++) {
        double complex sum = 0;
        for (size_t j = 0; j < count; j++)
            sum += values[j] * cosines[k * (2 * j + 1) % (4 * count)];
        terms[k] = k ? 2 * sum / (double)count : middle + sum / (double)count;
        if (k >= needed && !(magnitude(terms[k]) <= path->noise)) needed = k + 1;
    }
    return needed;
}

static double complex miss_at(const noisy_path *path, const double complex *terms, size_t count, double s,
                              double x)
{
    return path->path(path->context, s) - sum_series(terms, count, x).point;
}

/* The ends betray a corner beyond the outer nodes. */
bool chebyshev_resolves(const noisy_path *path, double from, double to)
{
    double complex terms[TEST_TERMS];
    const size_t needed = expand(path, from, to, TEST_TERMS, terms);
    return needed <= TEST_TERMS - 4 && magnitude(miss_at(path, terms, needed, from, -1)) <= 8 * path->noise &&
           magnitude(miss_at(path, terms, needed, to, 1)) <= 8 * path->noise;
}

wall_shape *chebyshev_fit(memory_pool *pool, const noisy_path *path, double from, double to)
{
    double complex terms[MOST_TERMS];
    for (size_t count = TEST_TERMS; count <= MOST_TERMS; count *= 2) {
        const size_t needed = expand(path, from, to, count, terms);
        if (4 * needed > 3 * count) continue;
        const double complex start = miss_at(path, terms, needed, from, -1),
                             end = miss_at(path, terms, needed, to, 1);
        if (!(magnitude(start) + magnitude(end) <= 1e3 * path->noise)) continue;
        terms[0] += (end + start) / 2;
        terms[1] += (end - start) / 2;
        wall_shape *shape =
            shape_create(pool, trace_series, sizeof(chebyshev_series) + needed * sizeof *terms);
        if (!shape) return NULL;
        chebyshev_series *series = shape->data;
        series->count = needed;
        for (size_t k = 0; k < needed; k++)
            series->terms[k] = terms[k];
        return shape;
    }
    return NULL;
}
