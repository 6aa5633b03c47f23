/* Heat flow, force and torque on the walls.
 *
 * The wall gradient is best taken from the solve: the particular solution's, before the layer potential joins
 * it, plus the layer potential's own. That holds for a layer thinner than a cell too. At large alpha h a
 * march gains nothing by it, and takes the gradient of its extended field, which costs less. */
#include "gridstep/contents.h"
#include <stdlib.h>
#include <string.h>

static emarch_status add_layer_gradient(emarch_elliptic *elliptic, double *gradient, emarch_error *error)
{
    const emarch_layout *layout = elliptic->space->layout;
    const emarch_walls *walls = &layout->walls;
    memcpy(gradient, elliptic->wall_gradient, walls->nodes * sizeof *gradient);
    if (layout->dim == 2)
        return emarch_elliptic_add_layer(elliptic, AT_WALLS, LAYER_VORTICITY, 0, gradient, error);
    for (size_t node = 0; node < walls->nodes; node++)
        gradient[node] +=
            elliptic->density[node] * elliptic->layer.source[node].single / (2 * walls->weight[node]);
    return emarch_elliptic_add_layer(elliptic, AT_WALLS, LAYER_FLUX, 0, gradient, error);
}

/* A double layer's flux is hypersingular, so the same solution is found again as a single layer. */
emarch_status emarch_solved_wall_gradient(emarch_gridstep *march, emarch_error *error)
{
    if (march->layout->dim == 2 || march->elliptic.layer.options.single_only)
        return add_layer_gradient(&march->elliptic, march->seen.wall_gradient, error);
    emarch_elliptic_options options = march->elliptic.options;
    options.single_only = true;
    emarch_elliptic *elliptic = EMARCH_NEW(emarch_elliptic, 1);
    if (!elliptic) return EMARCH_NO_MEMORY(error);
    emarch_status status = emarch_elliptic_build(&march->space, &options, elliptic, error);
    if (status == EMARCH_OK) {
        emarch_elliptic_begin(elliptic, march->w, march->terms.f, march->wall_data, march->spare);
        status = add_layer_gradient(elliptic, march->seen.wall_gradient, error);
    }
    emarch_elliptic_free(elliptic);
    free(elliptic);
    return status;
}

/* On a flux wall the condition gives du/dn from u, which is the better known unless beta is large. */
void emarch_heat_flows(emarch_gridstep *march)
{
    const emarch_layout *layout = march->layout;
    const emarch_walls *walls = &layout->walls;
    const double *field = emarch_current_field(march);
    const double most_beta = emarch_is_marched(march->problem->equation) ? 1 / layout->lattice.spacing : 0;
    double *u = march->seen.scratch;
    emarch_field_on_walls(&march->space, field, u);
    memset(march->seen.walls, 0, walls->count * sizeof(double));
    for (size_t node = 0; node < walls->nodes; node++) {
        const double beta = layout->on_walls.transfer ? layout->on_walls.transfer[node] : -1;
        const double slope = beta >= 0 && beta <= most_beta ? field[march->space.wall + node] - beta * u[node]
                                                            : march->seen.wall_gradient[node];
        march->seen.walls[emarch_wall_of_node(walls, node)] -=
            march->problem->diffusivity * slope * walls->weight[node];
    }
}

/* With w the vorticity, T the tangent and g the wall's velocity, the traction over the viscosity is
 * -p n + w T + 2 i dg/dS. The last term adds nothing to the force, and -2 g.T to the torque, by parts. */
void emarch_forces(emarch_gridstep *march)
{
    const emarch_walls *walls = &march->layout->walls;
    const emarch_observer *seen = &march->seen;
    const double *g = emarch_current_field(march) + march->space.wall;
    memset(seen->walls, 0, 4 * walls->count * sizeof(double));
    for (size_t node = 0; node < walls->nodes; node++) {
        const size_t k = emarch_wall_of_node(walls, node);
        const double *n = walls->normal + 2 * node, *x = walls->point + 2 * node,
                     *centre = walls->wall[k].centroid;
        const double p = seen->wall_pressure[node] - seen->mean_pressure, w = seen->wall_gradient[node];
        const double traction[2] = {-p * n[0] - w * n[1], -p * n[1] + w * n[0]};
        const double along = g[march->space.stride + node] * n[0] - g[node] * n[1];
        const double share = march->problem->diffusivity * walls->weight[node];
        seen->walls[3 * walls->count + k] +=
            walls->weight[node] * (g[node] * n[0] + g[march->space.stride + node] * n[1]);
        seen->walls[3 * k] -= share * traction[0];
        seen->walls[3 * k + 1] -= share * traction[1];
        seen->walls[3 * k + 2] -=
            share * ((x[0] - centre[0]) * traction[1] - (x[1] - centre[1]) * traction[0] - 2 * along);
    }
}
