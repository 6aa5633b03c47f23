#include "case/spans.h"

#include "case/shape/plane.h"

#include <stdlib.h>

enum { SAMPLES = 16384, FEWEST_ON_STRETCH = 4, SIZE_SAMPLES = 256 };

span_wall span_wall_of(const wall_shape *shape)
{
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (int i = 0; i < SIZE_SAMPLES; i++) {
        const double complex z = shape_placed_at(shape, 2 * M_PI * i / SIZE_SAMPLES).point;
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = fmin(low[axis], axis ? cimag(z) : creal(z));
            high[axis] = fmax(high[axis], axis ? cimag(z) : creal(z));
        }
    }
    return (span_wall){shape, 1e-7 * fmax(high[0] - low[0], high[1] - low[1])};
}

static double tolerance_in_s(const span_wall *wall, double s)
{
    return wall->tolerance / magnitude(shape_placed_at(wall->shape, s).derivative);
}

static void add_span(memory_pool *pool, span_list *list, double from, double to)
{
    list->spans = pool_grow(pool, list->spans, list->count, sizeof *list->spans);
    if (!list->spans) {
        list->count = 0;
        return;
    }
    list->spans[list->count][0] = from;
    list->spans[list->count++][1] = to;
}

void spans_add_edge(memory_pool *pool, span_list *list, const wall_shape *shape, size_t edge)
{
    const double from = shape->edge_starts[edge], to = shape->edge_starts[(edge + 1) % shape->edge_count];
    const bool wraps = to < from || shape->edge_count == 1;
    add_span(pool, list, from, wraps ? 2 * M_PI : to);
    if (wraps) add_span(pool, list, 0, to);
}

typedef struct {
    const span_wall *wall;
    const emarch_data *formula;
    bool has_nan;
    double *nan_place;
} where_test;

static bool holds_at(where_test *test, double s)
{
    const double complex z = shape_placed_at(test->wall->shape, s).point;
    const double x = creal(z), y = cimag(z);
    double value = 0;
    if (test->formula->evaluate)
        test->formula->evaluate(test->formula->context, &(emarch_points){.count = 1, .x = &x, .y = &y},
                                &value);
    if (isnan(value) && !test->has_nan) {
        test->has_nan = true;
        test->nan_place[0] = x;
        test->nan_place[1] = y;
    }
    return value != 0;
}

/* Bisects down to neighbouring numbers. */
static double find_change(where_test *test, double low, double high, bool holds_at_low)
{
    for (int step = 0; step < 60; step++) {
        const double middle = (low + high) / 2;
        *(holds_at(test, middle) == holds_at_low ? &low : &high) = middle;
    }
    return high;
}

/* The outer samples stand a tolerance inside the stretch, and speak for its ends. So a change closer than
 * that falls on the joint. */
static void add_stretch(memory_pool *pool, span_list *list, where_test *test, double from, double to)
{
    const double width = to - from;
    const double first = from + fmin(width / 4, tolerance_in_s(test->wall, from)),
                 last = to - fmin(width / 4, tolerance_in_s(test->wall, nextafter(to, from)));
    const int steps = FEWEST_ON_STRETCH + (int)(SAMPLES * width / (2 * M_PI));
    double start = from, before = first;
    bool held = holds_at(test, first);
    for (int i = 1; i <= steps; i++) {
        const double s = first + (last - first) * i / steps;
        if (holds_at(test, s) != held) {
            const double change = find_change(test, before, s, held);
            if (held) add_span(pool, list, start, change);
            start = change;
            held = !held;
        }
        before = s;
    }
    if (held) add_span(pool, list, start, to);
}

/* Closes the gaps, then drops the spans, that are shorter than the tolerance. */
static void drop_slivers(span_list *list, const span_wall *wall)
{
    for (size_t i = 1; i < list->count; i++)
        if (list->spans[i][0] - list->spans[i - 1][1] < tolerance_in_s(wall, list->spans[i][0]))
            list->spans[i][0] = list->spans[i - 1][1];
    spans_tidy(list);
    for (size_t i = 0; i < list->count; i++)
        if (list->spans[i][1] - list->spans[i][0] < tolerance_in_s(wall, list->spans[i][0]))
            list->spans[i][1] = list->spans[i][0];
    spans_tidy(list);
}

bool spans_add_where(memory_pool *pool, span_list *list, const span_wall *wall, const emarch_data *formula,
                     double place[2])
{
    const wall_shape *shape = wall->shape;
    where_test test = {.wall = wall, .formula = formula};
    test.nan_place = place;
    double from = 0;
    for (size_t j = 0; j <= shape->joint_count; j++) {
        const double to = j < shape->joint_count ? shape->joints[j] : 2 * M_PI;
        if (to > from) add_stretch(pool, list, &test, from, to);
        from = to;
    }
    drop_slivers(list, wall);
    return !test.has_nan;
}

static int compare_starts(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void spans_tidy(span_list *list)
{
    if (!list->count) return;
    qsort(list->spans, list->count, sizeof *list->spans, compare_starts);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const double from = list->spans[i][0], to = list->spans[i][1];
        if (!(to > from)) continue;
        if (kept && from <= list->spans[kept - 1][1]) {
            list->spans[kept - 1][1] = fmax(to, list->spans[kept - 1][1]);
            continue;
        }
        list->spans[kept][0] = from;
        list->spans[kept++][1] = to;
    }
    list->count = kept;
}

static bool is_joint(const wall_shape *shape, double s)
{
    return s == 0 || s == 2 * M_PI ||
           (shape->joint_count && bsearch(&s, shape->joints, shape->joint_count, sizeof s, compare_starts));
}

void spans_snap(span_list *list, const span_wall *wall, const span_list *other)
{
    for (size_t i = 0, k = 0; i < 2 * list->count; i++) {
        double *end = &list->spans[i / 2][i % 2];
        const double tolerance = tolerance_in_s(wall, *end);
        while (k < 2 * other->count && other->spans[k / 2][k % 2] < *end - tolerance)
            k++;
        if (k < 2 * other->count && other->spans[k / 2][k % 2] <= *end + tolerance &&
            !is_joint(wall->shape, *end))
            *end = other->spans[k / 2][k % 2];
    }
    spans_tidy(list);
}

bool spans_overlap(const span_list *a, const span_list *b, double *s)
{
    for (size_t i = 0, k = 0; i < a->count && k < b->count;) {
        const double from = fmax(a->spans[i][0], b->spans[k][0]), to = fmin(a->spans[i][1], b->spans[k][1]);
        *s = (from + to) / 2;
        if (to > from) return true;
        if (a->spans[i][1] < b->spans[k][1])
            i++;
        else
            k++;
    }
    return false;
}
