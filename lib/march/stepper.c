#include "march/stepper.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Unknowns up to which a cluster is not divided. A single solve affords dense LU for longer. */
enum { LEAF_UNKNOWNS = 96, DENSE_UNKNOWNS = 2000 };

emarch_status emarch_stepper_build(const emarch_space *space, const emarch_stepper_options *options,
                                   emarch_stepper *stepper, emarch_error *error)
{
    const emarch_layout *layout = space->layout;
    const emarch_problem *problem = layout->problem;
    const emarch_lattice *lattice = &layout->lattice;
    const size_t unknowns = layout->dim * layout->walls.nodes;
    const bool flow = emarch_is_flow(problem->equation);
    memset(stepper, 0, sizeof *stepper);
    stepper->space = space;
    stepper->options = *options;
    stepper->density = EMARCH_NEW(double, unknowns);
    stepper->at_probes = EMARCH_NEW(double, layout->dim * problem->probe_count);
    stepper->scratch = EMARCH_NEW(double, 3 * layout->walls.nodes + problem->probe_count);
    stepper->wall_gradient = EMARCH_NEW(double, layout->walls.nodes);
    stepper->force = EMARCH_NEW(double, space->has_seams ? space->size : 0);
    stepper->sources = EMARCH_NEW(double, space->has_seams &&flow ? lattice->size : 0);
    if (!stepper->density || !stepper->at_probes || !stepper->scratch || !stepper->wall_gradient ||
        !stepper->force || !stepper->sources)
        return EMARCH_NO_MEMORY(error);

    const emarch_fourier_options in_box = {flow, options->forced || space->has_seams, space->has_seams,
                                           options->alpha, options->keep};
    if (!emarch_is_source_free(problem))
        EMARCH_TRY(emarch_fourier_create(lattice, &in_box, &stepper->fourier, error));
    const emarch_layer_options on_walls = {.flow = flow,
                                           .single_only = options->single_only || layout->transfer,
                                           .alpha = options->alpha,
                                           .tolerance = problem->tolerance,
                                           .no_subdivision = problem->no_subdivision};
    EMARCH_TRY(emarch_layer_build(&layout->walls, &on_walls, &stepper->layer, error));
    const bool dense = !emarch_is_marched(problem->equation) && unknowns <= DENSE_UNKNOWNS;
    EMARCH_TRY(emarch_solver_create(&stepper->layer, layout->transfer, dense ? unknowns : LEAF_UNKNOWNS,
                                    &stepper->solver, error));
    const emarch_frame frame = {{lattice->side[0], lattice->side[1]},
                                {lattice->origin[0], lattice->origin[1]},
                                lattice->spacing,
                                lattice->flags,
                                POINT_INSIDE};
    return emarch_far_field_build(&stepper->layer, &frame, problem->probe_count, layout->probes,
                                  &stepper->far, error);
}

void emarch_stepper_free(emarch_stepper *stepper)
{
    for (size_t place = 0; place < 3; place++)
        for (size_t quantity = 0; quantity < 4; quantity++)
            emarch_evaluator_destroy(stepper->evaluator[place][quantity]);
    emarch_far_field_free(&stepper->far);
    emarch_solver_destroy(stepper->solver);
    emarch_layer_free(&stepper->layer);
    emarch_fourier_destroy(stepper->fourier);
    free(stepper->density);
    free(stepper->at_probes);
    free(stepper->scratch);
    free(stepper->wall_gradient);
    free(stepper->force);
    free(stepper->sources);
}

/* Adds the time since *mark to a total, and moves the mark. */
static void lap(double *mark, double *total)
{
    const double now = omp_get_wtime();
    *total += now - *mark;
    *mark = now;
}

