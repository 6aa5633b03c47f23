/* Each segment is traced from its nearer end, so that both ends are exact. */
#include "case/shape/segments.h"

#include <float.h>
#include <string.h>

static wall_shape *create(memory_pool *pool, shape_sample (*trace)(const void *, double), const void *data,
                          size_t size)
{
    wall_shape *shape = shape_create(pool, trace, size);
    if (shape) memcpy(shape->data, data, size);
    return shape;
}

static shape_sample trace_line(const void *data, double s)
{
    const double complex *ends = data, slope = (ends[1] - ends[0]) / (2 * M_PI);
    return (shape_sample){s < M_PI ? ends[0] + s * slope : ends[1] + (s - 2 * M_PI) * slope, slope};
}

wall_shape *segment_line(memory_pool *pool, double complex from, double complex to)
{
    const double complex ends[2] = {from, to};
    return create(pool, trace_line, ends, sizeof ends);
}

bool segment_is_line(const wall_shape *segment)
{
    return segment->trace == trace_line;
}

/* Bezier's t stands still where a control point lies on an end. So the parameter is the cubic u(t) whose
 * control polygon has the same legs, laid straight: u' vanishes with z', and z'/u' does not. */
typedef struct {
    double complex ends[2], legs[3];
    double lengths[3];
} cubic_segment;

/* Solves u(t) = goal by Newton's method in a bracket. Each term of u bounds t, which gives the first guess.
 */
static double invert_length(const double l[3], double goal)
{
    double low = 0, high = 1,
           t = fmin(0.5, fmin(goal / (3 * l[0]), fmin(sqrt(goal / (3 * l[1])), cbrt(goal / l[2]))));
    for (int step = 0; step < 60; step++) {
        const double r = 1 - t;
        const double miss =
            t * (3 * r * (r * l[0] + t * (l[0] + l[1])) + t * t * (l[0] + l[1] + l[2])) - goal;
        const double change = miss / (3 * (r * r * l[0] + 2 * r * t * l[1] + t * t * l[2]));
        if (fabs(change) <= 1e-10 * t) return t - change;
        *(miss < 0 ? &low : &high) = t;
        t = t - change > low && t - change < high ? t - change : (low + high) / 2;
    }
    return t;
}

static shape_sample trace_cubic(const void *data, double s)
{
    const cubic_segment *cubic = data;
    const size_t end = s >= M_PI, near = 2 * end, far = 2 - near;
    const double l[3] = {cubic->lengths[near], cubic->lengths[1], cubic->lengths[far]};
    const double complex a = cubic->legs[near], b = cubic->legs[1], c = cubic->legs[far];
    const double rate = (l[0] + l[1] + l[2]) / (2 * M_PI);
    const double t = invert_length(l, rate * fmax(1e-90, end ? 2 * M_PI - s : s)), r = 1 - t;
    const double complex offset = t * (3 * r * (r * a + t * (a + b)) + t * t * (a + b + c));
    const double complex heading =
        (r * r * a + 2 * r * t * b + t * t * c) / (r * r * l[0] + 2 * r * t * l[1] + t * t * l[2]);
    return (shape_sample){cubic->ends[end] + (end ? -offset : offset), rate * heading};
}

wall_shape *segment_cubic(memory_pool *pool, const double complex controls[4])
{
    cubic_segment cubic = {.ends = {controls[0], controls[3]}};
    double total = 0;
    for (size_t k = 0; k < 3; k++)
        total += magnitude(controls[k + 1] - controls[k]);
    for (size_t k = 0; k < 3; k++) {
        const double complex leg = controls[k + 1] - controls[k];
        cubic.legs[k] = magnitude(leg) > 1e-13 * total ? leg : 0;
        cubic.lengths[k] = magnitude(cubic.legs[k]);
    }
    return create(pool, trace_cubic, &cubic, sizeof cubic);
}

/* z = centre + axes[0] cos(a) + axes[1] sin(a), for the angles a within half_sweep of `middle`. */
typedef struct {
    double complex ends[2], axes[2];
    double middle, half_sweep;
} arc_segment;

static double complex arc_tangent(const arc_segment *arc, double angle)
{
    return arc->axes[1] * cos(angle) - arc->axes[0] * sin(angle);
}

/* A chord is 2 sin(half its angle) times the tangent at its middle, which does not cancel on a flat arc. */
static shape_sample trace_arc(const void *data, double s)
{
    const arc_segment *arc = data;
    const size_t end = s >= M_PI;
    const double rate = arc->half_sweep / M_PI, turn = rate * (end ? s - 2 * M_PI : s);
    const double start = arc->middle + (end ? arc->half_sweep : -arc->half_sweep);
    return (shape_sample){arc->ends[end] + 2 * sin(turn / 2) * arc_tangent(arc, start + turn / 2),
                          rate * arc_tangent(arc, start + turn)};
}

wall_shape *segment_arc(memory_pool *pool, double complex from, double complex to, arc_choice choice)
{
    const double complex tilt = unit_at(choice.tilt), half = (to - from) / 2 * conj(tilt);
    /* Half the chord, where the ellipse is the unit circle. Its length is the sine of half the sweep. */
    const double complex chord = point_at(creal(half) / choice.radii[0], cimag(half) / choice.radii[1]);
    const double sine = cabs(chord), round_off = 4 * DBL_EPSILON * (1 + magnitude(from) / magnitude(half));
    /* asin would turn the round-off of a half ellipse into an error of 1e-8. */
    const bool is_half = sine > 1 - round_off;
    const double growth = is_half ? sine : 1, small = is_half ? M_PI / 2 : asin(sine);
    const double way = choice.is_anticlockwise ? 1 : -1;
    const arc_segment arc = {.ends = {from, to},
                             .axes = {growth * choice.radii[0] * tilt, growth * choice.radii[1] * tilt * I},
                             .middle = carg(chord) - way * M_PI / 2,
                             .half_sweep = way * (choice.is_large ? M_PI - small : small)};
    return create(pool, trace_arc, &arc, sizeof arc);
}
