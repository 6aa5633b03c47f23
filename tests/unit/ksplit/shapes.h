/* Curves and small conveniences for the tests of ksplit. */
#ifndef TESTS_KSPLIT_SHAPES_H
#define TESTS_KSPLIT_SHAPES_H

#include "check.h"

#include <complex.h>
#include <ksplit.h>
#include <math.h>

/* centre + size * outline(s), where the outline gives its point and derivative. */
typedef struct {
    double complex (*outline)(double s, double parameter, double complex *derivative);
    double parameter, size;
    double complex centre;
} figure;

/* cos s + i parameter sin s. A negative parameter runs clockwise, round a hole. */
double complex ellipse(double s, double parameter, double complex *derivative);
/* (1 + parameter cos 5s) exp(is) */
double complex starfish(double s, double parameter, double complex *derivative);
/* A square with corners of a radius of about the parameter. */
double complex rounded_square(double s, double parameter, double complex *derivative);
/* The unit circle, at a speed that jumps at s = 0. */
double complex uneven_circle(double s, double parameter, double complex *derivative);

void figure_shape(void *context, double s, double point[2], double derivative[2]);

/* These end the test if they fail. */
ksplit_curve *make_curve(figure shape, ksplit_curve_options options);
ksplit_rule *make_rule(int order, ksplit_options options);
/* The potential at one target. Two components come as a complex number. */
double complex potential_at(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                            const void *density, ksplit_target target);

/* The target at a depth into the domain from the place t of a panel. */
ksplit_target target_beside(const ksplit_curve *curve, size_t panel, double t, double depth);
ksplit_target target_at_node(const ksplit_curve *curve, size_t node);

static inline double complex as_complex(const double *xy)
{
    return xy[0] + I * xy[1];
}

#endif
