#include "annulus.h"

#include <gsl/gsl_sf_bessel.h>
#include <lapacke.h>
#include <stdlib.h>

const double paper_tolerances[TOLERANCES] = {1e-2, 1e-6, 1e-10, 1e-14};
const double paper_errors[EQUATIONS][TOLERANCES] = {{3.7e-5, 6.7e-8, 1.8e-11, 1e-13},
                                                    {3.8e-5, 4.8e-8, 1.1e-11, 5.3e-14}};

enum { WALLS = 2, INNER_PANELS = 15, OUTER_PANELS = 30, NODES = (INNER_PANELS + OUTER_PANELS) * ORDER };
static const double inner_radius = 0.3, outer_radius = 0.6, singularity[2] = {0.01, 0.01};

typedef struct {
    const ksplit_kernel *kernel;
    size_t components;
    double alpha;
    ksplit_curve *walls[WALLS];
    ksplit_rule *rule;
} annulus;

static annulus new_annulus(size_t which, ksplit_options options)
{
    return (annulus){
        .kernel = equations[which].kernel,
        .components = (size_t)ksplit_kernel_rows(equations[which].kernel),
        .alpha = options.alpha,
        .walls = {new_circle(-inner_radius, INNER_PANELS), new_circle(outer_radius, OUTER_PANELS)},
        .rule = new_rule(ORDER, options)};
}

static void free_annulus(annulus *a)
{
    for (size_t w = 0; w < WALLS; w++)
        ksplit_curve_destroy(a->walls[w]);
    ksplit_rule_destroy(a->rule);
}

static size_t first_node(size_t wall)
{
    return wall * INNER_PANELS * ORDER;
}

static size_t wall_of(size_t node)
{
    return node >= first_node(1);
}

static ksplit_target node_target(const annulus *a, size_t node)
{
    const size_t j = node - first_node(wall_of(node));
    const ksplit_nodes *nodes = ksplit_curve_nodes(a->walls[wall_of(node)]);
    return (ksplit_target){.point = {nodes->point[2 * j], nodes->point[2 * j + 1]},
                           .normal = {nodes->normal[2 * j], nodes->normal[2 * j + 1]},
                           .placement = KSPLIT_AT_NODE,
                           .node = j};
}

/* K0, scaled so that it does not underflow; or a stresslet with normal (0, 1) and strength (1, 0). Both
 * come from GSL, not from ksplit. */
static void exact_solution(const annulus *a, const double x[2], double *u)
{
    const double rx = singularity[0] - x[0], ry = singularity[1] - x[1], r = hypot(rx, ry),
                 rho = a->alpha * r;
    if (a->components == 1) {
        u[0] = gsl_sf_bessel_K0_scaled(rho) * exp(a->alpha * (inner_radius - r));
        return;
    }
    const double k1 = gsl_sf_bessel_K1_scaled(rho) * exp(-rho);
    const double k2 = gsl_sf_bessel_K0_scaled(rho) * exp(-rho) + 2 * k1 / rho, k3 = k1 + 4 * k2 / rho;
    const double shear = (4 / (rho * rho) - 2 * k2 - rho * k1) / (r * r);
    const double radial = -2 * (8 / (rho * rho) - rho * k3) * rx * ry / (r * r * r * r);
    u[0] = shear * ry + radial * rx;
    u[1] = shear * rx + radial * ry;
}

/* Adds the double layer of one wall to the rows of one node. */
static void add_layer(const annulus *a, size_t node, size_t wall, double *rows)
{
    const size_t n = a->components, width = ORDER * n, count = ksplit_curve_nodes(a->walls[wall])->panels;
    size_t panels[OUTER_PANELS];
    for (size_t p = 0; p < OUTER_PANELS; p++)
        panels[p] = p;
    ksplit_target target = node_target(a, node);
    if (wall != wall_of(node)) target.placement = KSPLIT_ANYWHERE;
    double weights[OUTER_PANELS * 4 * ORDER];
    ksplit_weights(a->rule, a->kernel, a->walls[wall], &target, count, panels, weights);
    for (size_t p = 0; p < count; p++)
        for (size_t row = 0; row < n; row++)
            for (size_t j = 0; j < width; j++)
                rows[(row * NODES + first_node(wall)) * n + p * width + j] +=
                    weights[(p * n + row) * width + j];
}

