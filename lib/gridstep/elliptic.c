#include "gridstep/elliptic.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { DENSE_UNKNOWNS = 2000 }; /* up to which a single solve affords dense LU */

emarch_status emarch_elliptic_build(const emarch_space *space, const emarch_elliptic_options *options,
                                    emarch_elliptic *elliptic, emarch_error *error)
{
    const emarch_layout *layout = space->layout;
    const emarch_problem *problem = layout->problem;
    const emarch_lattice *lattice = &layout->lattice;
    const size_t unknowns = layout->dim * layout->walls.nodes;
    const bool flow = emarch_is_flow(problem->equation);
    memset(elliptic, 0, sizeof *elliptic);
    elliptic->space = space;
    elliptic->options = *options;
    elliptic->density = EMARCH_NEW(double, unknowns);
    elliptic->at_probes = EMARCH_NEW(double, layout->dim * problem->probe_count);
    elliptic->scratch = EMARCH_NEW(double, 3 * layout->walls.nodes + problem->probe_count);
    elliptic->wall_gradient = EMARCH_NEW(double, layout->walls.nodes);
    elliptic->force = EMARCH_NEW(double, space->has_seams ? space->size : 0);
    elliptic->sources = EMARCH_NEW(double, space->has_seams &&flow ? lattice->size : 0);
    if (!elliptic->density || !elliptic->at_probes || !elliptic->scratch || !elliptic->wall_gradient ||
        !elliptic->force || !elliptic->sources)
        return EMARCH_NO_MEMORY(error);

    const emarch_fourier_options in_box = {flow, options->forced || space->has_seams, space->has_seams,
                                           options->alpha, options->keep};
    if (!emarch_is_source_free(problem))
        EMARCH_TRY(emarch_fourier_create(lattice, &in_box, &elliptic->fourier, error));
    const emarch_layer_options on_walls = {.flow = flow,
                                           .single_only = options->single_only || layout->on_walls.transfer,
                                           .alpha = options->alpha,
                                           .tolerance = problem->tolerance,
                                           .no_subdivision = problem->no_subdivision};
    EMARCH_TRY(emarch_layer_build(&layout->walls, &on_walls, &elliptic->layer, error));
    const bool dense = !emarch_is_marched(problem->equation) && unknowns <= DENSE_UNKNOWNS;
    EMARCH_TRY(emarch_solver_create(&elliptic->layer, layout->on_walls.transfer,
                                    dense ? unknowns : SOLVER_LEAF_UNKNOWNS, &elliptic->solver, error));
    const emarch_frame frame = {{lattice->side[0], lattice->side[1]},
                                {lattice->origin[0], lattice->origin[1]},
                                lattice->spacing,
                                lattice->flags,
                                POINT_INSIDE};
    return emarch_far_field_build(&elliptic->layer, &frame, problem->probe_count, layout->probes,
                                  &elliptic->far, error);
}

void emarch_elliptic_free(emarch_elliptic *elliptic)
{
    for (size_t place = 0; place < 3; place++)
        for (size_t quantity = 0; quantity < 4; quantity++)
            emarch_evaluator_destroy(elliptic->evaluator[place][quantity]);
    emarch_far_field_free(&elliptic->far);
    emarch_solver_destroy(elliptic->solver);
    emarch_layer_free(&elliptic->layer);
    emarch_fourier_destroy(elliptic->fourier);
    free(elliptic->density);
    free(elliptic->at_probes);
    free(elliptic->scratch);
    free(elliptic->wall_gradient);
    free(elliptic->force);
    free(elliptic->sources);
}

/* Adds the time since *mark to a total, and moves the mark. */
static void lap(double *mark, double *total)
{
    const double now = omp_get_wtime();
    *total += now - *mark;
    *mark = now;
}

