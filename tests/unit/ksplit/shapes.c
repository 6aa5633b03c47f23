#include "shapes.h"

#include <stdio.h>

double complex ellipse(double s, double parameter, double complex *derivative)
{
    *derivative = -sin(s) + I * parameter * cos(s);
    return cos(s) + I * parameter * sin(s);
}

double complex starfish(double s, double parameter, double complex *derivative)
{
    const double radius = 1 + parameter * cos(5 * s);
    *derivative = (I * radius - 5 * parameter * sin(5 * s)) * cexp(I * s);
    return radius * cexp(I * s);
}

/* |x| + |y| = 1 in polar form, with each absolute value smoothed. */
double complex rounded_square(double s, double parameter, double complex *derivative)
{
    const double x = hypot(cos(s), parameter), y = hypot(sin(s), parameter), radius = 1 / (x + y);
    *derivative = (I - radius * sin(s) * cos(s) * (1 / y - 1 / x)) * radius * cexp(I * s);
    return radius * cexp(I * s);
}

double complex uneven_circle(double s, double parameter, double complex *derivative)
{
    const double complex point = cexp(I * (s + parameter * s * (1 - s / (2 * M_PI))));
    *derivative = I * (1 + parameter * (1 - s / M_PI)) * point;
    return point;
}

void figure_shape(void *context, double s, double point[2], double derivative[2])
{
    const figure *f = context;
    double complex slope = 0;
    const double complex place = f->centre + f->size * f->outline(s, f->parameter, &slope);
    point[0] = creal(place);
    point[1] = cimag(place);
    derivative[0] = f->size * creal(slope);
    derivative[1] = f->size * cimag(slope);
}

static void require(ksplit_status status, const ksplit_error *error)
{
    if (status) printf("\n    %s", error->text);
    CU_ASSERT_FATAL(status == KSPLIT_OK);
}

ksplit_curve *make_curve(figure shape, ksplit_curve_options options)
{
    ksplit_curve *curve = NULL;
    ksplit_error error;
    require(ksplit_curve_create(figure_shape, &shape, &options, &curve, &error), &error);
    return curve;
}

ksplit_rule *make_rule(int order, ksplit_options options)
{
    ksplit_rule *rule = NULL;
    ksplit_error error;
    require(ksplit_rule_create(order, &options, &rule, &error), &error);
    return rule;
}

double complex potential_at(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                            const void *density, ksplit_target target)
{
    double value[2] = {0, 0};
    ksplit_error error;
    require(ksplit_potential(rule, kernel, curve, density, 1, &target, value, &error), &error);
    return as_complex(value);
}

ksplit_target target_beside(const ksplit_curve *curve, size_t panel, double t, double depth)
{
    double point[2], slope[2];
    ksplit_panel_point(curve, panel, t, point, slope);
    const double speed = hypot(slope[0], slope[1]), nx = slope[1] / speed, ny = -slope[0] / speed;
    return (ksplit_target){.point = {point[0] - depth * nx, point[1] - depth * ny},
                           .normal = {nx, ny},
                           .placement = depth < 0 ? KSPLIT_ANYWHERE : KSPLIT_DOMAIN_SIDE};
}

ksplit_target target_at_node(const ksplit_curve *curve, size_t node)
{
    const ksplit_nodes *nodes = ksplit_curve_nodes(curve);
    return (ksplit_target){.point = {nodes->point[2 * node], nodes->point[2 * node + 1]},
                           .normal = {nodes->normal[2 * node], nodes->normal[2 * node + 1]},
                           .placement = KSPLIT_AT_NODE,
                           .node = node};
}
