#include "gridstep/field.h"

#include "base/arrays.h"
#include "volume/differences.h"
#include <math.h>
#include <string.h>

/* The nearest wall node that has the point in front of it, and not across a slit. */
static size_t facing_node(const emarch_walls *walls, const double x[2])
{
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t node = 0; node < walls->nodes; node++) {
        const double dx = x[0] - walls->point[2 * node], dy = x[1] - walls->point[2 * node + 1];
        const double behind = fmax(0, dx * walls->normal[2 * node] + dy * walls->normal[2 * node + 1]);
        const double square = dx * dx + dy * dy + 100 * behind * behind;
        if (square < least) nearest = node;
        least = fmin(least, square);
    }
    return nearest;
}

static emarch_status cross_seams(emarch_space *space, const emarch_seams *seams, emarch_error *error)
{
    const emarch_layout *layout = space->layout;
    for (size_t node = 0; node < layout->walls.nodes; node++) {
        const emarch_seam *seam = emarch_seam_of(seams, node);
        if (seam && !emarch_trace_cross(&space->at_walls, node, seam)) return EMARCH_NO_MEMORY(error);
    }
    for (size_t k = 0; k < space->at_probes.count; k++) {
        const emarch_seam *seam = emarch_seam_of(seams, facing_node(&layout->walls, layout->probes + 2 * k));
        if (seam && !emarch_trace_cross(&space->at_probes, k, seam)) return EMARCH_NO_MEMORY(error);
    }
    return emarch_crossings_build(&layout->lattice, seams, &space->crossings, error);
}

static emarch_status build_extensions(emarch_space *space, size_t *ghosts, emarch_error *error)
{
    const emarch_layout *layout = space->layout;
    const emarch_problem *problem = layout->problem;
    const bool marched = emarch_is_marched(problem->equation);
    emarch_extension_options options = {NULL, problem->tolerance, marched ? layout->plan.alpha : INFINITY,
                                        marched && layout->dim == 2};
    EMARCH_TRY(emarch_extension_create(&layout->lattice, &layout->walls, &options, &space->of_values, error));
    space->of_solutions = space->of_values;
    options.transfer = layout->on_walls.transfer;
    if (layout->on_walls.transfer && marched)
        EMARCH_TRY(
            emarch_extension_create(&layout->lattice, &layout->walls, &options, &space->of_solutions, error));
    const emarch_seams *seams = emarch_extension_seams(space->of_values);
    *ghosts = seams->ghost_count;
    space->has_seams = seams->ghost_count > 0 && marched;
    return space->has_seams ? cross_seams(space, seams, error) : EMARCH_OK;
}

emarch_status emarch_space_build(const emarch_layout *layout, emarch_space *space, emarch_error *error)
{
    const emarch_problem *problem = layout->problem;
    const emarch_lattice *lattice = &layout->lattice;
    const emarch_walls *walls = &layout->walls;
    *space =
        (emarch_space){.layout = layout, .skin = lattice->size, .wall = lattice->size + lattice->skin_count};
    EMARCH_TRY(emarch_trace_build(lattice, walls->nodes, walls->point, &space->at_walls, error));
    EMARCH_TRY(emarch_trace_build(lattice, problem->probe_count, layout->probes, &space->at_probes, error));
    size_t ghosts = 0;
    if (!emarch_is_source_free(problem)) EMARCH_TRY(build_extensions(space, &ghosts, error));
    space->gaps = emarch_round_up(space->wall + walls->nodes, CHUNK);
    space->stride = space->gaps + ghosts;
    space->size = layout->dim * space->stride;
    return EMARCH_OK;
}

void emarch_space_free(emarch_space *space)
{
    if (space->of_solutions != space->of_values) emarch_extension_destroy(space->of_solutions);
    emarch_extension_destroy(space->of_values);
    emarch_trace_free(&space->at_walls);
    emarch_trace_free(&space->at_probes);
    emarch_crossings_free(&space->crossings);
}

void emarch_field_combine(const emarch_space *space, size_t terms, const double *factor,
                          const double *const *term, double *out)
{
    for (size_t first = 0; first < space->size; first += space->stride) {
        const double *component[MOST_TERMS] = {0};
        for (size_t k = 0; k < terms; k++)
            component[k] = term[k] + first;
        emarch_combine(space->stride, terms, factor, component, out + first);
    }
}