/* v = (1 - keep) w + d, where d is small and smooth over a seam. So v has that share of w's gaps. */
static void solve_in_box(emarch_elliptic *elliptic, const double *w, const double *f, double *v)
{
    const emarch_space *space = elliptic->space;
    const size_t dim = space->layout->dim;
    const double share = 1 - elliptic->options.keep;
    if (!space->has_seams) {
        emarch_fourier_solve(elliptic->fourier, space->stride, w, f, NULL, v);
        return;
    }
    emarch_field_combine(space, f ? 1 : 0, (const double[]){1}, &f, elliptic->force);
    if (dim == 2) memset(elliptic->sources, 0, space->skin * sizeof(double));
    for (size_t c = 0; c < dim; c++) {
        const double *gaps = w + c * space->stride + space->gaps;
        emarch_add_gap_laplacian(&space->crossings, gaps, elliptic->force + c * space->stride);
        if (dim == 2) emarch_add_gap_slope(&space->crossings, c, -share, gaps, elliptic->sources);
        emarch_combine(space->stride - space->gaps, 1, &share, &gaps, v + c * space->stride + space->gaps);
    }
    emarch_fourier_solve(elliptic->fourier, space->stride, w, elliptic->force,
                         dim == 2 ? elliptic->sources : NULL, v);
}

static void find_defect(emarch_elliptic *elliptic, size_t c, const double *w, const double *data,
                        const double *v)
{
    const emarch_space *space = elliptic->space;
    const emarch_layout *layout = space->layout;
    const size_t nodes = layout->walls.nodes, probes = space->at_probes.count;
    const double keep = elliptic->options.keep;
    double *value = elliptic->scratch, *slope = value + nodes, *at_probes = elliptic->at_probes + c * probes;
    emarch_field_trace(space, &space->at_walls, TRACE_VALUE, v, value);
    if (layout->on_walls.transfer) emarch_normal_slope(space, v, slope + nodes, slope);
    for (size_t node = 0; node < nodes; node++) {
        const double beta = layout->on_walls.transfer ? layout->on_walls.transfer[node] : -1;
        elliptic->density[node * layout->dim + c] =
            (data[node] - keep * w[space->wall + node]) -
            (beta < 0 ? value[node] : slope[node] + beta * value[node]);
    }
    emarch_field_trace(space, &space->at_probes, TRACE_VALUE, v, at_probes);
    if (keep == 0) return;
    emarch_field_trace(space, &space->at_probes, TRACE_VALUE, w, value);
    for (size_t k = 0; k < probes; k++)
        at_probes[k] += keep * value[k];
}

static void find_wall_gradient(emarch_elliptic *elliptic, const double *w, const double *v)
{
    const size_t nodes = elliptic->space->at_walls.count;
    double *of_w = elliptic->scratch + nodes;
    emarch_wall_gradient(elliptic->space, v, elliptic->scratch, elliptic->wall_gradient);
    if (elliptic->options.keep == 0) return;
    emarch_wall_gradient(elliptic->space, w, elliptic->scratch, of_w);
    for (size_t node = 0; node < nodes; node++)
        elliptic->wall_gradient[node] += elliptic->options.keep * of_w[node];
}

void emarch_elliptic_begin(emarch_elliptic *elliptic, const double *w, const double *f, const double *data,
                           double *u)
{
    const emarch_space *space = elliptic->space;
    double mark = omp_get_wtime();
    if (elliptic->fourier)
        solve_in_box(elliptic, w, f, u);
    else
        memset(u, 0, space->size * sizeof *u);
    lap(&mark, &elliptic->seconds.fft);
    for (size_t c = 0; c < space->layout->dim; c++)
        find_defect(elliptic, c, w + c * space->stride, data + c * space->at_walls.count,
                    u + c * space->stride);
    if (elliptic->options.with_gradient) find_wall_gradient(elliptic, w, u);
    lap(&mark, &elliptic->seconds.trace);
    emarch_solver_apply(elliptic->solver, elliptic->density);
    lap(&mark, &elliptic->seconds.solve);
    emarch_far_field_apply(&elliptic->far, elliptic->density);
    lap(&mark, &elliptic->seconds.layer);
}

