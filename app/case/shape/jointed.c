/* Each part gets a range of s in proportion to its length, so the speed is nearly even. */
#include "case/shape/jointed.h"

#include "case/shape/crossing.h"
#include "case/shape/segments.h"

#include <float.h>
#include <string.h>

enum { LENGTH_SAMPLES = 32, MOST_OUTLINE_POINTS = 40000 };

typedef struct {
    double from, to; /* in s */
    shape_sample (*trace)(const void *data, double s);
    size_t offset; /* of its data, from the start of the curve's */
} jointed_part;

typedef struct {
    size_t count;
    jointed_part parts[]; /* their data follow */
} jointed_curve;

/* At a joint, this is the part that starts there. */
static shape_sample trace_jointed(const void *data, double s)
{
    const jointed_curve *curve = data;
    const jointed_part *part = curve->parts;
    for (size_t count = curve->count; count > 1; count -= count / 2)
        if (part[count / 2].from <= s) part += count / 2;
    const double width = part->to - part->from, share = fmin(1, fmax(0, (s - part->from) / width));
    const shape_sample sample = part->trace((const char *)data + part->offset, 2 * M_PI * share);
    return (shape_sample){sample.point, sample.derivative * (2 * M_PI / width)};
}

double jointed_least_length(const shape_frame *frame)
{
    return 1e-9 * frame->size + 16 * DBL_EPSILON * frame->reach;
}

static size_t padded(size_t size)
{
    return (size + sizeof(double complex) - 1) / sizeof(double complex) * sizeof(double complex);
}

static double scaled_length(const shape_request *request, const wall_shape *part)
{
    const int samples = segment_is_line(part) ? 1 : LENGTH_SAMPLES;
    double sum = 0;
    for (int i = 0; i < samples; i++)
        sum += magnitude(
            shape_scaled(&request->placement, shape_at(part, 2 * M_PI * (i + 0.5) / samples).derivative));
    return 2 * M_PI * sum / samples;
}

static const wall_shape *part_before(wall_shape *const *parts, size_t count, size_t i)
{
    do
        i = (i + count - 1) % count;
    while (!parts[i]);
    return parts[i];
}

/* Two lines in one direction meet smoothly, at the same speed. */
static bool runs_straight_on(const wall_shape *before, const wall_shape *after)
{
    if (!segment_is_line(before) || !segment_is_line(after)) return false;
    return fabs(turning(shape_at(before, 0).derivative, shape_at(after, 0).derivative)) <= 16 * DBL_EPSILON;
}

static wall_shape *assemble(const shape_request *request, wall_shape *const *parts, size_t count)
{
    const size_t head = padded(sizeof(jointed_curve) + count * sizeof(jointed_part));
    double *starts = pool_take(request->pool, count + 1, sizeof *starts),
           *joints = pool_take(request->pool, count, sizeof *joints);
    if (!starts || !joints) return NULL;
    size_t size = head;
    for (size_t i = 0; i < count; i++) {
        starts[i + 1] = starts[i] + (parts[i] ? scaled_length(request, parts[i]) : 0);
        size += parts[i] ? padded(parts[i]->size) : 0;
    }
    for (size_t i = 0; i <= count; i++)
        starts[i] = 2 * M_PI * (starts[i] / starts[count]);
    wall_shape *shape = shape_create(request->pool, trace_jointed, size);
    if (!shape) return NULL;
    jointed_curve *curve = shape->data;
    for (size_t i = 0, offset = head; i < count; i++) {
        if (!parts[i]) continue;
        if (!(starts[i + 1] - starts[i] > 1e-12)) {
            notes_add(request->book, EMARCH_MISTAKE, request->place,
                      "edge %zu is lost in the round-off of the others", i + 1);
            return NULL;
        }
        curve->parts[curve->count++] = (jointed_part){starts[i], starts[i + 1], parts[i]->trace, offset};
        memcpy((char *)curve + offset, parts[i]->data, parts[i]->size);
        offset += padded(parts[i]->size);
        if (!runs_straight_on(part_before(parts, count, i), parts[i]))
            joints[shape->joint_count++] = starts[i];
    }
    shape->joints = joints;
    shape->edge_count = count;
    shape->edge_starts = starts;
    return shape;
}

