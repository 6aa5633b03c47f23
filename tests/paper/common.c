#include "common.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

const equation equations[EQUATIONS] = {{"helmholtz", &ksplit_helmholtz_double},
                                       {"stokes", &ksplit_stokes_double}};

void require(bool condition, const char *message)
{
    if (condition) return;
    (void)fprintf(stderr, "error: %s\n", message);
    exit(1);
}

void *new_array(size_t count, size_t size)
{
    void *array = calloc(count, size);
    require(array != NULL, "out of memory");
    return array;
}

static void circle(void *context, double s, double point[2], double derivative[2])
{
    const double radius = *(const double *)context;
    point[0] = fabs(radius) * cos(s);
    point[1] = radius * sin(s);
    derivative[0] = -fabs(radius) * sin(s);
    derivative[1] = radius * cos(s);
}

ksplit_curve *new_circle(double radius, size_t panels)
{
    ksplit_curve *curve = NULL;
    ksplit_error error;
    require(!ksplit_curve_create(circle, &radius, &(ksplit_curve_options){.panels = panels}, &curve, &error),
            error.text);
    return curve;
}

ksplit_rule *new_rule(int order, ksplit_options options)
{
    ksplit_rule *rule = NULL;
    ksplit_error error;
    require(!ksplit_rule_create(order, &options, &rule, &error), error.text);
    return rule;
}

ksplit_target polar_target(double radius, double angle)
{
    return (ksplit_target){.point = {radius * cos(angle), radius * sin(angle)}};
}

double processor_seconds(void)
{
    struct timespec now = {0};
    require(clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now) == 0, "cannot read the clock");
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
