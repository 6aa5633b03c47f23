#include "volume/taming.h"

#include "walls/survey.h"
#include <math.h>

/* Rules give the penalty's logarithm, from lengths in cells. */

#define NEIGHBOURS_WITHIN 14.0
#define WIDEST_HALF_GAP 6.5

typedef double rule(const emarch_lattice *lattice, const emarch_segment_tree *outline, size_t node,
                    double widest);

/* Infinite if it is over `widest`. */
static double half_way_across(const emarch_lattice *lattice, const emarch_segment_tree *outline, size_t node,
                              bool through_domain, double widest)
{
    const emarch_pinch way = emarch_way_across(outline, node, through_domain, 2 * widest * lattice->spacing);
    return way.other == node ? INFINITY : way.width / (2 * lattice->spacing);
}

/* The extensions from a hole's two sides meet in its middle: along a line if it is long, which is worse than
 * at the centre of a round one. */
static double in_hole(const emarch_lattice *lattice, const emarch_segment_tree *outline, size_t node,
                      double widest)
{
    const double half_width = half_way_across(lattice, outline, node, false, widest);
    if (isinf(half_width)) return -INFINITY;
    const double roundness =
        fmin(1, fmax(0, -emarch_curvature(outline->walls, node) * lattice->spacing * half_width));
    return 2.4 - 0.8 * fmax(0, half_width - 9) - 8 * roundness;
}

/* In a narrow gap the data do not fix the terms of high degree across it. */
static double in_gap(const emarch_lattice *lattice, const emarch_segment_tree *outline, size_t node,
                     double widest)
{
    return -1.7 - 0.9 * fmax(0, half_way_across(lattice, outline, node, true, widest) - 3.7);
}

/* A patch also reaches the places in front of its neighbours. */
static double worst_nearby(rule *judge, const emarch_lattice *lattice, const emarch_segment_tree *outline,
                           size_t node, double widest)
{
    const emarch_walls *walls = outline->walls;
    const emarch_curve *wall = &walls->wall[emarch_wall_of_node(walls, node)];
    double worst = judge(lattice, outline, node, widest);
    for (size_t side = 0; side < 2; side++) {
        double way = 0, next = NEIGHBOURS_WITHIN / 3;
        for (size_t k = 1; k < wall->nodes / 2 && way < NEIGHBOURS_WITHIN; k++) {
            const size_t other =
                wall->first_node + (node - wall->first_node + (side ? k : wall->nodes - k)) % wall->nodes;
            way += walls->weight[other] / lattice->spacing;
            if (way < next) continue;
            next += NEIGHBOURS_WITHIN / 3;
            worst = fmax(worst, judge(lattice, outline, other, widest) - 0.08 * way);
        }
    }
    return worst;
}

/* Outside the domain, heat needs this at small alpha h only, and near a seam. A flow's projection is not
 * local. */
double emarch_taming_penalty(const emarch_lattice *lattice, const emarch_segment_tree *outline, size_t node,
                             const emarch_seam *seam, const emarch_extension_options *options)
{
    const double to_seam = seam ? emarch_seam_distance(seam) : 0;
    double outside = 0;
    if (options->flow) {
        const double at_reach = -2.5 - 0.5 * (lattice->reach - 12);
        outside = seam ? 3 - 0.15 * fmax(0, to_seam - 2)
                       : fmax(at_reach, worst_nearby(in_hole, lattice, outline, node, LATTICE_MOST_REACH));
    } else {
        outside = seam ? 2.3 - 0.6 * fmax(0, to_seam - 3.5)
                       : worst_nearby(in_hole, lattice, outline, node, SEAM_RANGE + 1) - 2;
        outside -= 1.2 * fmax(0, options->alpha * lattice->spacing - 1.5);
    }
    return pow(10, fmax(outside, worst_nearby(in_gap, lattice, outline, node, WIDEST_HALF_GAP)));
}
