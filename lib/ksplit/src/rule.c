#include "rule.h"

#include "error.h"

#include <stdlib.h>

static ksplit_status check_options(const ksplit_options *options, ksplit_error *error)
{
    if (!options) return FAIL(error, KSPLIT_BAD_INPUT, "the rule has no options; it needs alpha");
    if (!(options->alpha > 0 && isfinite(options->alpha)))
        return FAIL(error, KSPLIT_BAD_INPUT, "alpha is %g; it must be positive and finite", options->alpha);
    if (options->tolerance != 0 && !(options->tolerance >= 1e-16 && options->tolerance <= 0.1))
        return FAIL(error, KSPLIT_BAD_INPUT, "tolerance is %g; it must be from 1e-16 to 0.1",
                    options->tolerance);
    if (!(options->c_eps >= 0))
        return FAIL(error, KSPLIT_BAD_INPUT, "c_eps is %g; it must be 0 or positive", options->c_eps);
    return KSPLIT_OK;
}

/* Gauss quadrature errs like R^(-2 order), times about 100 for the stresslet's double pole. */
static void set_near_zone(ksplit_rule *rule, double tolerance)
{
    const basis *b = &rule->basis;
    const double radius = pow(least(tolerance / 300, 1e-7), -0.5 / b->order);
    rule->threshold = sqrt(PI * b->order * (1 - 1 / (radius * radius))) * pow(radius, -b->order);
    const double planned = radius * pow(2.5, 1.0 / b->order);
    rule->major = (planned + 1 / planned) / 2;
    rule->minor = (planned - 1 / planned) / 2;
    rule->growth[0] = 1;
    rule->growth[1] = rule->major;
    for (int k = 1; k < b->order; k++)
        rule->growth[k + 1] = b->rise[k] * rule->major * rule->growth[k] - b->fall[k] * rule->growth[k - 1];
}

ksplit_status ksplit_rule_create(int order, const ksplit_options *options, ksplit_rule **rule,
                                 ksplit_error *error)
{
    *rule = NULL;
    basis b;
    ksplit_status status = check_options(options, error);
    if (!status) status = ksplit_basis_init(&b, order, error);
    if (status) return status;
    ksplit_rule *made = malloc(sizeof *made);
    if (!made) return FAIL(error, KSPLIT_NO_MEMORY, "out of memory for a quadrature rule");

    const double tolerance = options->tolerance > 0 ? most(options->tolerance, 1e-15) : 1e-14;
    *made = (ksplit_rule){.basis = b,
                          .alpha = options->alpha,
                          .c_eps = options->c_eps,
                          .no_subdivision = options->no_subdivision,
                          .cutoff = 7 - log(tolerance)};
    if (made->no_subdivision) made->c_eps = INFINITY;
    /* The estimates are for Helmholtz. The paper found that the stresslet needs a tenth less. */
    if (made->c_eps == 0)
        made->c_eps = 0.9 * least(ksplit_c_eps(KSPLIT_SINGLE_LAYER, b.order, tolerance),
                                  ksplit_c_eps(KSPLIT_DOUBLE_LAYER, b.order, tolerance));
    set_near_zone(made, tolerance);
    *rule = made;
    return KSPLIT_OK;
}

void ksplit_rule_destroy(ksplit_rule *rule)
{
    free(rule);
}

/* Bounds |gamma - origin| on the Bernstein ellipse. */
INLINE double reach(const ksplit_rule *rule, const panel *p)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < (rule->basis.order & ~7); k++)
        sum += p->size[k] * rule->growth[k + 1];
    return sum;
}

VECTORISED static bool is_near(const ksplit_rule *rule, const panel *p, const double x[2])
{
    const double complex local = pair(x[0], x[1]) - p->origin;
    const double radius = reach(rule, p);
    return dot(local, local) < radius * radius && too_close(rule, &p->offset, local, &p->slope);
}

bool ksplit_panel_is_near(const ksplit_rule *rule, const ksplit_curve *curve, size_t panel, const double x[2])
{
    return is_near(rule, &curve->panels[panel], x);
}

double ksplit_panel_reach(const ksplit_rule *rule, const ksplit_curve *curve, size_t panel, double centre[2])
{
    unpair(curve->panels[panel].origin, centre);
    return reach(rule, &curve->panels[panel]) * (1 + 1e-14);
}
