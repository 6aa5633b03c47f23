/* What the kinds of shape share. */
#ifndef EMARCH_CASE_SHAPE_PLANE_H
#define EMARCH_CASE_SHAPE_PLANE_H

#include "case/shape/shape.h"

#include <math.h>

/* The box round some points. Fits work on (z - centre) / size, so that all their thresholds are relative. */
typedef struct {
    double complex centre;
    double size;  /* the longer side */
    double reach; /* the largest coordinate, which sets the round-off */
} shape_frame;

/* Returns false after a mistake: the points have no extent, or one that doubles cannot work with. */
bool shape_measure(const shape_request *request, const double complex *points, size_t count,
                   shape_frame *frame);
/* "(x, y)", to about five digits of the shape's size. */
const char *shape_point_text(const shape_request *request, const shape_frame *frame, double complex point);

/* A shape with `size` zeroed bytes of data; NULL if the pool is exhausted. */
wall_shape *shape_create(memory_pool *pool, shape_sample (*trace)(const void *, double), size_t size);

/* Moves *s to the foot of the perpendicular from the target, from nearby, and returns the curve there. */
shape_sample shape_project(const wall_shape *shape, double complex target, double *s);
/* The same from the foot of `from`, which may be far back along the curve; `stride` is a short length.
 * Returns the target's distance. */
double shape_follow(const wall_shape *shape, double complex from, double complex target, double stride,
                    double *s);

/* Before its placement. */
static inline shape_sample shape_at(const wall_shape *shape, double s)
{
    return shape->trace(shape->data, s);
}

static inline double complex shape_scaled(const shape_placement *placement, double complex z)
{
    return point_at(placement->scale[0] * creal(z), placement->scale[1] * cimag(z));
}

static inline double dot(double complex a, double complex b)
{
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

static inline double magnitude(double complex z)
{
    return sqrt(dot(z, z));
}

/* The signed angle from one direction to the next. */
static inline double turning(double complex before, double complex after)
{
    return carg(after * conj(before));
}

static inline double complex unit_at(double angle)
{
    return point_at(cos(angle), sin(angle));
}

#endif