/* v = (1 - keep) w + d, where d is small and smooth over a seam. So v has that share of w's gaps. */
static void solve_in_box(emarch_stepper *stepper, const double *w, const double *f, double *v)
{
    const emarch_space *space = stepper->space;
    const size_t dim = space->layout->dim;
    const double share = 1 - stepper->options.keep;
    if (!space->has_seams) {
        emarch_fourier_solve(stepper->fourier, space->stride, w, f, NULL, v);
        return;
    }
    emarch_field_combine(space, f ? 1 : 0, (const double[]){1}, &f, stepper->force);
    if (dim == 2) memset(stepper->sources, 0, space->skin * sizeof(double));
    for (size_t c = 0; c < dim; c++) {
        const double *gaps = w + c * space->stride + space->gaps;
        emarch_add_gap_laplacian(&space->crossings, gaps, stepper->force + c * space->stride);
        if (dim == 2) emarch_add_gap_slope(&space->crossings, c, -share, gaps, stepper->sources);
        emarch_combine(space->stride - space->gaps, 1, &share, &gaps, v + c * space->stride + space->gaps);
    }
    emarch_fourier_solve(stepper->fourier, space->stride, w, stepper->force,
                         dim == 2 ? stepper->sources : NULL, v);
}

static void find_defect(emarch_stepper *stepper, size_t c, const double *w, const double *data,
                        const double *v)
{
    const emarch_space *space = stepper->space;
    const emarch_layout *layout = space->layout;
    const size_t nodes = layout->walls.nodes, probes = space->at_probes.count;
    const double keep = stepper->options.keep;
    double *value = stepper->scratch, *slope = value + nodes, *at_probes = stepper->at_probes + c * probes;
    emarch_field_trace(space, &space->at_walls, TRACE_VALUE, v, value);
    if (layout->transfer) emarch_normal_slope(space, v, slope + nodes, slope);
    for (size_t node = 0; node < nodes; node++) {
        const double beta = layout->transfer ? layout->transfer[node] : -1;
        stepper->density[node * layout->dim + c] =
            (data[node] - keep * w[space->wall + node]) -
            (beta < 0 ? value[node] : slope[node] + beta * value[node]);
    }
    emarch_field_trace(space, &space->at_probes, TRACE_VALUE, v, at_probes);
    if (keep == 0) return;
    emarch_field_trace(space, &space->at_probes, TRACE_VALUE, w, value);
    for (size_t k = 0; k < probes; k++)
        at_probes[k] += keep * value[k];
}

static void find_wall_gradient(emarch_stepper *stepper, const double *w, const double *v)
{
    const size_t nodes = stepper->space->at_walls.count;
    double *of_w = stepper->scratch + nodes;
    emarch_wall_gradient(stepper->space, v, stepper->scratch, stepper->wall_gradient);
    if (stepper->options.keep == 0) return;
    emarch_wall_gradient(stepper->space, w, stepper->scratch, of_w);
    for (size_t node = 0; node < nodes; node++)
        stepper->wall_gradient[node] += stepper->options.keep * of_w[node];
}

void emarch_stepper_begin(emarch_stepper *stepper, const double *w, const double *f, const double *data,
                          double *u)
{
    const emarch_space *space = stepper->space;
    double mark = omp_get_wtime();
    if (stepper->fourier)
        solve_in_box(stepper, w, f, u);
    else
        memset(u, 0, space->size * sizeof *u);
    lap(&mark, &stepper->seconds.fft);
    for (size_t c = 0; c < space->layout->dim; c++)
        find_defect(stepper, c, w + c * space->stride, data + c * space->at_walls.count,
                    u + c * space->stride);
    if (stepper->options.with_gradient) find_wall_gradient(stepper, w, u);
    lap(&mark, &stepper->seconds.trace);
    emarch_solver_apply(stepper->solver, stepper->density);
    lap(&mark, &stepper->seconds.solve);
    emarch_far_field_apply(&stepper->far, stepper->density);
    lap(&mark, &stepper->seconds.layer);
}

