#include "boundary/clusters.h"

#include <math.h>
#include <stdlib.h>

/* Returns the axis along which the cluster is longer. */
static size_t enclose(const emarch_layer *layer, const size_t *panel, emarch_cluster *cluster)
{
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, *centre = cluster->core.centre;
    for (size_t a = 0; a < 2; a++) {
        for (size_t k = 0; k < cluster->count * PANEL_NODES; k++) {
            const double x = layer->source[panel[k / PANEL_NODES] * PANEL_NODES + k % PANEL_NODES].point[a];
            low[a] = fmin(low[a], x);
            high[a] = fmax(high[a], x);
        }
        centre[a] = (low[a] + high[a]) / 2;
    }
    for (size_t k = 0; k < cluster->count; k++) {
        const emarch_disc *reach = &layer->reach[panel[k]];
        cluster->reach =
            fmax(cluster->reach,
                 hypot(reach->centre[0] - centre[0], reach->centre[1] - centre[1]) + reach->radius);
        for (size_t j = 0; j < PANEL_NODES; j++) {
            const double *x = layer->source[panel[k] * PANEL_NODES + j].point;
            cluster->core.radius = fmax(cluster->core.radius, hypot(x[0] - centre[0], x[1] - centre[1]));
        }
    }
    return high[1] - low[1] > high[0] - low[0];
}

/* Sorts the panels along the axis and returns where to cut them. A whole hole compresses far better than
 * its two halves, so holes that are a small part of the cluster stay whole. */
static size_t halve(const emarch_layer *layer, size_t axis, size_t count, size_t *panel, emarch_keyed *order)
{
    const emarch_walls *walls = layer->walls;
    for (size_t k = 0; k < count; k++) {
        const emarch_curve *wall = &walls->wall[walls->wall_of_panel[panel[k]]];
        const bool whole = 3 * wall->nodes <= 2 * count * PANEL_NODES && wall != &walls->wall[walls->outer];
        order[k] =
            (emarch_keyed){whole ? wall->centroid[axis] : layer->reach[panel[k]].centre[axis], panel[k]};
    }
    emarch_sort_keyed(count, order);
    for (size_t k = 0; k < count; k++)
        panel[k] = order[k].item;
    for (size_t away = 0; away <= count / 4; away++)
        for (size_t cut = count / 2 - away; cut <= count / 2 + away; cut += 2 * away + (away == 0))
            if (cut > 0 && cut < count &&
                (order[cut].key != order[cut - 1].key ||
                 walls->wall_of_panel[panel[cut]] != walls->wall_of_panel[panel[cut - 1]]))
                return cut;
    return count / 2;
}

/* `held` has a zero for each wall, before and after. */
static bool list_cut_walls(const emarch_walls *walls, const size_t *panel, size_t *held,
                           emarch_cluster *cluster)
{
    for (size_t k = 0; k < cluster->count; k++)
        held[walls->wall_of_panel[panel[k]]] += PANEL_NODES;
    for (size_t k = 0; k < cluster->count; k++) {
        const size_t wall = walls->wall_of_panel[panel[k]];
        if (held[wall] && held[wall] < walls->wall[wall].nodes) {
            size_t *added = EMARCH_APPEND(&cluster->cut_walls, size_t, 1);
            if (!added) return false;
            *added = wall;
        }
        held[wall] = 0;
    }
    return true;
}

static bool list_unknowns(const emarch_layer *layer, const size_t *panel, emarch_cluster *leaf)
{
    const size_t width = PANEL_NODES * layer->dim;
    leaf->unknowns = (emarch_unknowns){leaf->count * width, EMARCH_NEW(size_t, leaf->count * width)};
    for (size_t k = 0; leaf->unknowns.index && k < leaf->unknowns.count; k++)
        leaf->unknowns.index[k] = panel[k / width] * width + k % width;
    return leaf->unknowns.index != NULL;
}

bool emarch_clusters_build(const emarch_layer *layer, size_t leaf_size, emarch_clusters *tree)
{
    const size_t panels = layer->walls->panels;
    *tree = (emarch_clusters){.leaves = 1, .panel = EMARCH_NEW(size_t, panels)};
    while (tree->leaves * leaf_size < layer->walls->nodes * layer->dim)
        tree->leaves *= 2;
    tree->cluster = EMARCH_NEW(emarch_cluster, 2 * tree->leaves);
    emarch_keyed *order = EMARCH_NEW(emarch_keyed, panels);
    size_t *held = EMARCH_NEW(size_t, layer->walls->count);
    bool built = tree->panel && tree->cluster && order && held;
    for (size_t p = 0; built && p < panels; p++)
        tree->panel[p] = p;
    if (built) tree->cluster[1].count = panels;
    for (size_t k = 1; built && k < 2 * tree->leaves; k++) {
        emarch_cluster *cluster = &tree->cluster[k];
        size_t *panel = tree->panel + cluster->first;
        const size_t axis = cluster->count ? enclose(layer, panel, cluster) : 0;
        built = list_cut_walls(layer->walls, panel, held, cluster);
        if (k >= tree->leaves) {
            built = built && list_unknowns(layer, panel, cluster);
            continue;
        }
        const size_t cut = halve(layer, axis, cluster->count, panel, order);
        tree->cluster[2 * k] = (emarch_cluster){.first = cluster->first, .count = cut};
        tree->cluster[2 * k + 1] =
            (emarch_cluster){.first = cluster->first + cut, .count = cluster->count - cut};
    }
    free(order);
    free(held);
    return built;
}

void emarch_clusters_free(emarch_clusters *tree)
{
    for (size_t k = 1; tree->cluster && k < 2 * tree->leaves; k++) {
        free(tree->cluster[k].unknowns.index);
        free(tree->cluster[k].cut_walls.items);
    }
    free(tree->cluster);
    free(tree->panel);
}
