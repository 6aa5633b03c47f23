/* The segments of polygons and paths, as open shapes that run from s = 0 to 2 pi at a nearly even speed. Each
 * function returns NULL if the pool is exhausted. */
#ifndef EMARCH_CASE_SHAPE_SEGMENTS_H
#define EMARCH_CASE_SHAPE_SEGMENTS_H

#include "case/shape/plane.h"

wall_shape *segment_line(memory_pool *pool, double complex from, double complex to);
bool segment_is_line(const wall_shape *segment);

/* A cubic Bezier curve. Its control points may not all coincide. */
wall_shape *segment_cubic(memory_pool *pool, const double complex controls[4]);

/* As SVG gives an arc of an ellipse. */
typedef struct {
    double radii[2], tilt; /* positive; in radians */
    bool is_large, is_anticlockwise;
} arc_choice;

/* The ends must differ. Radii that cannot span them grow until they do. */
wall_shape *segment_arc(memory_pool *pool, double complex from, double complex to, arc_choice choice);

#endif