emarch_status emarch_stepper_finish(emarch_stepper *stepper, const double *w, const double *data, double *u,
                                    emarch_error *error)
{
    const emarch_space *space = stepper->space;
    const size_t nodes = space->at_walls.count;
    EMARCH_TRY(emarch_stepper_add_layer(stepper, AT_GRID, LAYER_POTENTIAL, space->stride, u, error));
    double mark = omp_get_wtime();
    for (size_t c = 0; c < space->layout->dim; c++) {
        double *component = u + c * space->stride;
        if (stepper->options.keep != 0)
            emarch_combine(space->skin, 2, (const double[]){1, stepper->options.keep},
                           (const double *[]){component, w + c * space->stride}, component);
        memcpy(component + space->wall, data + c * nodes, nodes * sizeof *data);
    }
    lap(&mark, &stepper->seconds.combine);
    return EMARCH_OK;
}

static ksplit_target probe_target(const emarch_layout *layout, size_t k)
{
    return (ksplit_target){.point = {layout->probes[2 * k], layout->probes[2 * k + 1]},
                           .placement = KSPLIT_DOMAIN_SIDE};
}

emarch_status emarch_stepper_plan(emarch_stepper *stepper, emarch_place place, emarch_quantity quantity,
                                  emarch_error *error)
{
    const emarch_layout *layout = stepper->space->layout;
    emarch_evaluator **evaluator = &stepper->evaluator[place][quantity];
    if (*evaluator) return EMARCH_OK;
    if (place == AT_GRID) return emarch_evaluator_create(&stepper->far, quantity, 0, NULL, evaluator, error);
    const size_t count = place == AT_WALLS ? layout->walls.nodes : layout->problem->probe_count;
    ksplit_target *targets = EMARCH_NEW(ksplit_target, count);
    if (!targets) return EMARCH_NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        targets[k] = place == AT_WALLS ? emarch_node_target(&layout->walls, k) : probe_target(layout, k);
    const emarch_status status =
        emarch_evaluator_create(&stepper->far, quantity, count, targets, evaluator, error);
    free(targets);
    return status;
}

/* Summed directly, a probe keeps its digits where the solution has decayed far under the tolerance. */
static emarch_status add_directly(const emarch_stepper *stepper, emarch_quantity quantity, size_t stride,
                                  double *values, emarch_error *error)
{
    const emarch_layout *layout = stepper->space->layout;
    for (size_t k = 0; k < layout->problem->probe_count; k++) {
        const ksplit_target target = probe_target(layout, k);
        double value[2];
        EMARCH_TRY(emarch_layer_direct(&stepper->layer, quantity, &target, stepper->density, value, error));
        for (size_t row = 0; row < emarch_quantity_rows(&stepper->layer, quantity); row++)
            values[row * stride + k] += value[row];
    }
    return EMARCH_OK;
}

emarch_status emarch_stepper_add_layer(emarch_stepper *stepper, emarch_place place, emarch_quantity quantity,
                                       size_t stride, double *values, emarch_error *error)
{
    if (place == AT_PROBES && !emarch_is_marched(stepper->space->layout->problem->equation))
        return add_directly(stepper, quantity, stride, values, error);
    EMARCH_TRY(emarch_stepper_plan(stepper, place, quantity, error));
    double mark = omp_get_wtime();
    emarch_evaluator_add(stepper->evaluator[place][quantity], stepper->density, stride, values);
    lap(&mark, &stepper->seconds.layer);
    return EMARCH_OK;
}

emarch_status emarch_stepper_wall_pressure(emarch_stepper *stepper, double *box, double *pressure,
                                           emarch_error *error)
{
    double mark = omp_get_wtime();
    if (stepper->fourier)
        emarch_fourier_pressure(stepper->fourier, box);
    else
        memset(box, 0, stepper->space->skin * sizeof *box);
    lap(&mark, &stepper->seconds.fft);
    emarch_trace_apply(&stepper->space->at_walls, TRACE_VALUE, box, pressure);
    lap(&mark, &stepper->seconds.trace);
    return emarch_stepper_add_layer(stepper, AT_WALLS, LAYER_PRESSURE, 0, pressure, error);
}
