#include "layout/data.h"

#include "base/arrays.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

emarch_status emarch_evaluate_sites(const emarch_layout *layout, const emarch_data *data, size_t width,
                                    double t, const double *u, double *values, emarch_error *error)
{
    const emarch_points at = {
        .count = layout->sites, .t = t, .x = layout->site[0], .y = layout->site[1], .u = u};
    return emarch_evaluate(data, width, &at, values, error);
}

emarch_status emarch_list_sites(emarch_layout *layout, emarch_error *error)
{
    const emarch_walls *walls = &layout->walls;
    const size_t inside = layout->lattice.inside_count;
    layout->sites = inside + walls->nodes;
    emarch_wall_sites_free(&layout->on_walls);
    EMARCH_TRY(emarch_wall_sites_build(layout->problem, walls, &layout->on_walls, error));
    for (size_t a = 0; a < 2; a++) {
        free(layout->site[a]);
        layout->site[a] = EMARCH_NEW(double, layout->sites);
        if (!layout->site[a]) return EMARCH_NO_MEMORY(error);
        memcpy(layout->site[a] + inside, layout->on_walls.point[a], walls->nodes * sizeof(double));
    }
    for (size_t k = 0; k < inside; k++) {
        double x[2];
        emarch_lattice_point(&layout->lattice, layout->lattice.inside[k], x);
        layout->site[0][k] = x[0];
        layout->site[1][k] = x[1];
    }
    return EMARCH_OK;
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
        EMARCH_TRY(emarch_wall_data(&layout->on_walls, t, k > 0, values, error));
        speed = fmax(speed, emarch_largest(layout->dim * layout->walls.nodes, values));
        if (emarch_is_flow(problem->equation))
            EMARCH_TRY(emarch_check_flux(&layout->on_walls, t, values, speed, error));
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
            if (!layout->on_walls.transfer || layout->on_walls.transfer[node] < 0)
                jump =
                    fmax(jump, fabs(values[(c + 1) * layout->sites - nodes + node] - data[c * nodes + node]));
    return jump;
}
