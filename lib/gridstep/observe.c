/* Probes, loads and fields of the current step, each computed only when it is asked for. */
#include "gridstep/contents.h"
#include "gridstep/gridstep.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

emarch_status emarch_observer_build(emarch_gridstep *march, emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const size_t nodes = layout->walls.nodes, probes = march->problem->probe_count;
    emarch_observer *seen = &march->seen;
    seen->box_pressure = EMARCH_NEW(double, layout->dim == 2 ? layout->lattice.size : 0);
    seen->wall_pressure = EMARCH_NEW(double, nodes);
    seen->wall_gradient = EMARCH_NEW(double, nodes);
    seen->scratch = EMARCH_NEW(double, 3 * (nodes + probes));
    seen->probes = EMARCH_NEW(double, 3 * probes);
    seen->walls = EMARCH_NEW(double, 4 * layout->walls.count);
    const bool allocated = seen->box_pressure && seen->wall_pressure && seen->wall_gradient &&
                           seen->scratch && seen->probes && seen->walls;
    return allocated ? EMARCH_OK : EMARCH_NO_MEMORY(error);
}

void emarch_observer_free(emarch_observer *seen)
{
    void *arrays[] = {seen->box_pressure, seen->wall_pressure, seen->wall_gradient, seen->scratch,
                      seen->probes,       seen->walls,         seen->grid[0],       seen->grid[1],
                      seen->grid[2],      seen->grid[3],       seen->box_vorticity};
    for (size_t k = 0; k < sizeof arrays / sizeof arrays[0]; k++)
        free(arrays[k]);
}

static bool is_at_origin(const emarch_gridstep *march)
{
    return emarch_is_marched(march->problem->equation) && march->step == march->problem->clock.origin_step;
}

emarch_status emarch_ensure_solved(emarch_gridstep *march, emarch_error *error)
{
    if (march->seen.is_solved) return EMARCH_OK;
    const emarch_recipe recipe = emarch_recipe_for(march, march->step);
    EMARCH_TRY(emarch_solve(march, &recipe, NULL, error));
    march->seen.is_solved = true;
    return EMARCH_OK;
}

static emarch_status ensure_pressure(emarch_gridstep *march, emarch_error *error)
{
    emarch_observer *seen = &march->seen;
    EMARCH_TRY(emarch_ensure_solved(march, error));
    if (seen->has_pressure) return EMARCH_OK;
    EMARCH_TRY(
        emarch_elliptic_wall_pressure(&march->elliptic, seen->box_pressure, seen->wall_pressure, error));
    const emarch_walls *walls = &march->layout->walls;
    const emarch_curve *outer = &walls->wall[walls->outer];
    seen->mean_pressure = 0;
    for (size_t node = outer->first_node; node < outer->first_node + outer->nodes; node++)
        seen->mean_pressure += seen->wall_pressure[node] * walls->weight[node] / outer->length;
    seen->has_pressure = true;
    return EMARCH_OK;
}

/* A probe is one more target of the step's solve, so next to a wall it is as good as the grid. */
static emarch_status read_probes(emarch_gridstep *march, size_t width, emarch_error *error)
{
    const emarch_space *space = &march->space;
    const size_t count = space->at_probes.count, dim = march->layout->dim;
    double *values = march->seen.scratch;
    if (is_at_origin(march)) {
        for (size_t c = 0; c < dim; c++)
            emarch_field_trace(space, &space->at_probes, TRACE_VALUE, march->level[0] + c * space->stride,
                               values + c * count);
    } else {
        EMARCH_TRY(emarch_ensure_solved(march, error));
        memcpy(values, march->elliptic.at_probes, dim * count * sizeof *values);
        EMARCH_TRY(
            emarch_elliptic_add_layer(&march->elliptic, AT_PROBES, LAYER_POTENTIAL, count, values, error));
    }
    if (dim == 2) {
        double *pressure = values + 2 * count;
        emarch_trace_apply(&space->at_probes, TRACE_VALUE, march->seen.box_pressure, pressure);
        EMARCH_TRY(
            emarch_elliptic_add_layer(&march->elliptic, AT_PROBES, LAYER_PRESSURE, 0, pressure, error));
        for (size_t k = 0; k < count; k++)
            pressure[k] = march->problem->diffusivity * (pressure[k] - march->seen.mean_pressure);
    }
    for (size_t k = 0; k < width * count; k++)
        march->seen.probes[k] = values[k % width * count + k / width];
    return EMARCH_OK;
}

static emarch_status find_wall_gradient(emarch_gridstep *march, emarch_error *error)
{
    if (march->elliptic.options.with_gradient && !is_at_origin(march)) {
        EMARCH_TRY(emarch_ensure_solved(march, error));
        return emarch_solved_wall_gradient(march, error);
    }
    emarch_wall_gradient(&march->space, emarch_current_field(march), march->seen.scratch,
                         march->seen.wall_gradient);
    return EMARCH_OK;
}

