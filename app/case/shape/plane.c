#include "case/shape/plane.h"

#include <float.h>
#include <string.h>

shape_sample shape_placed_at(const wall_shape *shape, double s)
{
    const shape_sample sample = shape_at(shape, s);
    if (!shape->is_placed) return sample;
    const shape_placement *placement = &shape->placement;
    return (shape_sample){shape_scaled(placement, sample.point) +
                              point_at(placement->shift[0], placement->shift[1]),
                          shape_scaled(placement, sample.derivative)};
}

bool shape_place(const shape_request *request, wall_shape *shape)
{
    enum { SAMPLES = 64 };
    const shape_placement *placement = &request->placement;
    shape->is_placed = placement->scale[0] != 1 || placement->scale[1] != 1 || placement->shift[0] != 0 ||
                       placement->shift[1] != 0;
    shape->placement = *placement;
    const double ratio = fabs(placement->scale[0] / placement->scale[1]);
    if (!(ratio >= 1e-10 && ratio <= 1e10))
        return REFUSE(request->book, request->place, "the two factors differ by more than the limit of 1e10");
    double complex points[SAMPLES];
    for (int i = 0; i < SAMPLES; i++)
        points[i] = shape_placed_at(shape, 2 * M_PI * i / SAMPLES).point;
    shape_frame frame;
    return shape_measure(request, points, SAMPLES, &frame);
}

void shape_evaluate(void *context, double s, double point[2], double derivative[2])
{
    const shape_sample sample = shape_placed_at(context, s);
    memcpy(point, &sample.point, sizeof sample.point);
    memcpy(derivative, &sample.derivative, sizeof sample.derivative);
}

bool shape_equal(const wall_shape *a, const wall_shape *b)
{
    if (a->is_placed != b->is_placed) return false;
    for (size_t axis = 0; axis < 2 && a->is_placed; axis++)
        if (a->placement.scale[axis] != b->placement.scale[axis] ||
            a->placement.shift[axis] != b->placement.shift[axis])
            return false;
    return a->trace == b->trace && a->size == b->size && !memcmp(a->data, b->data, a->size);
}

wall_shape *shape_create(memory_pool *pool, shape_sample (*trace)(const void *, double), size_t size)
{
    wall_shape *shape = pool_take(pool, 1, sizeof *shape);
    void *data = pool_take(pool, 1, size);
    if (!shape || !data) return NULL;
    *shape = (wall_shape){.trace = trace, .data = data, .size = size};
    return shape;
}

bool shape_measure(const shape_request *request, const double complex *points, size_t count,
                   shape_frame *frame)
{
    const double smallest = 1e-50, largest = 1e50, finest = 1e-10;
    double left = INFINITY, right = -INFINITY, bottom = INFINITY, top = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        left = fmin(left, creal(points[i]));
        right = fmax(right, creal(points[i]));
        bottom = fmin(bottom, cimag(points[i]));
        top = fmax(top, cimag(points[i]));
    }
    *frame = (shape_frame){point_at((left + right) / 2, (bottom + top) / 2), fmax(right - left, top - bottom),
                           fmax(fmax(-left, right), fmax(-bottom, top))};
    if (!(frame->size > 0)) return REFUSE(request->book, request->place, "the shape is a single point");
    if (frame->size < smallest || frame->reach > largest)
        return REFUSE(request->book, request->place,
                      "the shape's size or place is past the limits of %g and %g; choose other units",
                      smallest, largest);
    if (frame->size < finest * frame->reach)
        return REFUSE(request->book, request->place,
                      "a shape of size %g is lost in the round-off of coordinates near %g; move the origin",
                      frame->size, frame->reach);
    return true;
}

const char *shape_point_text(const shape_request *request, const shape_frame *frame, double complex point)
{
    const double unit = pow(10, floor(log10(frame->size)) - 4);
    return pool_format(request->book->pool, "(%.15g, %.15g)", round(creal(point) / unit) * unit + 0.0,
                       round(cimag(point) / unit) * unit + 0.0);
}

shape_sample shape_project(const wall_shape *shape, double complex target, double *s)
{
    const double longest_step = 0.2;
    shape_sample foot = shape->trace(shape->data, *s);
    for (int iteration = 0; iteration < 20; iteration++) {
        const double complex offset = target - foot.point;
        const double speed = magnitude(foot.derivative), along = dot(offset, foot.derivative) / speed;
        if (!(fabs(along) > 1e-3 * magnitude(offset) + 2 * DBL_EPSILON * (magnitude(target) + speed * *s)))
            break;
        *s += fmax(-longest_step, fmin(longest_step, along / speed));
        *s -= 2 * M_PI * floor(*s / (2 * M_PI));
        foot = shape->trace(shape->data, *s);
    }
    return foot;
}

double shape_follow(const wall_shape *shape, double complex from, double complex target, double stride,
                    double *s)
{
    const size_t steps = (size_t)(magnitude(target - from) / stride) + 1;
    for (size_t i = 1; i < steps; i++)
        shape_project(shape, from + (target - from) * ((double)i / (double)steps), s);
    const shape_sample foot = shape_project(shape, target, s);
    return magnitude(target - foot.point);
}
