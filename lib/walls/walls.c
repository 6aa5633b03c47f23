#include "walls/walls.h"

#include "base/arrays.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

emarch_status emarch_walls_reserve(emarch_walls *walls, size_t count, emarch_error *error)
{
    *walls = (emarch_walls){.wall = EMARCH_NEW(emarch_curve, count)};
    if (!walls->wall) return EMARCH_NO_MEMORY(error);
    walls->count = count;
    return EMARCH_OK;
}

static void free_index(emarch_walls *walls)
{
    free(walls->wall_of_panel);
    free(walls->point);
    free(walls->normal);
    free(walls->weight);
}

void emarch_walls_free(emarch_walls *walls)
{
    for (size_t k = 0; k < walls->count; k++)
        ksplit_curve_destroy(walls->wall[k].curve);
    free(walls->wall);
    free_index(walls);
    *walls = (emarch_walls){0};
}

/* By the divergence theorem, with d measured from the first node: area = int d.n / 2, and the first
 * moment is int d (d.n) / 3. */
static void measure(emarch_curve *wall, const ksplit_nodes *nodes)
{
    double moment[2] = {0, 0};
    wall->length = wall->area = 0;
    for (size_t j = 0; j < nodes->count; j++) {
        const double d[2] = {nodes->point[2 * j] - nodes->point[0],
                             nodes->point[2 * j + 1] - nodes->point[1]};
        const double swept =
            (d[0] * nodes->normal[2 * j] + d[1] * nodes->normal[2 * j + 1]) * nodes->weight[j];
        wall->length += nodes->weight[j];
        wall->area += swept / 2;
        for (size_t a = 0; a < 2; a++)
            moment[a] += d[a] * swept / 3;
    }
    for (size_t a = 0; a < 2; a++)
        wall->centroid[a] = nodes->point[a] + moment[a] / wall->area;
}

size_t emarch_next_panel(const emarch_walls *walls, size_t panel, bool forward)
{
    const emarch_curve *wall = &walls->wall[walls->wall_of_panel[panel]];
    const size_t first = wall->first_node / PANEL_NODES, count = wall->nodes / PANEL_NODES;
    return first + (panel - first + (forward ? 1 : count - 1)) % count;
}

/* A panel's end, and the unit tangent there. */
static void panel_end(const emarch_walls *walls, size_t panel, double t, double point[2], double tangent[2])
{
    size_t local = 0;
    const ksplit_curve *curve = emarch_panel_curve(walls, panel, &local);
    ksplit_panel_point(curve, local, t, point, tangent);
    const double speed = hypot(tangent[0], tangent[1]);
    tangent[0] /= speed;
    tangent[1] /= speed;
}

static void include_corners(emarch_walls *walls)
{
    for (size_t p = 0; p < walls->panels; p++) {
        double point[2], before[2], after[2];
        panel_end(walls, p, 1, point, before);
        panel_end(walls, emarch_next_panel(walls, p, true), -1, point, after);
        for (size_t a = 0; hypot(after[0] - before[0], after[1] - before[1]) > 0.01 && a < 2; a++) {
            walls->low[a] = fmin(walls->low[a], point[a]);
            walls->high[a] = fmax(walls->high[a], point[a]);
        }
    }
}

static void bound(emarch_walls *walls)
{
    for (size_t a = 0; a < 2; a++) {
        walls->low[a] = INFINITY;
        walls->high[a] = -INFINITY;
        for (size_t j = 0; j < walls->nodes; j++) {
            walls->low[a] = fmin(walls->low[a], walls->point[2 * j + a]);
            walls->high[a] = fmax(walls->high[a], walls->point[2 * j + a]);
        }
    }
    include_corners(walls);
    walls->size = fmax(walls->high[0] - walls->low[0], walls->high[1] - walls->low[1]);
}

emarch_status emarch_walls_index(emarch_walls *walls, emarch_error *error)
{
    free_index(walls);
    walls->nodes = walls->outer = 0;
    for (size_t k = 0; k < walls->count; k++)
        walls->nodes += ksplit_curve_nodes(walls->wall[k].curve)->count;
    walls->panels = walls->nodes / PANEL_NODES;
    walls->wall_of_panel = EMARCH_NEW(size_t, walls->panels);
    walls->point = EMARCH_NEW(double, 2 * walls->nodes);
    walls->normal = EMARCH_NEW(double, 2 * walls->nodes);
    walls->weight = EMARCH_NEW(double, walls->nodes);
    if (!walls->wall_of_panel || !walls->point || !walls->normal || !walls->weight)
        return EMARCH_NO_MEMORY(error);

    for (size_t k = 0, first = 0; k < walls->count; k++) {
        emarch_curve *wall = &walls->wall[k];
        const ksplit_nodes *nodes = ksplit_curve_nodes(wall->curve);
        wall->first_node = first;
        wall->nodes = nodes->count;
        memcpy(walls->point + 2 * first, nodes->point, 2 * nodes->count * sizeof(double));
        memcpy(walls->normal + 2 * first, nodes->normal, 2 * nodes->count * sizeof(double));
        memcpy(walls->weight + first, nodes->weight, nodes->count * sizeof(double));
        for (size_t p = 0; p < nodes->panels; p++)
            walls->wall_of_panel[first / PANEL_NODES + p] = k;
        measure(wall, nodes);
        if (fabs(wall->area) > fabs(walls->wall[walls->outer].area)) walls->outer = k;
        first += nodes->count;
    }
    bound(walls);
    return EMARCH_OK;
}

size_t emarch_next_node(const emarch_walls *walls, size_t node)
{
    const emarch_curve *wall = &walls->wall[emarch_wall_of_node(walls, node)];
    return node + 1 < wall->first_node + wall->nodes ? node + 1 : wall->first_node;
}

double emarch_panel_length(const emarch_walls *walls, size_t panel)
{
    double length = 0;
    for (size_t j = 0; j < PANEL_NODES; j++)
        length += walls->weight[panel * PANEL_NODES + j];
    return length;
}

double emarch_panel_depth(const emarch_walls *walls, size_t panel, const double x[2], double foot[2])
{
    size_t local = 0;
    const ksplit_curve *curve = emarch_panel_curve(walls, panel, &local);
    double t = 0, tangent[2];
    const double distance = ksplit_panel_distance(curve, local, x, &t);
    ksplit_panel_point(curve, local, t, foot, tangent);
    if (fabs(t) == 1) { /* beyond a corner, only the mean of the two tangents tells the sides apart */
        double point[2], other[2];
        panel_end(walls, panel, t, point, tangent);
        panel_end(walls, emarch_next_panel(walls, panel, t > 0), -t, point, other);
        tangent[0] += other[0];
        tangent[1] += other[1];
    }
    const double to_the_left = tangent[0] * (x[1] - foot[1]) - tangent[1] * (x[0] - foot[0]);
    return to_the_left >= 0 ? distance : -distance;
}
