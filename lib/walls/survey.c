#include "walls/survey.h"

#include <math.h>
#include <stdint.h>

#define FACING 0.8 /* the cosine of the widest wedge that counts as a gap, and not as a corner */

/* A search along the line start + t direction, for 0 < t < length, from a node. */
typedef struct {
    const emarch_walls *walls;
    size_t node, hit;
    double direction[2], length;
    bool along_wall; /* the line is the node's own segment */
} ray;

static bool ray_meets_box(void *context, const emarch_box *box)
{
    const ray *line = context;
    double enter = 0, leave = line->length;
    for (size_t a = 0; a < 2; a++) {
        const double slack = 1e-9 * line->walls->size, start = line->walls->point[2 * line->node + a];
        const double low = box->low[a] - slack - start, high = box->high[a] + slack - start;
        const double speed = line->direction[a];
        if (speed == 0) {
            if (low > 0 || high < 0) return false;
            continue;
        }
        const double near = (speed > 0 ? low : high) / speed, far = (speed > 0 ? high : low) / speed;
        enter = near > enter ? near : enter;
        leave = far < leave ? far : leave;
    }
    return enter <= leave;
}

static void ray_meets_segment(void *context, size_t segment, const double *from, const double *to)
{
    ray *line = context;
    const double *start = line->walls->point + 2 * line->node, *d = line->direction;
    if (segment == line->node || to == start) return;
    if (line->along_wall && segment == emarch_next_node(line->walls, line->node)) return;
    const double e[2] = {to[0] - from[0], to[1] - from[1]}, f[2] = {from[0] - start[0], from[1] - start[1]};
    const double determinant = d[0] * e[1] - d[1] * e[0];
    if (fabs(determinant) <= 1e-7 * (fabs(e[0]) + fabs(e[1]))) return; /* parallel, to rounding */
    const double t = (f[0] * e[1] - f[1] * e[0]) / determinant, s = (f[0] * d[1] - f[1] * d[0]) / determinant;
    if (t < 0 || t >= line->length || s < -1e-9 || s > 1 + 1e-9) return;
    line->length = t;
    line->hit = segment;
}

static bool cast(const emarch_segment_tree *outline, ray *line)
{
    line->walls = outline->walls;
    line->hit = SIZE_MAX;
    emarch_segment_tree_search(outline, &(emarch_search){ray_meets_box, ray_meets_segment, line});
    return line->hit != SIZE_MAX;
}

bool emarch_find_crossing(const emarch_segment_tree *outline, emarch_pinch *crossing)
{
    const emarch_walls *walls = outline->walls;
    for (size_t j = 0; j < walls->nodes; j++) {
        const double *from = walls->point + 2 * j, *to = walls->point + 2 * emarch_next_node(walls, j);
        const double length = hypot(to[0] - from[0], to[1] - from[1]);
        ray line = {.node = j,
                    .direction = {(to[0] - from[0]) / length, (to[1] - from[1]) / length},
                    .length = length,
                    .along_wall = true};
        if (!cast(outline, &line)) continue;
        *crossing = (emarch_pinch){j, line.hit, 0};
        return true;
    }
    return false;
}

emarch_pinch emarch_way_across(const emarch_segment_tree *outline, size_t node, bool through_domain,
                               double limit)
{
    const double sign = through_domain ? -1 : 1, *normal = outline->walls->normal + 2 * node;
    ray line = {.node = node, .direction = {sign * normal[0], sign * normal[1]}, .length = limit};
    return cast(outline, &line) ? (emarch_pinch){node, line.hit, line.length}
                                : (emarch_pinch){node, node, limit};
}

emarch_pinch emarch_narrowest(const emarch_segment_tree *outline, bool through_domain)
{
    emarch_pinch narrowest = {.width = outline->walls->size};
    for (size_t node = 0; node < outline->walls->nodes; node++) {
        const emarch_pinch way = emarch_way_across(outline, node, through_domain, narrowest.width);
        const double *own = outline->walls->normal + 2 * node,
                     *other = outline->walls->normal + 2 * way.other;
        if (way.width < narrowest.width && own[0] * other[0] + own[1] * other[1] < -FACING) narrowest = way;
    }
    return narrowest;
}

