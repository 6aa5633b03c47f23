/* The shapes of walls: smooth closed curves z(s) = x + i y, for 0 <= s <= 2 pi. */
#ifndef EMARCH_CASE_SHAPE_SHAPE_H
#define EMARCH_CASE_SHAPE_SHAPE_H

#include "case/notes.h"

#include <complex.h>

/* CMPLX, which glibc withholds from clang. */
static inline double complex point_at(double x, double y)
{
    return __builtin_complex(x, y);
}

typedef struct {
    double complex point, derivative;
} shape_sample;

/* `data` holds no pointers, so equal bytes mean equal shapes. Threads may share a shape. */
typedef struct {
    shape_sample (*trace)(const void *data, double s);
    void *data;
    size_t size;
} wall_shape;

typedef struct {
    memory_pool *pool; /* for the shape */
    notebook *book;
    note_place place;
} shape_request;

typedef double complex shape_path(void *context, double s);

/* Each returns NULL after noting a mistake, or if a pool is exhausted. */
wall_shape *shape_circle(const shape_request *request, double complex centre, double radius);
/* A rounding of 0 stands for none, which is a mistake. The corners are overwritten. */
wall_shape *shape_polygon(const shape_request *request, double complex *corners, size_t count,
                          double rounding);
wall_shape *shape_traced(const shape_request *request, shape_path *path, void *context);
/* Also gives the largest distance from a point to the curve. */
wall_shape *shape_fitted(const shape_request *request, const double complex *points, size_t count,
                         double *distance);

/* A ksplit_shape whose context is a wall_shape. */
void shape_evaluate(void *context, double s, double point[2], double derivative[2]);
bool shape_equal(const wall_shape *a, const wall_shape *b);

#endif
