#include "case/shape/stretches.h"

#include "case/input_limits.h"
#include "case/shape/averaging.h"
#include "case/shape/jointed.h"
#include "case/shape/segments.h"
#include "case/shape/spline.h"

#include <string.h>

enum { ATTEMPTS = 6, MOST_CURVE_SAMPLES = 16384 };

static const char disorder_advice[] = "; check that the points are in order along the curve";

/* Points from one corner to the next; or all round, with the first one again at the end. */
typedef struct {
    const marked_outline *outline;
    size_t first, chords;
    bool is_open;
} stretch;

static double complex stretch_point(const stretch *part, size_t k)
{
    return part->outline->points[(part->first + k) % part->outline->count];
}

/* By Gauss and Newton's method from s, which stays within `range` of there. */
static double distance_near(const wall_shape *curve, double complex point, double s, double range)
{
    const double low = fmax(0, s - range), high = fmin(2 * M_PI, s + range);
    double least = INFINITY;
    for (int step = 0; step < 4; step++) {
        const shape_sample foot = shape_at(curve, s);
        least = fmin(least, magnitude(point - foot.point));
        s = fmax(low, fmin(high, s + dot(point - foot.point, foot.derivative) /
                                         dot(foot.derivative, foot.derivative)));
    }
    return least;
}

/* Each point's foot is sought from the last one's. Only a distance that would be a clear record is checked
 * against the whole curve. */
static double distance_from_curve(memory_pool *scratch, const stretch *part, const wall_shape *curve)
{
    const size_t last = (size_t)fmin(MOST_CURVE_SAMPLES, 4 * (double)part->chords + 256);
    const double step = 2 * M_PI / (double)last;
    double complex *samples = pool_take(scratch, last + 1, sizeof *samples);
    if (!samples) return INFINITY;
    for (size_t j = 0; j <= last; j++)
        samples[j] = shape_at(curve, step * (double)j).point;
    double largest = 0;
    for (size_t k = 0, at = 0; k < part->chords; k++) {
        const double complex point = stretch_point(part, k);
        while (at < last && magnitude(samples[at + 1] - point) < magnitude(samples[at] - point))
            at++;
        while (at > 0 && magnitude(samples[at - 1] - point) < magnitude(samples[at] - point))
            at--;
        double distance = distance_near(curve, point, step * (double)at, step);
        if (distance > 1.02 * largest) {
            for (size_t j = 0; j <= last; j++)
                if (magnitude(samples[j] - point) < magnitude(samples[at] - point)) at = j;
            distance = fmin(distance, fmin(distance_near(curve, point, step * (double)at, step),
                                           distance_near(curve, point, 2 * M_PI, step)));
        }
        largest = fmax(largest, distance);
    }
    return largest;
}

/* In the frame's coordinates, without points that are too close to give a direction. The ends stay. */
static bool thin(memory_pool *pool, const stretch *part, double precision, point_outline *thinned)
{
    const shape_frame *frame = &part->outline->frame;
    const double noise = precision / frame->size,
                 gap = part->outline->is_averaged ? 0 : fmax(6 * noise, 1e-5);
    double complex *points = pool_take(pool, part->chords + 1, sizeof *points);
    *thinned = (point_outline){0, points, pool_take(pool, part->chords + 1, sizeof(double)), part->is_open};
    if (!points || !thinned->noise) return false;
    const double complex end = (stretch_point(part, part->chords) - frame->centre) / frame->size;
    for (size_t k = 0; k <= part->chords; k++) {
        const double complex point = (stretch_point(part, k) - frame->centre) / frame->size;
        if (k && k < part->chords && magnitude(point - points[thinned->count - 1]) < gap) continue;
        if (k == part->chords && thinned->count > 1 && magnitude(end - points[thinned->count - 1]) < gap)
            thinned->count--;
        thinned->noise[thinned->count] = noise;
        points[thinned->count++] = point;
    }
    thinned->count -= !part->is_open;
    return true;
}

