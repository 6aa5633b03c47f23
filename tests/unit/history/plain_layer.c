#include "plain_layer.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

plain_panel plain_panel_of(const emarch_walls *walls, const oval *shapes, size_t panel)
{
    size_t local = 0;
    const double *ends = ksplit_curve_nodes(emarch_panel_curve(walls, panel, &local))->breaks;
    plain_panel made = {.shape = &shapes[walls->wall_of_panel[panel]],
                        .middle = (ends[local] + ends[local + 1]) / 2,
                        .half = (ends[local + 1] - ends[local]) / 2};
    for (size_t j = 0; j < PANEL_NODES; j++) {
        double weight = 0;
        const double t = plain_gauss(PANEL_NODES, j, &weight);
        made.length += weight * plain_speed(&made, t);
    }
    return made;
}

double complex plain_point(const plain_panel *panel, double t)
{
    const oval *shape = panel->shape;
    const double angle = panel->middle + panel->half * t;
    return CMPLX(shape->centre[0] + shape->a * cos(angle), shape->centre[1] + shape->b * sin(angle));
}

/* By the angle. */
static double complex derivative(const plain_panel *panel, double t)
{
    const double angle = panel->middle + panel->half * t;
    return CMPLX(-panel->shape->a * sin(angle), panel->shape->b * cos(angle));
}

double complex plain_normal(const plain_panel *panel, double t)
{
    return -I * derivative(panel, t) / cabs(derivative(panel, t));
}

double plain_speed(const plain_panel *panel, double t)
{
    return panel->half * cabs(derivative(panel, t));
}

double complex plain_strength(const plain_panel *panel, double t)
{
    double legendre[PANEL_NODES];
    double complex sum = 0;
    gsl_sf_legendre_Pl_array(PANEL_NODES - 1, fmax(-1, fmin(1, t)), legendre);
    for (size_t n = 0; n < PANEL_NODES; n++)
        sum += panel->series[n] * legendre[n];
    return sum * panel->length / 2;
}

double plain_gauss(size_t count, size_t j, double *weight)
{
    gsl_integration_glfixed_table *gauss = gsl_integration_glfixed_table_alloc(count);
    double t = 0, unwanted = 0;
    gsl_integration_glfixed_point(-1, 1, j, &t, weight ? weight : &unwanted, gauss);
    gsl_integration_glfixed_table_free(gauss);
    return t;
}

plain_target plain_target_at_node(const emarch_walls *walls, const plain_panel *source, size_t panel,
                                  size_t node)
{
    const double *x = walls->point + 2 * node, *n = walls->normal + 2 * node;
    if (node / PANEL_NODES != panel)
        return (plain_target){0, CMPLX(x[0], x[1]) - plain_point(source, 0), CMPLX(n[0], n[1])};
    const double t = plain_gauss(PANEL_NODES, node % PANEL_NODES, NULL);
    return (plain_target){t, 0, plain_normal(source, t)};
}

typedef struct {
    const plain_kernel *kernel;
    const plain_panel *panel;
    const plain_row *row;
    const plain_target *target;
    double complex component; /* 1 or i */
    double span;              /* in t, from the target to the nearer end */
} integrand;

/* Of the source at the target's t + u. */
static double at_source(double u, void *context)
{
    const integrand *f = context;
    const plain_row *row = f->row;
    const double complex n = f->target->normal, force = plain_strength(f->panel, f->target->t + u);
    const double complex d =
        f->target->offset - 2 * sin(f->panel->half * u / 2) * derivative(f->panel, f->target->t + u / 2);
    double part[PLAIN_PARTS];
    plain_kernel_at(f->kernel, cabs(d), part);
    const double growth = creal(n / d), turning = cimag(n / d); /* of log r and of arg d, along n */
    const double plain = row->value * part[PART_G0] + row->slope * part[PART_SLOPE] * growth;
    if (row->dim == 1) return plain * creal(force);
    const double complex slope =
        (-2 * part[PART_G2] - part[PART_SLOPE]) * growth + 2 * I * turning * part[PART_G2];
    const double complex turned = (row->value * part[PART_G2] + row->slope * slope) * d / conj(d);
    const double pressure = part[PLAIN_PRESSURE] * creal(force / d);
    return creal(((plain * force + turned * conj(force)) / 2 - row->pressure * pressure * n) *
                 conj(f->component));
}

/* Both sides at once, so that the poles cancel; and with u = span w^6, which tames the logarithm. */
static double folded(double w, void *context)
{
    const double u = ((const integrand *)context)->span * pow(w, 6);
    return (at_source(u, context) + at_source(-u, context)) * 6 * u / w;
}

double complex plain_short_row(const plain_kernel *kernel, const plain_panel *panel, const plain_row *row,
                               const plain_target *target, double tolerance)
{
    const double t = target->t;
    if (cabs(plain_point(panel, t) + target->offset - plain_point(panel, 0)) > kernel->reach + panel->length)
        return 0;
    const bool is_close = cabs(target->offset) < 0.01 * panel->length;
    double complex sum = 0;
    for (size_t c = 0; c < row->dim; c++) {
        integrand f = {kernel, panel, row, target, c ? I : 1, is_close ? 1 - fabs(t) : 0};
        if (is_close) sum += f.component * plain_integral(folded, &f, 0, 1, tolerance, 0);
        if (1 + t > f.span) sum += f.component * plain_integral(at_source, &f, -1 - t, -f.span, tolerance, 0);
        if (1 - t > f.span) sum += f.component * plain_integral(at_source, &f, f.span, 1 - t, tolerance, 0);
    }
    return sum;
}
