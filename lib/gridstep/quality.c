/* The spatial error estimate. It has three sources, each measured on the solution itself:
 *
 *   - next to the walls, how far the extension's fit lies from the values that the step computed;
 *   - inside, the 12th differences, which lead the error of the 12th-order Laplacian;
 *   - on the walls, the last Legendre coefficients of the density.
 *
 * The first two are taken of the source too. */
#include "gridstep/contents.h"
#include "gridstep/gridstep.h"
#include "volume/differences.h"
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define PER_MISFIT 20.0
#define PER_ROUGHNESS 3e-5 /* the Laplacian's relative error is 1.2e-5 of the 12th difference */
#define MISFIT_CELLS 0.5
#define ROUGHNESS_CELLS 10.0
#define LINGERING 0.01  /* the share of an error at the wall that outlasts its cause */
#define UNRESOLVED 5e-4 /* of the solution's variation */

typedef struct {
    double size, point[2];
    bool at_wall;
} finding;

static void keep_larger(finding *worst, finding other)
{
    if (!(other.size <= worst->size) && !isnan(worst->size)) *worst = other;
}

static finding at_lattice_point(const emarch_layout *layout, size_t index, double size, bool at_wall)
{
    finding found = {.size = size, .at_wall = at_wall};
    emarch_lattice_point(&layout->lattice, index, found.point);
    return found;
}

static finding skin_misfit(const emarch_space *space, const double *field)
{
    const emarch_lattice *lattice = &space->layout->lattice;
    double worst = 0;
    size_t where = 0;
    for (const double *component = field; component < field + space->size; component += space->stride)
        for (size_t k = 0; k < lattice->skin_count; k++) {
            const double misfit = fabs(component[space->skin + k] - component[lattice->skin[k]]);
            if (misfit <= worst) continue;
            worst = misfit;
            where = lattice->skin[k];
        }
    return at_lattice_point(space->layout, where, PER_MISFIT * worst, true);
}

/* A layer that is thinner than the skin shows only in the wall rows. */
static finding wall_misfit(emarch_gridstep *march, const double *field, const double *transfer)
{
    const emarch_space *space = &march->space;
    const emarch_walls *walls = &march->layout->walls;
    const double h = march->layout->lattice.spacing;
    double *value = march->seen.scratch, *slope = value + walls->nodes;
    finding worst = skin_misfit(space, field);
    for (const double *component = field; component < field + space->size; component += space->stride) {
        emarch_field_trace(space, &space->at_walls, TRACE_VALUE, component, value);
        if (transfer) emarch_normal_slope(space, component, slope + walls->nodes, slope);
        for (size_t node = 0; node < walls->nodes; node++) {
            const double datum = component[space->wall + node], beta = transfer ? transfer[node] : -1;
            const double misfit =
                beta < 0 ? value[node] - datum : (slope[node] + beta * value[node] - datum) / (beta + 1 / h);
            keep_larger(&worst, (finding){PER_MISFIT * fabs(misfit),
                                          {walls->point[2 * node], walls->point[2 * node + 1]},
                                          true});
        }
    }
    return worst;
}

static finding roughness(const emarch_space *space, const double *field)
{
    finding worst = {0};
    for (const double *component = field; component < field + space->size; component += space->stride) {
        size_t where = 0;
        const double size = emarch_roughness(&space->layout->lattice, component, &where);
        keep_larger(&worst, at_lattice_point(space->layout, where, PER_ROUGHNESS * size, false));
    }
    return worst;
}

