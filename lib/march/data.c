#include "march/data.h"

#include "base/arrays.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

emarch_status emarch_evaluate(const emarch_data *data, size_t width, const emarch_points *at, double *values,
                              emarch_error *error)
{
    if (!data->evaluate) {
        memset(values, 0, width * at->count * sizeof *values);
        return EMARCH_OK;
    }
    data->evaluate(data->context, at, values);
    for (size_t k = 0; k < width * at->count; k++) {
        if (isfinite(values[k])) continue;
        const size_t i = k % at->count;
        char solution[40] = "";
        if (at->u) (void)snprintf(solution, sizeof solution, ", u = %g", at->u[i]);
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s is %s at x = %g, y = %g, t = %g%s",
                           data->label ? data->label : "a formula",
                           isnan(values[k]) ? "not a number (NaN)" : "infinite", at->x[i], at->y[i], at->t,
                           solution);
    }
    return EMARCH_OK;
}

emarch_status emarch_evaluate_sites(const emarch_layout *layout, const emarch_data *data, size_t width,
                                    double t, const double *u, double *values, emarch_error *error)
{
    const emarch_points at = {
        .count = layout->sites, .t = t, .x = layout->site[0], .y = layout->site[1], .u = u};
    return emarch_evaluate(data, width, &at, values, error);
}

static emarch_points wall_points(const emarch_layout *layout, size_t wall, double t)
{
    const size_t first = layout->walls.wall[wall].first_node, site = layout->lattice.inside_count + first;
    return (emarch_points){.count = layout->walls.wall[wall].nodes,
                           .t = t,
                           .x = layout->site[0] + site,
                           .y = layout->site[1] + site,
                           .nx = layout->normal[0] + first,
                           .ny = layout->normal[1] + first};
}

static emarch_status list_transfer(emarch_layout *layout, emarch_error *error)
{
    const emarch_problem *problem = layout->problem;
    for (size_t k = 0; k < problem->wall_count; k++) {
        const emarch_wall *wall = &problem->walls[k];
        if (!wall->holds_flux) continue;
        if (!layout->transfer) {
            layout->transfer = EMARCH_NEW(double, layout->walls.nodes);
            if (!layout->transfer) return EMARCH_NO_MEMORY(error);
            for (size_t node = 0; node < layout->walls.nodes; node++)
                layout->transfer[node] = -1;
        }
        const emarch_points at = wall_points(layout, k, emarch_time_at(problem, problem->clock.origin_step));
        double *transfer = layout->transfer + layout->walls.wall[k].first_node;
        EMARCH_TRY(emarch_evaluate(&wall->transfer, 1, &at, transfer, error));
        for (size_t j = 0; j < at.count; j++) {
            if (transfer[j] < 0)
                return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                                   "%s is %g at x = %g, y = %g; it must not be negative",
                                   wall->transfer.label, transfer[j], at.x[j], at.y[j]);
            transfer[j] /= problem->diffusivity;
        }
    }
    return EMARCH_OK;
}

emarch_status emarch_list_sites(emarch_layout *layout, emarch_error *error)
{
    const emarch_walls *walls = &layout->walls;
    const size_t inside = layout->lattice.inside_count;
    layout->sites = inside + walls->nodes;
    free(layout->transfer);
    layout->transfer = NULL;
    for (size_t a = 0; a < 2; a++) {
        free(layout->site[a]);
        free(layout->normal[a]);
        layout->site[a] = EMARCH_NEW(double, layout->sites);
        layout->normal[a] = EMARCH_NEW(double, walls->nodes);
        if (!layout->site[a] || !layout->normal[a]) return EMARCH_NO_MEMORY(error);
        for (size_t node = 0; node < walls->nodes; node++) {
            layout->site[a][inside + node] = walls->point[2 * node + a];
            layout->normal[a][node] = walls->normal[2 * node + a];
        }
    }
    for (size_t k = 0; k < inside; k++) {
        double x[2];
        emarch_lattice_point(&layout->lattice, layout->lattice.inside[k], x);
        layout->site[0][k] = x[0];
        layout->site[1][k] = x[1];
    }
    return list_transfer(layout, error);
}

/* For the walls from k to before `end`, which have the same data. `part` is scratch for two values a node. */
static emarch_status like_walls(const emarch_layout *layout, size_t k, size_t end, double t, double *part,
                                double *values, emarch_error *error)
{
    const emarch_wall *wall = &layout->problem->walls[k];
    emarch_points at = wall_points(layout, k, t);
    for (size_t other = k + 1; other < end; other++)
        at.count += layout->walls.wall[other].nodes;
    const size_t first = layout->walls.wall[k].first_node;
    if (!wall->holds_flux) {
        EMARCH_TRY(emarch_evaluate(&wall->value, layout->dim, &at, part, error));
        for (size_t c = 0; c < layout->dim; c++)
            memcpy(values + c * layout->walls.nodes + first, part + c * at.count, at.count * sizeof *part);
        return EMARCH_OK;
    }
    EMARCH_TRY(emarch_evaluate(&wall->flux, 1, &at, part, error));
    EMARCH_TRY(emarch_evaluate(&wall->ambient, 1, &at, part + at.count, error));
    for (size_t j = 0; j < at.count; j++)
        values[first + j] =
            part[j] / layout->problem->diffusivity + layout->transfer[first + j] * part[at.count + j];
    return EMARCH_OK;
}

