/* The fast sum against the direct one, and the fast solver against exact solutions. */
#include "boundary/evaluator.h"
#include "boundary/solver.h"
#include "domain.h"
#include <cblas.h>
#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <stdlib.h>

enum { SIDE = 72, POINTS = SIDE * SIDE, EVERY = 23 };

static const oval shapes[] = {
    {{0, 0}, 1, 0.9, 0.04}, {{0.3, 0.1}, 0.25, -0.15, 0}, {{-0.4, -0.2}, 0.06, -0.06, 0}};
static const double alphas[] = {5e-7, 1, 40, 5e7};

static ksplit_target grid_point(const emarch_frame *frame, size_t index)
{
    const size_t row = index / SIDE;
    return (ksplit_target){.point = {frame->origin[0] + (double)(index % SIDE) * frame->spacing,
                                     frame->origin[1] + (double)row * frame->spacing},
                           .placement = KSPLIT_DOMAIN_SIDE};
}

static emarch_frame make_frame(uint8_t *flags)
{
    const emarch_frame frame = {{SIDE, SIDE}, {-1.11, -1.09}, 0.031, flags, 1};
    for (size_t index = 0; index < POINTS; index++) {
        const ksplit_target at = grid_point(&frame, index);
        flags[index] = index % EVERY == 0 && oval_level(shapes, at.point) < 0 &&
                       oval_level(shapes + 1, at.point) > 0 && oval_level(shapes + 2, at.point) > 0;
    }
    return frame;
}

/* The largest difference from the direct sum, over its largest value. */
static double fast_sum_error(const emarch_far_field *far, emarch_quantity quantity, const double *density)
{
    static double values[2 * POINTS];
    emarch_evaluator *evaluator = NULL;
    CU_ASSERT_FATAL(emarch_evaluator_create(far, quantity, 0, NULL, &evaluator, NULL) == EMARCH_OK);
    for (size_t k = 0; k < 2 * POINTS; k++)
        values[k] = 0;
    emarch_evaluator_add(evaluator, density, POINTS, values);
    double worst = 0, largest = 1;
    for (size_t index = 0; index < POINTS; index++) {
        if (!far->frame.flags[index]) continue;
        const ksplit_target at = grid_point(&far->frame, index);
        double direct[2] = {0, 0};
        CU_ASSERT(emarch_layer_direct(far->layer, quantity, &at, density, direct, NULL) == EMARCH_OK);
        for (size_t row = 0; row < emarch_quantity_rows(far->layer, quantity); row++) {
            worst = check_worst(worst, values[row * POINTS + index] - direct[row]);
            largest = fmax(largest, fabs(direct[row]));
        }
    }
    emarch_evaluator_destroy(evaluator);
    return worst / largest;
}

static void test_fast_sum_meets_its_tolerance(void)
{
    static uint8_t flags[POINTS];
    const emarch_frame frame = make_frame(flags);
    emarch_walls walls;
    make_walls(shapes, 3, 0.5, &walls);
    double *density = EMARCH_NEW(double, 2 * walls.nodes);
    CU_ASSERT_FATAL(density != NULL);
    uint64_t seed = 3;
    for (size_t k = 0; k < 2 * walls.nodes; k++)
        density[k] = check_random(&seed) - 0.3;
    for (size_t k = 0; k < 16; k++) {
        const emarch_layer_options options = {
            .flow = k % 2, .alpha = alphas[k / 4], .tolerance = k & 2U ? 1e-6 : 1e-12};
        emarch_layer layer;
        emarch_far_field far;
        CU_ASSERT_FATAL(emarch_layer_build(&walls, &options, &layer, NULL) == EMARCH_OK);
        CU_ASSERT_FATAL(emarch_far_field_build(&layer, &frame, 0, NULL, &far, NULL) == EMARCH_OK);
        emarch_far_field_apply(&far, density);
        CHECK_AT_MOST(fast_sum_error(&far, LAYER_POTENTIAL, density), 3 * options.tolerance);
        for (emarch_quantity derived = LAYER_PRESSURE; options.flow && derived <= LAYER_VORTICITY; derived++)
            CHECK_AT_MOST(fast_sum_error(&far, derived, density), 3 * options.tolerance);
        emarch_far_field_free(&far);
        emarch_layer_free(&layer);
    }
    free(density);
    emarch_walls_free(&walls);
}

/* Singular in the first hole: K0(alpha r) and its gradient; or, for a flow, a rotlet and a dipole. Each is of
 * size 1 at the hole's wall or beyond it. */