static finding density_tail(const emarch_gridstep *march)
{
    const emarch_walls *walls = &march->layout->walls;
    const size_t dim = march->layout->dim;
    finding worst = {0};
    for (size_t node = 0; node < walls->nodes; node += PANEL_NODES) {
        const emarch_point_source *middle = &march->elliptic.layer.source[node + PANEL_NODES / 2];
        /* A single layer smooths its density's fine detail. */
        const double single = middle->single / walls->weight[node + PANEL_NODES / 2];
        const double gain =
            middle->dipole != 0
                ? 0.1
                : 0.1 * single / (march->layout->plan.alpha + 1 / walls->weight[node + PANEL_NODES / 2]);
        for (size_t c = 0; c < dim; c++) {
            const double tail =
                ksplit_panel_tail(walls->wall[0].curve, march->elliptic.density + node * dim + c, dim);
            keep_larger(&worst, (finding){gain * tail, {middle->point[0], middle->point[1]}, true});
        }
    }
    return worst;
}

/* The share of an error in the history that a step passes on, for an error that varies over this many cells.
 * Advection passes on its slope. */
static double share_passed_on(const emarch_gridstep *march, double cells)
{
    const double h = march->layout->lattice.spacing, width = march->layout->plan.alpha * h * cells;
    return fmin(1, width * width / (1 + width * width) +
                       march->top_speed * h * cells / march->problem->diffusivity);
}

static finding of_history(emarch_gridstep *march)
{
    const double *field = emarch_current_field(march);
    const bool has_stepped = march->step > march->problem->clock.origin_step;
    finding worst = wall_misfit(march, field, march->layout->on_walls.transfer),
            inside = roughness(&march->space, field);
    worst.size *= has_stepped ? share_passed_on(march, MISFIT_CELLS) : 1;
    inside.size *= has_stepped ? share_passed_on(march, ROUGHNESS_CELLS) : 1;
    keep_larger(&worst, inside);
    return worst;
}

/* The source's errors reach u through (alpha^2 - Laplace)^-1, over a few cells. */
static finding of_one_solve(emarch_gridstep *march)
{
    finding worst = {0};
    if (march->terms.f) {
        const double alpha = march->layout->plan.alpha, h = march->layout->lattice.spacing;
        worst = wall_misfit(march, march->terms.f, NULL);
        worst.size /= 0.5 * PER_MISFIT * (alpha * alpha + 1 / (h * h));
        finding inside = roughness(&march->space, march->terms.f);
        inside.size /= alpha * alpha + 0.05 / (h * h);
        keep_larger(&worst, inside);
    }
    keep_larger(&worst, density_tail(march));
    return worst;
}

void emarch_judge_start(emarch_gridstep *march, const double *values)
{
    const emarch_layout *layout = march->layout;
    const emarch_problem *problem = march->problem;
    const double h = layout->lattice.spacing, size = emarch_largest(layout->dim * layout->sites, values);
    const finding rough = roughness(&march->space, march->level[0]);
    march->past_error = rough.size;
    if (rough.size > 0.1 * UNRESOLVED * emarch_variation(layout->dim, layout->sites, values) + 1e-13 * size)
        emarch_tell(
            problem, true,
            "the grid does not resolve the initial field near (%g, %g); smooth it, or try a spacing of %g",
            rough.point[0], rough.point[1], emarch_round_down(h / 2));
    const double jump = emarch_wall_jump(layout, values, march->wall_data);
    if (jump > UNRESOLVED * size)
        emarch_tell(
            problem, false,
            "the initial field differs from the wall values by up to %.3g. Results near the walls are rough "
            "until that boundary layer spans several cells, at about t = %.2g",
            jump, problem->clock.origin_time + 16 * h * h / problem->diffusivity);
}

/* Old errors decay no slower than the lowest mode of a square round the domain, unless walls are insulated.
 * Those of the first moments are left out: the fit conserves what matters of a layer that it cannot resolve.
 */
void emarch_remember_error(emarch_gridstep *march)
{
    const emarch_layout *layout = march->layout;
    const emarch_problem *problem = march->problem;
    const double spread = problem->diffusivity * problem->clock.dt, size = layout->walls.size,
                 h = layout->lattice.spacing;
    if (!layout->on_walls.transfer) march->past_error /= 1 + 2 * M_PI * M_PI * spread / (size * size);
    const double misfit =
        share_passed_on(march, MISFIT_CELLS) * skin_misfit(&march->space, emarch_current_field(march)).size;
    const int64_t steps = march->step - problem->clock.origin_step;
    if (isnan(misfit) || (steps > 16 && (double)steps * spread > 64 * h * h))
        march->past_error = LINGERING * misfit <= march->past_error ? march->past_error : LINGERING * misfit;
}