emarch_status emarch_wall_data(const emarch_layout *layout, double t, bool refresh, double *values,
                               emarch_error *error)
{
    double *part = malloc(2 * layout->walls.nodes * sizeof *part);
    emarch_status status = part ? EMARCH_OK : EMARCH_NO_MEMORY(error);
    const emarch_wall *walls = layout->problem->walls;
    for (size_t k = 0, end = 0; status == EMARCH_OK && k < layout->walls.count; k = end) {
        for (end = k + 1; end < layout->walls.count && walls[end].repeats_value;)
            end++;
        if (refresh && !walls[k].value.uses_time && !walls[k].flux.uses_time && !walls[k].ambient.uses_time)
            continue;
        if (like_walls(layout, k, end, t, part, values, error) == EMARCH_OK) continue;
        for (; status == EMARCH_OK && k < end; k++) /* to name the wall at fault */
            status = like_walls(layout, k, k + 1, t, part, values, error);
    }
    free(part);
    return status;
}

static double outflow(const emarch_walls *walls, size_t k, const double *velocity)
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

emarch_status emarch_check_flux(const emarch_layout *layout, double t, const double *velocity, double speed,
                                emarch_error *error)
{
    const emarch_walls *walls = &layout->walls;
    double net = 0, typical = 0, length = 0;
    for (size_t k = 0; k < walls->count; k++) {
        net += outflow(walls, k, velocity);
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
        const double flux = outflow(walls, k, velocity);
        if (fabs(flux) > fabs(outflow(walls, worst, velocity))) worst = k;
        if (used > sizeof list - 100 || (walls->count > 8 && fabs(flux) <= allowed)) continue;
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%.60s %.9g", used ? ", " : "",
                                 layout->problem->walls[k].name, fabs(flux) <= 1e-6 * allowed ? 0 : flux);
    }
    return EMARCH_FAIL(
        error, EMARCH_BAD_INPUT,
        "%s: at t = %g the wall velocities have a net flux of %.3g out of the domain, but the fluid is "
        "incompressible. Flux out through each wall: %s%s",
        layout->problem->walls[worst].label, t, net, list,
        fabs(net) > uncertainty ? ""
                                : ". The velocity may only be too rough to integrate: smooth it, "
                                  "or use a finer spacing");
}

/* Sample k of `count` steps from the first to the last, unevenly spread so as not to beat with a period. */
static double sample_time(const emarch_problem *problem, int k, int count)
{
    const emarch_clock *clock = &problem->clock;
    const double share = pow((double)k / (count - 1), 1.1);
    return emarch_time_at(
        problem, clock->origin_step + (int64_t)ceil(share * (double)(clock->last_step - clock->origin_step)));
}

static emarch_status check_walls(const emarch_layout *layout, double *values, emarch_error *error)
{
    enum { TIMES = 33 };
    const emarch_problem *problem = layout->problem;
    const int times = emarch_is_marched(problem->equation) ? TIMES : 1;
    double speed = 0;
    for (int k = 0; k < times; k++) {
        const double t = sample_time(problem, k, TIMES);
        EMARCH_TRY(emarch_wall_data(layout, t, k > 0, values, error));
        speed = fmax(speed, emarch_largest(layout->dim * layout->walls.nodes, values));
        if (emarch_is_flow(problem->equation)) EMARCH_TRY(emarch_check_flux(layout, t, values, speed, error));
    }
    return EMARCH_OK;
}

static emarch_status check_volume(const emarch_layout *layout, double *values, double *u, emarch_error *error)
{
    enum { TIMES = 5 };
    const emarch_problem *problem = layout->problem;
    const double start = sample_time(problem, 0, TIMES);
    const bool fresh = emarch_is_marched(problem->equation) && problem->clock.origin_step == 0;
    if (fresh)
        EMARCH_TRY(emarch_evaluate_sites(layout, &problem->initial, layout->dim, start, NULL, u, error));
    for (int k = 0; k < TIMES; k++) {
        const double t = sample_time(problem, k, TIMES);
        const emarch_data *source = &problem->source;
        if (source->uses_u ? k == 0 && fresh : k == 0 || source->uses_time)
            EMARCH_TRY(emarch_evaluate_sites(layout, source, layout->dim, t, source->uses_u ? u : NULL,
                                             values, error));
        if (k == 0 || problem->advection.uses_time)
            EMARCH_TRY(emarch_evaluate_sites(layout, &problem->advection, 2, t, NULL, values, error));
    }
    return EMARCH_OK;
}

emarch_status emarch_check_data(const emarch_layout *layout, emarch_error *error)
{
    double *values = EMARCH_NEW(double, 4 * layout->sites);
    if (!values) return EMARCH_NO_MEMORY(error);
    emarch_status status = check_volume(layout, values, values + 2 * layout->sites, error);
    if (status == EMARCH_OK) status = check_walls(layout, values, error);
    free(values);
    return status;
}
