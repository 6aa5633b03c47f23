#include "flat_panel.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_bessel.h>

/* The first of two panels is the segment from -1 to 1. */
static void segment(void *context, double s, double point[2], double derivative[2])
{
    (void)context;
    point[0] = 2 * s / M_PI - 1;
    derivative[0] = 2 / M_PI;
    point[1] = derivative[1] = 0;
}

typedef struct {
    ksplit_layer layer;
    double alpha, height;
} flat_kernel;

static double kernel_at(double along, void *context)
{
    const flat_kernel *k = context;
    const double r = hypot(along, k->height);
    if (k->layer == KSPLIT_SINGLE_LAYER) return gsl_sf_bessel_K0(k->alpha * r);
    return -k->alpha * gsl_sf_bessel_K1(k->alpha * r) * k->height / r;
}

/* From the target's foot to an offset, by Gauss quadrature on intervals that double in length. */
static double reference_integral(flat_kernel *k, const gsl_integration_glfixed_table *gauss, double end)
{
    const gsl_function function = {kernel_at, k};
    double sum = 0, from = 0;
    while (from < fabs(end)) {
        const double to = fmin(fabs(end), fmax(2 * from, k->height));
        sum += gsl_integration_glfixed(&function, from, to, gauss);
        from = to;
    }
    return copysign(1, end) * sum;
}

static ksplit_target random_target(int order, uint64_t *seed)
{
    const double radius = pow(3, 16.0 / order), out = sqrt(check_random(seed)),
                 angle = M_PI * check_random(seed);
    return (ksplit_target){.point = {out * cos(angle) * (radius + 1 / radius) / 2,
                                     out * sin(angle) * (radius - 1 / radius) / 2}};
}

flat_result flat_panel_error(ksplit_layer layer, int order, double alpha_h)
{
    const bool single = layer == KSPLIT_SINGLE_LAYER;
    ksplit_curve *curve = NULL;
    ksplit_error error;
    require(!ksplit_curve_create(segment, NULL, &(ksplit_curve_options){.order = order, .panels = 2}, &curve,
                                 &error),
            error.text);
    ksplit_rule *rule = new_rule(order, (ksplit_options){.alpha = alpha_h / 2, .no_subdivision = true});
    gsl_integration_glfixed_table *gauss = gsl_integration_glfixed_table_alloc(20);
    require(gauss != NULL, "out of memory");

    flat_result result = {0, 0};
    uint64_t seed = 1;
    for (int i = 0; i < 100; i++) {
        const ksplit_target target = random_target(order, &seed);
        flat_kernel k = {layer, alpha_h / 2, target.point[1]};
        double weights[KSPLIT_MAX_ORDER];
        double miss = reference_integral(&k, gauss, 1 - target.point[0]) -
                      reference_integral(&k, gauss, -1 - target.point[0]);
        ksplit_weights(rule, single ? &ksplit_helmholtz_single : &ksplit_helmholtz_double, curve, &target, 1,
                       (size_t[]){0}, weights);
        for (int j = 0; j < order; j++)
            miss -= 2 * M_PI * weights[j];
        const ksplit_estimate estimate = ksplit_estimate_error(layer, order, alpha_h, target.point);
        result.error = check_worst(result.error, single ? miss / 2 : miss);
        result.estimate =
            check_worst(check_worst(result.estimate, estimate.interpolation), estimate.cancellation);
    }
    gsl_integration_glfixed_table_free(gauss);
    ksplit_rule_destroy(rule);
    ksplit_curve_destroy(curve);
    return result;
}