double emarch_pinch_length(const emarch_walls *walls, const emarch_pinch *way, bool through_domain)
{
    const double *own = walls->normal + 2 * way->node, *other = walls->normal + 2 * way->other;
    const double curvature = emarch_curvature(walls, way->node) + emarch_curvature(walls, way->other);
    const double opening = fabs(own[0] * other[1] - own[1] * other[0]); /* the sine of their angle */
    const double length =
        way->width * sqrt(1 + 2 / (fabs(curvature) * way->width + 2 * opening * opening + 1e-12));
    return fmin(length,
                through_domain ? walls->size : walls->wall[emarch_wall_of_node(walls, way->node)].length / 2);
}

double emarch_narrowness(const emarch_segment_tree *outline)
{
    const emarch_walls *walls = outline->walls;
    double least = 1;
    for (size_t k = 0; k < 2 * walls->nodes; k++) {
        const emarch_pinch way = emarch_way_across(outline, k / 2, k % 2, least * walls->size);
        if (way.other != way.node) least = fmin(least, way.width / emarch_pinch_length(walls, &way, k % 2));
    }
    return least;
}

/* Counts the signed crossings of the half-line to the right of x. */
typedef struct {
    const double *x;
    size_t first_node, end_node;
    int turns;
} winding;

static bool right_of_point(void *context, const emarch_box *box)
{
    const double *x = ((const winding *)context)->x;
    return box->low[1] <= x[1] && x[1] <= box->high[1] && x[0] <= box->high[0];
}

static void count_crossing(void *context, size_t segment, const double *from, const double *to)
{
    winding *count = context;
    const double *x = count->x;
    if (segment < count->first_node || segment >= count->end_node) return;
    if ((from[1] <= x[1]) == (to[1] <= x[1])) return;
    if (from[0] + (x[1] - from[1]) / (to[1] - from[1]) * (to[0] - from[0]) > x[0])
        count->turns += to[1] > from[1] ? 1 : -1;
}

int emarch_winding(const emarch_segment_tree *outline, size_t first, size_t end, const double x[2])
{
    const emarch_walls *walls = outline->walls;
    if (first >= end) return 0;
    const emarch_curve *last = &walls->wall[end - 1];
    winding count = {x, walls->wall[first].first_node, last->first_node + last->nodes, 0};
    emarch_segment_tree_search(outline, &(emarch_search){right_of_point, count_crossing, &count});
    return count.turns;
}

typedef struct {
    const emarch_walls *walls;
    const double *x;
    double depth, foot[2];
    size_t panel;
} nearest;

/* A panel starts before its first node and bulges beyond its polygon, so its box is taken wider. */
static bool may_be_nearer(void *context, const emarch_box *box)
{
    const nearest *best = context;
    const double slack = 0.05 * (box->high[0] - box->low[0] + box->high[1] - box->low[1]);
    double gap[2];
    for (size_t a = 0; a < 2; a++)
        gap[a] = fmax(0, fmax(box->low[a] - best->x[a], best->x[a] - box->high[a]));
    return hypot(gap[0], gap[1]) - slack < fabs(best->depth);
}

static void try_panel(void *context, size_t segment, const double *from, const double *to)
{
    (void)from;
    (void)to;
    nearest *best = context;
    if (segment % PANEL_NODES) return;
    nearest here = {.walls = best->walls, .x = best->x, .panel = segment / PANEL_NODES};
    here.depth = emarch_panel_depth(best->walls, here.panel, best->x, here.foot);
    if (fabs(here.depth) < fabs(best->depth)) *best = here;
}

double emarch_depth(const emarch_segment_tree *outline, const double x[2], double foot[2], size_t *wall)
{
    nearest best = {.walls = outline->walls, .x = x, .depth = -INFINITY};
    emarch_segment_tree_search(outline, &(emarch_search){may_be_nearer, try_panel, &best});
    foot[0] = best.foot[0];
    foot[1] = best.foot[1];
    *wall = outline->walls->wall_of_panel[best.panel];
    return best.depth;
}