emarch_status emarch_elliptic_finish(emarch_elliptic *elliptic, const double *w, const double *data,
                                     double *u, emarch_error *error)
{
    const emarch_space *space = elliptic->space;
    const size_t nodes = space->at_walls.count;
    EMARCH_TRY(emarch_elliptic_add_layer(elliptic, AT_GRID, LAYER_POTENTIAL, space->stride, u, error));
    double mark = omp_get_wtime();
    for (size_t c = 0; c < space->layout->dim; c++) {
        double *component = u + c * space->stride;
        if (elliptic->options.keep != 0)
            emarch_combine(space->skin, 2, (const double[]){1, elliptic->options.keep},
                           (const double *[]){component, w + c * space->stride}, component);
        memcpy(component + space->wall, data + c * nodes, nodes * sizeof *data);
    }
    lap(&mark, &elliptic->seconds.combine);
    return EMARCH_OK;
}

static ksplit_target probe_target(const emarch_layout *layout, size_t k)
{
    return (ksplit_target){.point = {layout->probes[2 * k], layout->probes[2 * k + 1]},
                           .placement = KSPLIT_DOMAIN_SIDE};
}

emarch_status emarch_elliptic_plan(emarch_elliptic *elliptic, emarch_place place, emarch_quantity quantity,
                                   emarch_error *error)
{
    const emarch_layout *layout = elliptic->space->layout;
    emarch_evaluator **evaluator = &elliptic->evaluator[place][quantity];
    if (*evaluator) return EMARCH_OK;
    if (place == AT_GRID) return emarch_evaluator_create(&elliptic->far, quantity, 0, NULL, evaluator, error);
    const size_t count = place == AT_WALLS ? layout->walls.nodes : layout->problem->probe_count;
    ksplit_target *targets = EMARCH_NEW(ksplit_target, count);
    if (!targets) return EMARCH_NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        targets[k] = place == AT_WALLS ? emarch_node_target(&layout->walls, k) : probe_target(layout, k);
    const emarch_status status =
        emarch_evaluator_create(&elliptic->far, quantity, count, targets, evaluator, error);
    free(targets);
    return status;
}

/* Summed directly, a probe keeps its digits where the solution has decayed far under the tolerance. */
static emarch_status add_directly(const emarch_elliptic *elliptic, emarch_quantity quantity, size_t stride,
                                  double *values, emarch_error *error)
{
    const emarch_layout *layout = elliptic->space->layout;
    for (size_t k = 0; k < layout->problem->probe_count; k++) {
        const ksplit_target target = probe_target(layout, k);
        double value[2];
        EMARCH_TRY(emarch_layer_direct(&elliptic->layer, quantity, &target, elliptic->density, value, error));
        for (size_t row = 0; row < emarch_quantity_rows(&elliptic->layer, quantity); row++)
            values[row * stride + k] += value[row];
    }
    return EMARCH_OK;
}

emarch_status emarch_elliptic_add_layer(emarch_elliptic *elliptic, emarch_place place,
                                        emarch_quantity quantity, size_t stride, double *values,
                                        emarch_error *error)
{
    if (place == AT_PROBES && !emarch_is_marched(elliptic->space->layout->problem->equation))
        return add_directly(elliptic, quantity, stride, values, error);
    EMARCH_TRY(emarch_elliptic_plan(elliptic, place, quantity, error));
    double mark = omp_get_wtime();
    emarch_evaluator_add(elliptic->evaluator[place][quantity], elliptic->density, stride, values);
    lap(&mark, &elliptic->seconds.layer);
    return EMARCH_OK;
}

emarch_status emarch_elliptic_wall_pressure(emarch_elliptic *elliptic, double *box, double *pressure,
                                            emarch_error *error)
{
    double mark = omp_get_wtime();
    if (elliptic->fourier)
        emarch_fourier_pressure(elliptic->fourier, box);
    else
        memset(box, 0, elliptic->space->skin * sizeof *box);
    lap(&mark, &elliptic->seconds.fft);
    emarch_trace_apply(&elliptic->space->at_walls, TRACE_VALUE, box, pressure);
    lap(&mark, &elliptic->seconds.trace);
    return emarch_elliptic_add_layer(elliptic, AT_WALLS, LAYER_PRESSURE, 0, pressure, error);
}