/* Stokes has one null vector. The term n(x) (the mean of n . density) removes it. */
static void add_rank_one(const annulus *a, size_t node, double *rows)
{
    const ksplit_target target = node_target(a, node);
    const double length = 2 * M_PI * (inner_radius + outer_radius);
    for (size_t wall = 0; wall < WALLS; wall++) {
        const ksplit_nodes *nodes = ksplit_curve_nodes(a->walls[wall]);
        for (size_t row = 0; row < 2; row++)
            for (size_t j = 0; j < 2 * nodes->count; j++)
                rows[2 * (row * NODES + first_node(wall)) + j] +=
                    target.normal[row] * nodes->normal[j] * nodes->weight[j / 2] / length;
    }
}

/* Solves -density/2 + (double layer) density = the exact solution. False if the matrix is singular or not
 * finite. */
static bool solve(const annulus *a, double *density)
{
    const size_t n = a->components, size = NODES * n;
    double *matrix = new_array(size * size, sizeof *matrix);
    lapack_int *pivots = new_array(size, sizeof *pivots);
    for (size_t node = 0; node < NODES; node++) {
        double *rows = &matrix[node * n * size];
        for (size_t wall = 0; wall < WALLS; wall++)
            add_layer(a, node, wall, rows);
        if (n == 2) add_rank_one(a, node, rows);
        for (size_t row = 0; row < n; row++)
            rows[row * size + node * n + row] -= 0.5;
        const ksplit_target target = node_target(a, node);
        exact_solution(a, target.point, &density[node * n]);
    }
    const lapack_int order = (lapack_int)size;
    const bool solved =
        LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, matrix, order, pivots) == 0 &&
        LAPACKE_dgetrs(LAPACK_COL_MAJOR, 'T', order, 1, matrix, order, pivots, density, order) == 0;
    free(matrix);
    free(pivots);
    return solved;
}

static double largest_error(const annulus *a, const double *density)
{
    uint64_t seed = 1;
    double worst = 0;
    for (int i = 0; i < 15; i++) {
        const ksplit_target target = polar_target(0.301, 2 * M_PI * check_random(&seed));
        double u[2] = {0, 0};
        exact_solution(a, target.point, u);
        for (size_t wall = 0; wall < WALLS; wall++) {
            double part[2] = {0, 0};
            ksplit_error error;
            require(!ksplit_potential(a->rule, a->kernel, a->walls[wall],
                                      &density[first_node(wall) * a->components], 1, &target, part, &error),
                    error.text);
            u[0] -= part[0];
            u[1] -= part[1];
        }
        worst = check_worst(check_worst(worst, u[0]), u[1]);
    }
    return worst;
}

double annulus_error(size_t which, ksplit_options options)
{
    annulus a = new_annulus(which, options);
    double density[2 * NODES] = {0}, largest = 0;
    const double error = solve(&a, density) ? largest_error(&a, density) : NAN;
    for (size_t j = 0; j < NODES * a.components; j++)
        largest = check_worst(largest, density[j]);
    free_annulus(&a);
    return error / largest;
}

double annulus_seconds_per_near_panel(size_t which, ksplit_options options)
{
    annulus a = new_annulus(which, options);
    double seconds = 0;
    size_t near_panels = 0;
    for (size_t node = 0; node < NODES; node++) {
        const ksplit_curve *wall = a.walls[wall_of(node)];
        const ksplit_target target = node_target(&a, node);
        size_t panels[OUTER_PANELS], count = 0;
        for (size_t p = 0; p < ksplit_curve_nodes(wall)->panels; p++)
            if (ksplit_panel_is_near(a.rule, wall, p, target.point)) panels[count++] = p;
        double weights[OUTER_PANELS * 4 * ORDER];
        const double start = processor_seconds();
        for (int repeat = 0; repeat < 4; repeat++)
            ksplit_weights(a.rule, a.kernel, wall, &target, count, panels, weights);
        seconds += (processor_seconds() - start) / 4;
        near_panels += count;
    }
    free_annulus(&a);
    return seconds / (double)near_panels;
}
