#include "volume/taming.h"

#include "walls/survey.h"
#include <math.h>

/* Rules give the penalty's logarithm, from lengths in cells. */

#define NEIGHBOURS_WITHIN 14.0

/* The extensions from a hole's two sides meet in its middle: along a line if it is long, which is worse than
 * at the centre of a round one. */
static double across_hole(const emarch_lattice *lattice, const emarch_outline *outline, size_t node,
                          double widest)
{
    const double h = lattice->spacing;
    const emarch_pinch way = emarch_way_across(outline, node, false, 2 * widest * h);
    if (way.other == node) return -INFINITY;
    const double half_width = way.width / (2 * h);
    const double roundness = fmin(1, fmax(0, -emarch_curvature(outline->walls, node) * h * half_width));
    return 2.4 - 0.53 * fmax(0, half_width - 6) - 6 * roundness * roundness;
}

/* A patch also reaches into the hole in front of its neighbours. */
static double across_holes_nearby(const emarch_lattice *lattice, const emarch_outline *outline, size_t node,
                                  double widest)
{
    const emarch_walls *walls = outline->walls;
    const emarch_curve *wall = &walls->wall[emarch_wall_of_node(walls, node)];
    double worst = across_hole(lattice, outline, node, widest);
    for (size_t side = 0; side < 2; side++) {
        double way = 0, next = NEIGHBOURS_WITHIN / 3;
        for (size_t k = 1; k < wall->nodes / 2 && way < NEIGHBOURS_WITHIN; k++) {
            const size_t other =
                wall->first_node + (node - wall->first_node + (side ? k : wall->nodes - k)) % wall->nodes;
            way += walls->weight[other] / lattice->spacing;
            if (way < next) continue;
            next += NEIGHBOURS_WITHIN / 3;
            worst = fmax(worst, across_hole(lattice, outline, other, widest) - 0.08 * way);
        }
    }
    return worst;
}

/* Heat needs this at small alpha h only, and near a seam. A flow's projection is not local. */
double emarch_taming_penalty(const emarch_lattice *lattice, const emarch_outline *outline, size_t node,
                             const emarch_seam *seam, const emarch_extension_options *options)
{
    if (!options->flow) {
        const double at_small_alpha = seam ? 2.3 - 0.6 * fmax(0, emarch_seam_distance(seam) - 3.5)
                                           : across_holes_nearby(lattice, outline, node, SEAM_RANGE + 1) - 2;
        return pow(10, at_small_alpha - 1.2 * fmax(0, options->alpha * lattice->spacing - 1.5));
    }
    if (seam) return pow(10, 3 - 0.15 * fmax(0, emarch_seam_distance(seam) - 2));
    const double at_reach = -2.5 - 0.5 * (lattice->reach - 12);
    return pow(10, fmax(at_reach, across_holes_nearby(lattice, outline, node, LATTICE_MOST_REACH)));
}