void emarch_field_extend(const emarch_space *space, emarch_extension *extension, double *field)
{
    const emarch_lattice *lattice = &space->layout->lattice;
    for (double *component = field; component < field + space->size; component += space->stride)
        for (size_t k = 0; k < lattice->skin_count; k++)
            component[space->skin + k] = component[lattice->skin[k]];
    if (extension)
        emarch_extend(extension, space->layout->dim, space->stride, field + space->wall, field,
                      field + space->gaps);
}

void emarch_field_scatter(const emarch_space *space, emarch_extension *extension, const double *values,
                          double *field)
{
    const emarch_layout *layout = space->layout;
    const size_t inside = layout->lattice.inside_count;
    for (size_t c = 0; c < layout->dim; c++) {
        double *component = field + c * space->stride;
        const double *from = values + c * layout->sites;
#pragma omp parallel for
        for (size_t k = 0; k < inside; k++)
            component[layout->lattice.inside[k]] = from[k];
        memcpy(component + space->wall, from + inside, layout->walls.nodes * sizeof *from);
    }
    emarch_field_extend(space, extension, field);
}

void emarch_field_gather(const emarch_space *space, const double *field, double *values)
{
    const emarch_layout *layout = space->layout;
    const emarch_lattice *lattice = &layout->lattice;
    for (size_t c = 0; c < layout->dim; c++, field += space->stride, values += layout->sites) {
        const double *skin = field + space->skin;
        for (size_t k = 0; k < lattice->inside_count; k++) {
            const size_t index = lattice->inside[k];
            values[k] = lattice->flags[index] & POINT_SKIN ? *skin++ : field[index];
        }
        memcpy(values + lattice->inside_count, field + space->wall, layout->walls.nodes * sizeof *values);
    }
}

void emarch_field_trace(const emarch_space *space, const emarch_trace *trace, emarch_trace_kind kind,
                        const double *component, double *values)
{
    emarch_trace_apply(trace, kind, component, values);
    emarch_trace_add_gaps(trace, kind, component + space->gaps, values);
}

void emarch_field_slope(const emarch_space *space, size_t axis, const double *component, double *slope)
{
    emarch_differentiate(&space->layout->lattice, axis, component, slope);
    emarch_add_gap_slope_inside(&space->crossings, axis, component + space->gaps, slope);
}

void emarch_field_on_walls(const emarch_space *space, const double *component, double *values)
{
    const double *transfer = space->layout->on_walls.transfer;
    if (transfer) emarch_field_trace(space, &space->at_walls, TRACE_VALUE, component, values);
    for (size_t node = 0; node < space->at_walls.count; node++)
        if (!transfer || transfer[node] < 0) values[node] = component[space->wall + node];
}

void emarch_normal_slope(const emarch_space *space, const double *component, double *scratch, double *slope)
{
    emarch_field_trace(space, &space->at_walls, TRACE_DX, component, slope);
    emarch_field_trace(space, &space->at_walls, TRACE_DY, component, scratch);
    for (size_t node = 0; node < space->at_walls.count; node++)
        slope[node] = space->layout->on_walls.normal[0][node] * slope[node] +
                      space->layout->on_walls.normal[1][node] * scratch[node];
}

void emarch_wall_gradient(const emarch_space *space, const double *field, double *scratch, double *gradient)
{
    if (space->layout->dim == 1) {
        emarch_normal_slope(space, field, scratch, gradient);
        return;
    }
    emarch_field_trace(space, &space->at_walls, TRACE_DX, field + space->stride, gradient);
    emarch_field_trace(space, &space->at_walls, TRACE_DY, field, scratch);
    for (size_t node = 0; node < space->at_walls.count; node++)
        gradient[node] -= scratch[node];
}

bool emarch_field_is_within(const emarch_space *space, const double *field, double bound)
{
    const emarch_lattice *lattice = &space->layout->lattice;
    size_t within = 0;
    for (const double *component = field; component < field + space->size; component += space->stride)
#pragma omp parallel for reduction(+ : within)
        for (size_t k = 0; k < lattice->inside_count; k++)
            within += fabs(component[lattice->inside[k]]) <= bound;
    return within == space->layout->dim * lattice->inside_count;
}

double emarch_field_largest(const emarch_space *space, const double *field, size_t *where)
{
    const emarch_lattice *lattice = &space->layout->lattice;
    double largest = 0;
    *where = lattice->inside_count ? lattice->inside[0] : 0;
    for (const double *component = field; component < field + space->size; component += space->stride)
        for (size_t k = 0; k < lattice->inside_count; k++) {
            const double size = fabs(component[lattice->inside[k]]);
            if (size <= largest) continue;
            *where = lattice->inside[k];
            if (isnan(size)) return size;
            largest = size;
        }
    return largest;
}