/* Names what the grid misses at a place. */
static void name_cause(const emarch_layout *layout, const finding *found, char *text, size_t room)
{
    const emarch_walls *walls = &layout->walls;
    const double h = layout->lattice.spacing;
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t node = 0; node < walls->nodes; node++) {
        const double distance =
            hypot(walls->point[2 * node] - found->point[0], walls->point[2 * node + 1] - found->point[1]);
        if (distance < least) nearest = node;
        least = fmin(least, distance);
    }
    const size_t k = emarch_wall_of_node(walls, nearest);
    const char *name = layout->problem->walls[k].name;
    const double cells = walls->wall[k].length / (2 * M_PI * h);
    if (!found->at_wall)
        (void)snprintf(text, room, "the solution");
    else if (k != walls->outer && cells < 10)
        (void)snprintf(text, room, "the solution round the small hole '%.80s', %.2g cells in radius,", name,
                       cells);
    else
        (void)snprintf(text, room, "the boundary layer or fine detail at the wall '%.80s'", name);
}

emarch_status emarch_gridstep_quality(emarch_gridstep *march, emarch_quality *quality, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const emarch_problem *problem = march->problem;
    const double *field = emarch_current_field(march), h = layout->lattice.spacing;
    double *values = EMARCH_NEW(double, layout->dim * layout->sites);
    if (!values) return EMARCH_NO_MEMORY(error);
    emarch_field_gather(&march->space, field, values);
    for (size_t c = 0; c < layout->dim; c++)
        emarch_field_on_walls(&march->space, field + c * march->space.stride,
                              values + (c + 1) * layout->sites - layout->walls.nodes);
    const double scale = emarch_largest(layout->dim * layout->sites, values);
    const double variation = emarch_variation(layout->dim, layout->sites, values);
    free(values);

    const bool marched = emarch_is_marched(problem->equation);
    finding worst = marched ? of_history(march) : (finding){0};
    if (!marched || march->step > problem->clock.origin_step) {
        EMARCH_TRY(emarch_ensure_solved(march, error));
        keep_larger(&worst, of_one_solve(march));
    }
    const double floor = (marched ? 0.4 : 1) * problem->tolerance * variation + 8 * DBL_EPSILON * scale;
    *quality = (emarch_quality){.space_error = fmax(worst.size, march->past_error) + floor,
                                .worst_point = {worst.point[0], worst.point[1]},
                                .scale = scale,
                                .wall_nodes = layout->walls.nodes,
                                .courant = marched ? march->top_speed * problem->clock.dt / h : 0};
    if (worst.size <= UNRESOLVED * variation + 1e-10 * fmax(scale, march->data_size)) return EMARCH_OK;

    /* On a grid this coarse the error falls at about sixth order. */
    quality->better_spacing =
        emarch_round_down(h * fmax(0.25, pow(0.1 * UNRESOLVED * variation / worst.size, 1.0 / 6)));
    char cause[200];
    name_cause(layout, &worst, cause, sizeof cause);
    if (emarch_is_source_free(problem))
        emarch_tell(problem, true,
                    "the panels do not resolve %s near (%g, %g): the error may be %.1g; use more panels, or "
                    "smoother wall data",
                    cause, worst.point[0], worst.point[1], worst.size);
    else
        emarch_tell(problem, true,
                    "the grid does not resolve %s near (%g, %g): the error may be %.1g; try a spacing of %g",
                    cause, worst.point[0], worst.point[1], worst.size, quality->better_spacing);
    return EMARCH_OK;
}