emarch_status emarch_gridstep_readings(emarch_gridstep *march, emarch_readings *readings, emarch_error *error)
{
    const bool flow = march->layout->dim == 2;
    *readings = (emarch_readings){flow ? 3 : 1, march->seen.probes, march->seen.walls,
                                  march->seen.walls + 3 * march->layout->walls.count};
    if (flow) EMARCH_TRY(ensure_pressure(march, error));
    if (march->problem->probe_count) EMARCH_TRY(read_probes(march, readings->width, error));
    if (emarch_is_marched(march->problem->equation)) EMARCH_TRY(find_wall_gradient(march, error));
    if (flow)
        emarch_forces(march);
    else
        emarch_heat_flows(march);
    return EMARCH_OK;
}

emarch_status emarch_keep_box_vorticity(emarch_gridstep *march, const double *field, emarch_error *error)
{
    const emarch_lattice *lattice = &march->layout->lattice;
    if (!march->seen.box_vorticity) march->seen.box_vorticity = EMARCH_NEW(double, lattice->inside_count);
    double *vorticity = march->seen.box_vorticity;
    if (!vorticity) return EMARCH_NO_MEMORY(error);
    emarch_field_slope(&march->space, 0, field + march->space.stride, vorticity);
    emarch_field_slope(&march->space, 1, field, march->spare);
    for (size_t k = 0; k < lattice->inside_count; k++)
        vorticity[k] -= march->spare[k];
    return EMARCH_OK;
}

/* Copies scale (box - offset) to output k, on the plan's grid. */
static emarch_status publish(emarch_gridstep *march, size_t k, const double *box, double scale, double offset,
                             emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const emarch_grid *grid = &layout->plan.grid;
    if (!march->seen.grid[k]) march->seen.grid[k] = EMARCH_NEW(double, grid->nx * grid->ny);
    double *out = march->seen.grid[k];
    if (!out) return EMARCH_NO_MEMORY(error);
#pragma omp parallel for
    for (size_t j = 0; j < grid->ny; j++) {
        const double *row = box + layout->corner + j * layout->lattice.side[0];
        for (size_t i = 0; i < grid->nx; i++) /* adding 0 turns -0 into 0 */
            out[j * grid->nx + i] = grid->inside[j * grid->nx + i] ? scale * (row[i] - offset) + 0.0 : NAN;
    }
    return EMARCH_OK;
}

static emarch_status publish_derived(emarch_gridstep *march, emarch_error *error)
{
    const emarch_lattice *lattice = &march->layout->lattice;
    const bool marched = emarch_is_marched(march->problem->equation);
    double *box = march->spare;
    EMARCH_TRY(ensure_pressure(march, error));
    memcpy(box, march->seen.box_pressure, lattice->size * sizeof *box);
    EMARCH_TRY(emarch_elliptic_add_layer(&march->elliptic, AT_GRID, LAYER_PRESSURE, 0, box, error));
    EMARCH_TRY(publish(march, 2, box, march->problem->diffusivity, march->seen.mean_pressure, error));

    if (marched) EMARCH_TRY(emarch_keep_box_vorticity(march, emarch_current_field(march), error));
    for (size_t k = 0; k < lattice->inside_count; k++)
        box[lattice->inside[k]] = march->seen.box_vorticity[k];
    if (!marched)
        EMARCH_TRY(emarch_elliptic_add_layer(&march->elliptic, AT_GRID, LAYER_VORTICITY, 0, box, error));
    return publish(march, 3, box, 1, 0, error);
}

emarch_status emarch_gridstep_fields(emarch_gridstep *march, bool with_derived, emarch_fields *fields,
                                     emarch_error *error)
{
    const emarch_lattice *lattice = &march->layout->lattice;
    *fields = (emarch_fields){0};
    for (size_t c = 0; c < march->layout->dim; c++) {
        const double *component = emarch_current_field(march) + c * march->space.stride;
        memcpy(march->spare, component, lattice->size * sizeof *component);
        for (size_t k = 0; k < lattice->skin_count; k++)
            march->spare[lattice->skin[k]] = component[march->space.skin + k];
        EMARCH_TRY(publish(march, c, march->spare, 1, 0, error));
        fields->u[c] = march->seen.grid[c];
    }
    if (!with_derived || march->layout->dim == 1) return EMARCH_OK;
    EMARCH_TRY(publish_derived(march, error));
    fields->pressure = march->seen.grid[2];
    fields->vorticity = march->seen.grid[3];
    return EMARCH_OK;
}
