/* What the paper's experiments and the timings share. A failure ends the program with a message. */
#ifndef TESTS_PAPER_COMMON_H
#define TESTS_PAPER_COMMON_H

#include "check.h"

#include <ksplit.h>
#include <math.h>

enum { ORDER = 16 };
enum { HELMHOLTZ, STOKES, EQUATIONS };

typedef struct {
    const char *name;
    const ksplit_kernel *kernel; /* its double layer */
} equation;
extern const equation equations[EQUATIONS];

void require(bool condition, const char *message);
void *new_array(size_t count, size_t size);
/* Equal panels about the origin. A negative radius runs clockwise, round a hole. */
ksplit_curve *new_circle(double radius, size_t panels);
ksplit_rule *new_rule(int order, ksplit_options options);
ksplit_target polar_target(double radius, double angle);
double processor_seconds(void);

#endif
