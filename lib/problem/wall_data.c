#include "problem/wall_data.h"

#include "base/arrays.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static emarch_points wall_points(const emarch_wall_sites *sites, size_t wall, double t)
{
    const size_t first = sites->walls->wall[wall].first_node;
    return (emarch_points){.count = sites->walls->wall[wall].nodes,
                           .t = t,
                           .x = sites->point[0] + first,
                           .y = sites->point[1] + first,
                           .nx = sites->normal[0] + first,
                           .ny = sites->normal[1] + first};
}

static emarch_status list_transfer(emarch_wall_sites *sites, emarch_error *error)
{
    const emarch_problem *problem = sites->problem;
    for (size_t k = 0; k < problem->wall_count; k++) {
        const emarch_wall *wall = &problem->walls[k];
        if (wall->condition.kind == EMARCH_GIVEN_VALUE) continue;
        if (!sites->transfer) {
            sites->transfer = EMARCH_NEW(double, sites->walls->nodes);
            if (!sites->transfer) return EMARCH_NO_MEMORY(error);
            for (size_t node = 0; node < sites->walls->nodes; node++)
                sites->transfer[node] = -1;
        }
        const emarch_points at = wall_points(sites, k, emarch_time_at(problem, problem->clock.origin_step));
        double *transfer = sites->transfer + sites->walls->wall[k].first_node;
        EMARCH_TRY(emarch_evaluate(&wall->condition.transfer, 1, &at, transfer, error));
        for (size_t j = 0; j < at.count; j++) {
            if (transfer[j] < 0)
                return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                                   "%s is %g at x = %g, y = %g; it must not be negative",
                                   wall->condition.transfer.label, transfer[j], at.x[j], at.y[j]);
            transfer[j] /= problem->diffusivity;
        }
    }
    return EMARCH_OK;
}

emarch_status emarch_wall_sites_build(const emarch_problem *problem, const emarch_walls *walls,
                                      emarch_wall_sites *sites, emarch_error *error)
{
    *sites = (emarch_wall_sites){
        .problem = problem, .walls = walls, .dim = emarch_traits(problem->equation)->components};
    for (size_t a = 0; a < 2; a++) {
        sites->point[a] = EMARCH_NEW(double, walls->nodes);
        sites->normal[a] = EMARCH_NEW(double, walls->nodes);
        if (!sites->point[a] || !sites->normal[a]) return EMARCH_NO_MEMORY(error);
        for (size_t node = 0; node < walls->nodes; node++) {
            sites->point[a][node] = walls->point[2 * node + a];
            sites->normal[a][node] = walls->normal[2 * node + a];
        }
    }
    return list_transfer(sites, error);
}

void emarch_wall_sites_free(emarch_wall_sites *sites)
{
    for (size_t a = 0; a < 2; a++) {
        free(sites->point[a]);
        free(sites->normal[a]);
    }
    free(sites->transfer);
    *sites = (emarch_wall_sites){0};
}

/* For the walls from k to before `end`, which have the same data. `part` is scratch for two values a node. */
static emarch_status like_walls(const emarch_wall_sites *sites, size_t k, size_t end, double t, double *part,
                                double *values, emarch_error *error)
{
    const emarch_wall *wall = &sites->problem->walls[k];
    emarch_points at = wall_points(sites, k, t);
    for (size_t other = k + 1; other < end; other++)
        at.count += sites->walls->wall[other].nodes;
    const size_t first = sites->walls->wall[k].first_node;
    if (wall->condition.kind == EMARCH_GIVEN_VALUE) {
        EMARCH_TRY(emarch_evaluate(&wall->condition.value, sites->dim, &at, part, error));
        for (size_t c = 0; c < sites->dim; c++)
            memcpy(values + c * sites->walls->nodes + first, part + c * at.count, at.count * sizeof *part);
        return EMARCH_OK;
    }
    EMARCH_TRY(emarch_evaluate(&wall->condition.flux, 1, &at, part, error));
    EMARCH_TRY(emarch_evaluate(&wall->condition.ambient, 1, &at, part + at.count, error));
    for (size_t j = 0; j < at.count; j++)
        values[first + j] =
            part[j] / sites->problem->diffusivity + sites->transfer[first + j] * part[at.count + j];
    return EMARCH_OK;
}