static wall_shape *fit_spline(memory_pool *pool, memory_pool *scratch, const stretch *part, double precision)
{
    point_outline thinned;
    curve_guide guide;
    if (!thin(scratch, part, precision, &thinned)) return NULL;
    if (thinned.count < 3 && (!part->is_open || thinned.points[0] == thinned.points[1])) return NULL;
    const bool is_guided = part->outline->is_averaged ? averaging_guide(scratch, &thinned, &guide)
                                                      : guide_build(scratch, &thinned, &guide);
    return is_guided ? spline_fit(pool, &guide, &part->outline->frame) : NULL;
}

/* A spline holds only the points that thinning kept, so one that strays from the others is tried again more
 * tightly. */
static wall_shape *fit_stretch(memory_pool *pool, const stretch *part, double *distance)
{
    const double precision = part->outline->precision;
    *distance = corners_bow(part->outline, part->first, part->chords);
    /* The ends are in doubt too, unless the precision is a bound that the user gave. */
    if (*distance <= (part->outline->is_bound ? 1 : part->outline->is_averaged ? 1.2 : 2) * precision)
        return segment_line(pool, stretch_point(part, 0), stretch_point(part, part->chords));
    wall_shape *best = NULL;
    *distance = INFINITY;
    for (int attempt = 0; attempt < ATTEMPTS && precision < *distance; attempt++) {
        memory_pool scratch = {0};
        wall_shape *trial = fit_spline(pool, &scratch, part, precision * pow(0.7, attempt));
        const double miss = trial ? distance_from_curve(&scratch, part, trial) : INFINITY;
        pool->exhausted |= scratch.exhausted;
        pool_release(&scratch);
        if (best && miss > 0.9 * *distance && miss > 3 * precision) break;
        if (miss < *distance) best = trial;
        *distance = fmin(*distance, miss);
    }
    return best;
}

static wall_shape *refuse_stretch(const shape_request *request, const stretch *part)
{
    notes_add(request->book, EMARCH_MISTAKE, request->place,
              "no smooth curve fits the %zu points from %s on; give more of them, in order along the curve",
              part->chords, shape_point_text(request, &part->outline->frame, stretch_point(part, 0)));
    return NULL;
}

static wall_shape *fit_closed(const shape_request *request, memory_pool *scratch,
                              const marked_outline *outline, double *distance)
{
    const stretch whole = {outline, 0, outline->count, false};
    const wall_shape *curve = fit_stretch(scratch, &whole, distance);
    if (!curve) return refuse_stretch(request, &whole);
    wall_shape *shape = shape_create(request->pool, curve->trace, curve->size);
    if (shape) memcpy(shape->data, curve->data, curve->size);
    return shape;
}

static wall_shape *fit_between_corners(const shape_request *request, memory_pool *scratch,
                                       const marked_outline *outline, size_t corners, double *distance)
{
    wall_shape **parts = pool_take(scratch, corners, sizeof(wall_shape *));
    if (!parts) return NULL;
    *distance = 0;
    for (size_t i = 0, made = 0; i < outline->count; i++) {
        if (!outline->is_corner[i]) continue;
        const stretch part = {outline, i, corners_chords_to_next(outline, i), true};
        double miss = 0;
        parts[made] = fit_stretch(scratch, &part, &miss);
        if (!parts[made++]) return refuse_stretch(request, &part);
        *distance = fmax(*distance, miss);
    }
    return jointed_create(request, parts, corners, disorder_advice);
}

wall_shape *stretches_fit(const shape_request *request, const marked_outline *outline, double *distance)
{
    const size_t corners = corners_count(outline);
    if (corners > MAX_CORNERS) {
        notes_add(request->book, EMARCH_MISTAKE, request->place,
                  "the outline has %zu corners, and the limit is %d; round them off with 'smoothing'",
                  corners, MAX_CORNERS);
        return NULL;
    }
    memory_pool scratch = {0};
    wall_shape *shape = corners ? fit_between_corners(request, &scratch, outline, corners, distance)
                                : fit_closed(request, &scratch, outline, distance);
    request->pool->exhausted |= scratch.exhausted;
    pool_release(&scratch);
    return shape;
}