/* Points along the parts, of which a line needs only its start. NULL if the pool is exhausted. */
static double complex *list_points(memory_pool *pool, wall_shape *const *parts, size_t count, size_t *total)
{
    const size_t each = (size_t)fmin(512, fmax(4, (double)MOST_OUTLINE_POINTS / (double)count));
    double complex *points = pool_take(pool, count * each, sizeof *points);
    *total = 0;
    for (size_t i = 0; i < count && points; i++) {
        const size_t samples = !parts[i] ? 0 : segment_is_line(parts[i]) ? 1 : each;
        for (size_t k = 0; k < samples; k++)
            points[(*total)++] = shape_at(parts[i], 2 * M_PI * (double)k / (double)samples).point;
    }
    return points;
}

/* Whether the tangent reverses inside a part, as at a cubic's cusp; or between it and the part before. */
static bool turns_back(const wall_shape *before, const wall_shape *part, double complex *place)
{
    const int samples = segment_is_line(part) ? 0 : 255;
    double complex heading = shape_at(before, 2 * M_PI).derivative;
    for (int k = 0; k <= samples; k++) {
        const shape_sample sample = shape_at(part, k ? 2 * M_PI * k / samples : 0);
        *place = sample.point;
        if (!(fabs(turning(heading, sample.derivative)) < (k ? 3 : M_PI - 1e-3))) return true;
        heading = sample.derivative;
    }
    return false;
}

static bool check_parts(const shape_request *request, memory_pool *scratch, wall_shape *const *parts,
                        size_t count, const char *advice)
{
    size_t total = 0;
    const double complex *points = list_points(scratch, parts, count, &total);
    if (!points) return false;
    if (total < 3)
        return REFUSE(request->book, request->place,
                      "the shape encloses nothing: it needs three corners or more, or a curved edge");
    for (size_t i = 0; i < total; i++)
        if (!isfinite(creal(points[i]) + cimag(points[i])))
            return REFUSE(request->book, request->place,
                          "the shape's numbers are too large or too small to work with");
    shape_frame frame;
    if (!shape_measure(request, points, total, &frame)) return false;
    double complex place = 0;
    for (size_t i = 0; i < count; i++)
        if (parts[i] && turns_back(part_before(parts, count, i), parts[i], &place))
            return REFUSE(request->book, request->place, "the curve turns straight back at %s, on edge %zu%s",
                          shape_point_text(request, &frame, place), i + 1, advice);
    if (crossing_find(scratch, points, total, &place))
        return REFUSE(request->book, request->place, "the curve crosses or touches itself near %s%s",
                      shape_point_text(request, &frame, place), advice);
    return !scratch->exhausted;
}

wall_shape *jointed_create(const shape_request *request, wall_shape *const *parts, size_t count,
                           const char *advice)
{
    memory_pool scratch = {0};
    const bool is_sound = check_parts(request, &scratch, parts, count, advice);
    request->pool->exhausted |= scratch.exhausted;
    pool_release(&scratch);
    return is_sound ? assemble(request, parts, count) : NULL;
}

wall_shape *jointed_polygon(const shape_request *request, const double complex *corners, size_t count,
                            const char *advice)
{
    shape_frame frame;
    if (!shape_measure(request, corners, count, &frame)) return NULL;
    const double least = jointed_least_length(&frame);
    while (count > 1 && magnitude(corners[count - 1] - corners[0]) <= least)
        count--;
    memory_pool scratch = {0};
    wall_shape **parts = pool_take(&scratch, count, sizeof(wall_shape *));
    double complex from = corners[0];
    for (size_t i = 0; i < count && parts; i++) {
        const double complex to = corners[(i + 1) % count];
        if (i + 1 < count && magnitude(to - from) <= least) continue;
        parts[i] = segment_line(&scratch, from, to);
        from = to;
    }
    wall_shape *shape = parts && !scratch.exhausted ? jointed_create(request, parts, count, advice) : NULL;
    request->pool->exhausted |= scratch.exhausted;
    pool_release(&scratch);
    return shape;
}
