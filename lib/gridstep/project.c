/* An incompressible fluid cannot start from a velocity with a divergence, or one that passes through the
 * walls otherwise than they say. A pressure impulse removes that part at once: u - grad phi. It is the
 * modified Stokes problem as alpha goes to infinity, with phi = p / alpha^2. */
#include "gridstep/contents.h"
#include "layout/data.h"
#include "layout/divergence.h"
#include <math.h>
#include <stdlib.h>

#define IMPULSE_ALPHA_SIZE 1e7

static double normal_part(const emarch_layout *layout, size_t node, double first, double second)
{
    return first * layout->on_walls.normal[0][node] + second * layout->on_walls.normal[1][node];
}

/* The projected field slips along the walls: its normal velocity is theirs, and its tangential one is its
 * own, less the slope of phi. */
static void set_slip(const emarch_gridstep *march, const double *values, const double *slope, double *slip)
{
    const emarch_layout *layout = march->layout;
    const size_t nodes = layout->walls.nodes;
    const double *own = values + layout->lattice.inside_count;
    for (size_t node = 0; node < nodes; node++) {
        const double nx = layout->on_walls.normal[0][node], ny = layout->on_walls.normal[1][node];
        const double across =
            normal_part(layout, node, march->wall_data[node], march->wall_data[nodes + node]);
        const double along = nx * own[layout->sites + node] - ny * own[node] - slope[node];
        slip[node] = across * nx - along * ny;
        slip[nodes + node] = across * ny + along * nx;
    }
}

/* The first solve finds the slip. The second, given it, has no boundary layer. */
static emarch_status solve_impulse(emarch_gridstep *march, emarch_elliptic *elliptic, double *values,
                                   double *work, emarch_error *error)
{
    const emarch_walls *walls = &march->layout->walls;
    double *slip = work, *phi = work + 2 * walls->nodes, *slope = work + 3 * walls->nodes;
    emarch_field_scatter(&march->space, march->space.of_values, values, march->w);
    for (int pass = 0; pass < 2; pass++) {
        set_slip(march, values, slope, slip);
        emarch_elliptic_begin(elliptic, march->w, NULL, slip, march->spare);
        EMARCH_TRY(emarch_elliptic_wall_pressure(elliptic, march->seen.box_pressure, phi, error));
        for (size_t node = 0; node < walls->nodes; node++)
            phi[node] /= elliptic->options.alpha * elliptic->options.alpha;
        for (const emarch_curve *wall = walls->wall; wall < walls->wall + walls->count; wall++)
            ksplit_curve_differentiate(wall->curve, phi + wall->first_node, slope + wall->first_node);
    }
    set_slip(march, values, slope, slip);
    EMARCH_TRY(emarch_elliptic_finish(elliptic, march->w, slip, march->spare, error));
    emarch_field_extend(&march->space, NULL, march->spare);
    emarch_field_gather(&march->space, march->spare, values);
    return EMARCH_OK;
}

static emarch_status project(emarch_gridstep *march, double *values, emarch_error *error)
{
    const emarch_elliptic_options options = {.alpha = IMPULSE_ALPHA_SIZE / march->layout->walls.size};
    emarch_elliptic *elliptic = EMARCH_NEW(emarch_elliptic, 1);
    double *work = EMARCH_NEW(double, 4 * march->layout->walls.nodes);
    emarch_status status = elliptic && work ? emarch_elliptic_build(&march->space, &options, elliptic, error)
                                            : EMARCH_NO_MEMORY(error);
    if (status == EMARCH_OK) status = solve_impulse(march, elliptic, values, work, error);
    if (elliptic) emarch_elliptic_free(elliptic);
    free(elliptic);
    free(work);
    return status;
}

emarch_status emarch_project_if_needed(emarch_gridstep *march, double *values, bool is_initial,
                                       emarch_error *error)
{
    const emarch_layout *layout = march->layout;
    const size_t nodes = layout->walls.nodes;
    const double *own = values + layout->lattice.inside_count, *data = march->wall_data;
    const double speed = fmax(emarch_largest(2 * layout->sites, values), emarch_largest(2 * nodes, data));
    double mismatch = 0;
    for (size_t node = 0; node < nodes; node++)
        mismatch = fmax(mismatch, fabs(normal_part(layout, node, own[node] - data[node],
                                                   own[layout->sites + node] - data[nodes + node])));
    bool diverges = false;
    if (is_initial && march->problem->initial.evaluate)
        EMARCH_TRY(emarch_initial_diverges(layout, speed, &diverges, error));
    if (!diverges && mismatch <= 1e-9 * speed) return EMARCH_OK;
    emarch_tell_of_projection(march->problem, is_initial, diverges);
    return project(march, values, error);
}
