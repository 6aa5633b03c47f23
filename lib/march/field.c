#include "march/field.h"

#include "base/arrays.h"
#include <math.h>
#include <string.h>

emarch_status emarch_space_build(const emarch_layout *layout, emarch_space *space, emarch_error *error)
{
    const emarch_problem *problem = layout->problem;
    const emarch_lattice *lattice = &layout->lattice;
    const emarch_walls *walls = &layout->walls;
    *space =
        (emarch_space){.layout = layout, .skin = lattice->size, .wall = lattice->size + lattice->skin_count};
    space->stride = emarch_round_up(space->wall + walls->nodes, 8);
    space->size = layout->dim * space->stride;
    EMARCH_TRY(emarch_trace_build(lattice, walls->nodes, walls->point, &space->at_walls, error));
    EMARCH_TRY(emarch_trace_build(lattice, problem->probe_count, layout->probes, &space->at_probes, error));
    if (emarch_is_source_free(problem)) return EMARCH_OK;
    EMARCH_TRY(emarch_extension_create(lattice, walls, NULL, &space->of_values, error));
    if (layout->transfer && emarch_is_marched(problem->equation))
        return emarch_extension_create(lattice, walls, layout->transfer, &space->of_solutions, error);
    space->of_solutions = space->of_values;
    return EMARCH_OK;
}

void emarch_space_free(emarch_space *space)
{
    if (space->of_solutions != space->of_values) emarch_extension_destroy(space->of_solutions);
    emarch_extension_destroy(space->of_values);
    emarch_trace_free(&space->at_walls);
    emarch_trace_free(&space->at_probes);
}

void emarch_field_extend(const emarch_space *space, emarch_extension *extension, double *field)
{
    const emarch_lattice *lattice = &space->layout->lattice;
    for (double *component = field; component < field + space->size; component += space->stride)
        for (size_t k = 0; k < lattice->skin_count; k++)
            component[space->skin + k] = component[lattice->skin[k]];
    if (extension) emarch_extend(extension, space->layout->dim, space->stride, field + space->wall, field);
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

void emarch_field_on_walls(const emarch_space *space, const double *component, double *values)
{
    const double *transfer = space->layout->transfer;
    if (transfer) emarch_trace_apply(&space->at_walls, TRACE_VALUE, component, values);
    for (size_t node = 0; node < space->at_walls.count; node++)
        if (!transfer || transfer[node] < 0) values[node] = component[space->wall + node];
}

void emarch_normal_slope(const emarch_space *space, const double *box, double *scratch, double *slope)
{
    emarch_trace_apply(&space->at_walls, TRACE_DX, box, slope);
    emarch_trace_apply(&space->at_walls, TRACE_DY, box, scratch);
    for (size_t node = 0; node < space->at_walls.count; node++)
        slope[node] =
            space->layout->normal[0][node] * slope[node] + space->layout->normal[1][node] * scratch[node];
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

double emarch_variation(size_t dim, size_t count, const double *values)
{
    double variation = 0;
    for (size_t c = 0; c < dim; c++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t k = c * count; k < (c + 1) * count; k++) {
            low = values[k] < low ? values[k] : low;
            high = values[k] > high ? values[k] : high;
        }
        variation = fmax(variation, high - low);
    }
    return variation;
}

double emarch_wall_jump(const emarch_layout *layout, const double *values, const double *data)
{
    const size_t nodes = layout->walls.nodes;
    double jump = 0;
    for (size_t c = 0; c < layout->dim; c++)
        for (size_t node = 0; node < nodes; node++)
            if (!layout->transfer || layout->transfer[node] < 0)
                jump =
                    fmax(jump, fabs(values[(c + 1) * layout->sites - nodes + node] - data[c * nodes + node]));
    return jump;
}
