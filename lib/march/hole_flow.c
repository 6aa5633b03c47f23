#include "march/hole_flow.h"

#include <math.h>

enum { TRIAL_NODES = 32 };

/* The centroid, unless the hole is so bent that the middle of a way across it lies clearly deeper. */
static void place_sink(const emarch_segment_tree *tree, const emarch_curve *wall, double centre[2])
{
    const emarch_walls *walls = tree->walls;
    double foot[2];
    size_t nearest = 0;
    centre[0] = wall->centroid[0];
    centre[1] = wall->centroid[1];
    double deepest = -1.5 * emarch_depth(tree, centre, foot, &nearest);
    if (&walls->wall[nearest] != wall) deepest = 0;
    for (size_t k = 0; k < TRIAL_NODES && deepest < wall->length / (2 * M_PI); k++) {
        const size_t node = wall->first_node + k * wall->nodes / TRIAL_NODES;
        const double half = emarch_way_across(tree, node, false, wall->length).width / 2;
        const double x[2] = {walls->point[2 * node] + half * walls->normal[2 * node],
                             walls->point[2 * node + 1] + half * walls->normal[2 * node + 1]};
        const double depth = -emarch_depth(tree, x, foot, &nearest);
        if (depth <= deepest || &walls->wall[nearest] != wall) continue;
        deepest = depth;
        centre[0] = x[0];
        centre[1] = x[1];
    }
}

emarch_status emarch_place_sinks(emarch_stepper *stepper, emarch_error *error)
{
    const emarch_walls *walls = &stepper->layout->sketch.walls;
    emarch_segment_tree tree;
    const emarch_status status = emarch_segment_tree_build(walls, &tree, error);
    for (size_t w = 0; status == EMARCH_OK && w < walls->count; w++)
        if (w != walls->outer) place_sink(&tree, &walls->wall[w], stepper->hole_centres + 2 * w);
    emarch_segment_tree_free(&tree);
    return status;
}

/* A sink costs a pass over the nodes, so a flux far under the tolerance is left out; but not once it has
 * begun, or the pressure would jump. */
void emarch_measure_hole_flux(const emarch_stepper *stepper, const double *velocity, double *level)
{
    const emarch_walls *walls = &stepper->on_walls->walls;
    const double speed = emarch_largest(2 * walls->nodes, velocity);
    for (size_t w = 0; w < walls->count; w++) {
        const double kept = level[stepper->parts.flux + w];
        double flux = w == walls->outer ? 0 : emarch_outflow(walls, w, velocity);
        if (kept == 0 && fabs(flux) <= stepper->record.plan.tolerance * speed * walls->wall[w].length)
            flux = 0;
        level[stepper->parts.flux + w] = flux;
        level[stepper->parts.flux_rate + w] = stepper->on_walls->history.alpha_squared * (flux - kept);
    }
}

void emarch_add_sink_velocity(const emarch_stepper *stepper, const double *level, size_t component,
                              size_t count, const double *points, double *values)
{
    for (size_t w = 0; w < stepper->problem->wall_count; w++) {
        const double strength = -level[stepper->parts.flux + w] / (2 * M_PI),
                     *centre = stepper->hole_centres + 2 * w;
        for (size_t k = 0; strength != 0 && k < count; k++) {
            const double d[2] = {points[2 * k] - centre[0], points[2 * k + 1] - centre[1]};
            values[k] += strength * d[component] / (d[0] * d[0] + d[1] * d[1]);
        }
    }
}

void emarch_add_sink_pressure(const emarch_stepper *stepper, const double *level, size_t count,
                              const double *points, double *values)
{
    const double unit = 1 / stepper->layout->sketch.walls.size;
    for (size_t w = 0; w < stepper->problem->wall_count; w++) {
        const double strength = level[stepper->parts.flux_rate + w] / (4 * M_PI),
                     *centre = stepper->hole_centres + 2 * w;
        for (size_t k = 0; strength != 0 && k < count; k++) {
            const double d[2] = {(points[2 * k] - centre[0]) * unit, (points[2 * k + 1] - centre[1]) * unit};
            values[k] += strength * log(d[0] * d[0] + d[1] * d[1]);
        }
    }
}

void emarch_add_sink_slopes(const emarch_stepper *stepper, const double *level, double *slopes)
{
    const emarch_walls *walls = &stepper->on_walls->walls;
    for (size_t w = 0; w < walls->count; w++) {
        const double strength = -level[stepper->parts.flux + w] / (2 * M_PI),
                     *centre = stepper->hole_centres + 2 * w;
        for (size_t node = 0; strength != 0 && node < walls->nodes; node++) {
            const double d[2] = {walls->point[2 * node] - centre[0], walls->point[2 * node + 1] - centre[1]},
                         *n = walls->normal + 2 * node;
            const double square = d[0] * d[0] + d[1] * d[1];
            for (size_t c = 0; c < 2; c++)
                slopes[c * walls->nodes + node] +=
                    strength * (n[c] - 2 * d[c] * (d[0] * n[0] + d[1] * n[1]) / square) / square;
        }
    }
}