static void exact_solution(double alpha, bool flow, const double x[2], double u[3])
{
    const double d[2] = {x[0] - 0.3, x[1] - 0.1}, r = hypot(d[0], d[1]), decay = exp(alpha * (0.15 - r));
    const double k0 = gsl_sf_bessel_K0_scaled(alpha * r) * decay,
                 k1 = gsl_sf_bessel_K1_scaled(alpha * r) * decay;
    if (!flow) {
        const double scale = gsl_sf_bessel_K0_scaled(alpha * 0.15);
        u[0] = k0 / scale;
        u[1] = -alpha * k1 * d[0] / (r * scale);
        u[2] = -alpha * k1 * d[1] / (r * scale);
        return;
    }
    const double swirl = alpha > 100 ? 0 : k1 / (r * gsl_sf_bessel_K1_scaled(alpha * 0.15));
    u[0] = -swirl * d[1] + 0.02 * (d[0] * d[0] - d[1] * d[1]) / pow(r, 4);
    u[1] = swirl * d[0] + 0.04 * d[0] * d[1] / pow(r, 4);
}

static double solution_error(const emarch_walls *walls, const emarch_layer_options *options,
                             const double *transfer, size_t leaf_size)
{
    emarch_layer layer = {0};
    emarch_solver *solver = NULL;
    double *values = EMARCH_NEW(double, 2 * walls->nodes), u[3] = {0}, worst = 0;
    CU_ASSERT_FATAL(values && emarch_layer_build(walls, options, &layer, NULL) == EMARCH_OK);
    CU_ASSERT_FATAL(emarch_solver_create(&layer, transfer, leaf_size, &solver, NULL) == EMARCH_OK);
    for (size_t node = 0; node < walls->nodes; node++) {
        exact_solution(options->alpha, options->flow, walls->point + 2 * node, u);
        if (transfer && transfer[node] >= 0)
            u[0] =
                u[1] * walls->normal[2 * node] + u[2] * walls->normal[2 * node + 1] + transfer[node] * u[0];
        for (size_t c = 0; c < layer.dim; c++)
            values[node * layer.dim + c] = u[c];
    }
    emarch_solver_apply(solver, values);
    for (size_t node = 0; node < walls->nodes; node += 7) {
        const double *x = walls->point + 2 * node, *n = walls->normal + 2 * node;
        const ksplit_target at = {.point = {x[0] - 0.01 * n[0], x[1] - 0.01 * n[1]}};
        double got[2];
        CU_ASSERT(emarch_layer_direct(&layer, LAYER_POTENTIAL, &at, values, got, NULL) == EMARCH_OK);
        exact_solution(options->alpha, options->flow, at.point, u);
        for (size_t c = 0; c < layer.dim; c++)
            worst = check_worst(worst, got[c] - u[c]);
    }
    emarch_solver_destroy(solver);
    emarch_layer_free(&layer);
    free(values);
    return worst;
}

static void test_solvers_find_exact_solutions(void)
{
    emarch_walls walls;
    make_walls(shapes, 3, 0.12, &walls);
    double *transfer = EMARCH_NEW(double, walls.nodes);
    CU_ASSERT_FATAL(transfer != NULL);
    for (size_t node = 0; node < walls.nodes; node++) {
        const size_t wall = emarch_wall_of_node(&walls, node);
        transfer[node] = wall == 0 ? 2 + walls.point[2 * node] : wall == 1 ? 0 : -1;
    }
    for (size_t k = 0; k < 8; k++) {
        emarch_layer_options options = {.flow = k % 2, .alpha = alphas[k / 2], .tolerance = 1e-12};
        if (!options.flow) options.alpha = fmin(options.alpha, 60); /* beyond, the data are a spike */
        CHECK_AT_MOST(solution_error(&walls, &options, NULL, 100), 2e-11);
        if (k / 2 == 1) CHECK_AT_MOST(solution_error(&walls, &options, NULL, 2 * walls.nodes), 2e-11);
        options.single_only = true;
        if (!options.flow) CHECK_AT_MOST(solution_error(&walls, &options, transfer, 100), 2e-11);
    }
    free(transfer);
    emarch_walls_free(&walls);
}

int main(void)
{
    openblas_set_num_threads(1);
    const check_test tests[] = {{"the fast sum meets its tolerance", test_fast_sum_meets_its_tolerance},
                                {"the solvers find exact solutions", test_solvers_find_exact_solutions}};
    return CHECK_RUN("boundary", tests);
}
