/* A march in the longest steps that a polynomial resolves stops at each joint. Between joints, a Chebyshev
 * series gives the curve to round-off. Where the parameter itself is rough or stands still, as with
 * sqrt(abs(sin(s))), the corners are found among points on the curve, and splines join them. */
#include "case/shape/formula_corners.h"

#include "case/shape/chebyshev.h"
#include "case/shape/corners.h"
#include "case/shape/jointed.h"
#include "case/shape/stretches.h"

#include <float.h>

enum { MOST_STEPS = 2000, SPEED_SAMPLES = 64 };

/* In s. Two joints that are closer than this are not told apart. */
static const double shortest_step = 1e-4;

static double complex trace_periodic(void *context, double s)
{
    const sampled_path *curve = context;
    return curve->path(curve->context, s < 0 ? s + 2 * M_PI : s >= 2 * M_PI ? s - 2 * M_PI : s);
}

static double step_end(const noisy_path *path, double from)
{
    double good = from, bad = fmin(from + 0.5, 2 * M_PI);
    if (chebyshev_resolves(path, from, bad)) return bad;
    while (bad - good > 8 * DBL_EPSILON) {
        const double middle = (good + bad) / 2;
        *(chebyshev_resolves(path, from, middle) ? &good : &bad) = middle;
    }
    return good;
}

static bool is_joint(const noisy_path *path, double s)
{
    return !chebyshev_resolves(path, s - 10 * shortest_step, s + 10 * shortest_step);
}

/* Returns the number of joints; 0 if the march stalls. */
static size_t find_joints(const noisy_path *path, double joints[MOST_STEPS + 1])
{
    size_t count = 0;
    if (is_joint(path, 0)) joints[count++] = 0;
    double from = 0;
    for (int step = 0; step < MOST_STEPS; step++) {
        const double to = step_end(path, from);
        if (to > 2 * M_PI - shortest_step) return count;
        if (to - from < shortest_step) return 0;
        /* A step that merely ends near a joint can go on. */
        if (is_joint(path, to) &&
            !chebyshev_resolves(path, fmax(from, to - 10 * shortest_step), to + shortest_step))
            joints[count++] = to;
        from = to;
    }
    return 0;
}

static void find_speeds(const wall_shape *part, double *slowest, double *fastest)
{
    *slowest = INFINITY;
    *fastest = 0;
    for (int i = 0; i <= SPEED_SAMPLES; i++) {
        const double speed = magnitude(shape_at(part, 2 * M_PI * i / SPEED_SAMPLES).derivative);
        *slowest = fmin(*slowest, speed);
        *fastest = fmax(*fastest, speed);
    }
}

/* Returns the number of parts; 0 if series do not serve. */
static size_t fit_series(memory_pool *scratch, sampled_path curve, wall_shape *parts[MOST_STEPS + 1])
{
    double length = 0, joints[MOST_STEPS + 1];
    for (size_t i = 1; i < curve.count; i++)
        length += magnitude(curve.points[i] - curve.points[i - 1]);
    const noisy_path path = {trace_periodic, &curve, 2 * DBL_EPSILON * (curve.frame.reach + length)};
    const size_t count = find_joints(&path, joints);
    size_t made = 0;
    for (size_t j = 0; j < count; j++) {
        parts[made] =
            chebyshev_fit(scratch, &path, joints[j], j + 1 < count ? joints[j + 1] : joints[0] + 2 * M_PI);
        if (!parts[made]) return 0;
        double slowest = 0, fastest = 0;
        find_speeds(parts[made], &slowest, &fastest);
        if (fastest < jointed_least_length(&curve.frame)) continue; /* the formulas rest at a corner */
        if (!(slowest > 1e-3 * fastest)) return 0;
        made++;
    }
    return made;
}

/* A corner between two points is the place farthest from their chord, which a ternary search finds. */
static double complex sharpen(sampled_path curve, size_t before, size_t after)
{
    const double complex start = curve.points[before], across = I * (curve.points[after] - start);
    double low = curve.parameters[before] - (before > after ? 2 * M_PI : 0), high = curve.parameters[after];
    for (int step = 0; step < 90; step++) {
        const double first = low + (high - low) / 3, second = high - (high - low) / 3;
        if (fabs(dot(trace_periodic(&curve, first) - start, across)) <
            fabs(dot(trace_periodic(&curve, second) - start, across)))
            low = first;
        else
            high = second;
    }
    return trace_periodic(&curve, (low + high) / 2);
}

static wall_shape *fit_splines(const shape_request *request, memory_pool *scratch, const sampled_path *curve)
{
    const size_t count = curve->count;
    marked_outline outline;
    if (!corners_begin(scratch, curve->points, count, &curve->frame, &outline)) return NULL;
    outline.precision = curve->frame.size * 1e-10 + 8 * DBL_EPSILON * curve->frame.reach;
    if (!corners_mark_by_arms(scratch, &outline, 1e-3 * curve->frame.size, 2 * M_PI / 180)) return NULL;
    for (size_t i = 0; i < outline.count; i++) {
        if (!outline.is_corner[i]) continue;
        const size_t before = (i + outline.count - 1) % outline.count, after = (i + 1) % outline.count;
        outline.points[i] = sharpen(*curve, outline.rows[before], outline.rows[after]);
    }
    double distance = 0;
    wall_shape *shape = stretches_fit(request, &outline, &distance);
    if (shape)
        notes_add(request->book, EMARCH_NOTICE, request->place,
                  "the formulas are not smooth in s between their corners, so the wall is a curve within "
                  "%.2g of them",
                  distance);
    return shape;
}

wall_shape *formula_corners_fit(const shape_request *request, const sampled_path *curve)
{
    memory_pool scratch = {0};
    wall_shape *parts[MOST_STEPS + 1];
    const size_t count = fit_series(&scratch, *curve, parts);
    wall_shape *shape =
        count ? jointed_create(request, parts, count, "") : fit_splines(request, &scratch, curve);
    request->pool->exhausted |= scratch.exhausted;
    pool_release(&scratch);
    return shape;
}
