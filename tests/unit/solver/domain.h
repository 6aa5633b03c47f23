/* Shapes for the solver's tests. */
#ifndef TESTS_DOMAIN_H
#define TESTS_DOMAIN_H

#include "check.h"
#include "walls/walls.h"

/* centre + (1 + ripple cos(5 s)) (a cos s, b sin s); it runs clockwise if b is negative. */
typedef struct {
    double centre[2], a, b, ripple;
} oval;

void oval_shape(void *context, double s, double point[2], double derivative[2]);

/* Negative inside the oval and positive outside. */
double oval_level(const oval *shape, const double x[2]);

void make_walls(const oval *shapes, size_t count, double max_length, emarch_walls *walls);

#endif