emarch_status emarch_wall_data(const emarch_wall_sites *sites, double t, bool refresh, double *values,
                               emarch_error *error)
{
    double *part = malloc(2 * sites->walls->nodes * sizeof *part);
    emarch_status status = part ? EMARCH_OK : EMARCH_NO_MEMORY(error);
    const emarch_wall *walls = sites->problem->walls;
    for (size_t k = 0, end = 0; status == EMARCH_OK && k < sites->walls->count; k = end) {
        for (end = k + 1; end < sites->walls->count && walls[end].repeats_value;)
            end++;
        if (refresh && !emarch_condition_changes(&walls[k].condition)) continue;
        if (like_walls(sites, k, end, t, part, values, error) == EMARCH_OK) continue;
        for (; status == EMARCH_OK && k < end; k++) /* to name the wall at fault */
            status = like_walls(sites, k, k + 1, t, part, values, error);
    }
    free(part);
    return status;
}

double emarch_outflow(const emarch_walls *walls, size_t k, const double *velocity)
{
    double flux = 0;
    for (size_t j = walls->wall[k].first_node; j < walls->wall[k].first_node + walls->wall[k].nodes; j++)
        flux += walls->weight[j] *
                (velocity[j] * walls->normal[2 * j] + velocity[walls->nodes + j] * walls->normal[2 * j + 1]);
    return flux;
}

/* What quadrature may miss of the flux, where the panels do not resolve the data. */
static double flux_uncertainty(const emarch_walls *walls, const double *velocity)
{
    double uncertainty = 0;
    for (size_t p = 0; p < walls->panels; p++) {
        double across[PANEL_NODES];
        for (size_t j = 0, node = p * PANEL_NODES; j < PANEL_NODES; j++, node++)
            across[j] = velocity[node] * walls->normal[2 * node] +
                        velocity[walls->nodes + node] * walls->normal[2 * node + 1];
        uncertainty +=
            0.1 * emarch_panel_length(walls, p) * ksplit_panel_tail(walls->wall[0].curve, across, 1);
    }
    return uncertainty;
}

emarch_status emarch_check_flux(const emarch_wall_sites *sites, double t, const double *velocity,
                                double speed, emarch_error *error)
{
    const emarch_walls *walls = sites->walls;
    double net = 0, typical = 0, length = 0;
    for (size_t k = 0; k < walls->count; k++) {
        net += emarch_outflow(walls, k, velocity);
        length += walls->wall[k].length;
    }
    for (size_t j = 0; j < walls->nodes; j++)
        typical += walls->weight[j] * (fabs(velocity[j]) + fabs(velocity[walls->nodes + j]));
    const double allowed = 1e-8 * typical + 1e-13 * speed * length;
    if (fabs(net) <= allowed) return EMARCH_OK;
    const double uncertainty = flux_uncertainty(walls, velocity);
    if (fabs(net) <= allowed + fmin(uncertainty, 1e-6 * typical)) return EMARCH_OK;

    char list[600] = "";
    size_t used = 0, worst = 0;
    for (size_t k = 0; k < walls->count; k++) {
        const double flux = emarch_outflow(walls, k, velocity);
        if (fabs(flux) > fabs(emarch_outflow(walls, worst, velocity))) worst = k;
        if (used > sizeof list - 100 || (walls->count > 8 && fabs(flux) <= allowed)) continue;
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%.60s %.9g", used ? ", " : "",
                                 sites->problem->walls[k].name, fabs(flux) <= 1e-6 * allowed ? 0 : flux);
    }
    return EMARCH_FAIL(
        error, EMARCH_BAD_INPUT,
        "%s: at t = %g the wall velocities have a net flux of %.3g out of the domain, but the fluid is "
        "incompressible. Flux out through each wall: %s%s",
        sites->problem->walls[worst].label, t, net, list,
        fabs(net) > uncertainty ? ""
                                : ". The velocity may only be too rough to integrate: smooth it, "
                                  "or use a finer spacing");
}
