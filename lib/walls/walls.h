/* All the walls of a domain, with their nodes in one sequence. */
#ifndef EMARCH_WALLS_WALLS_H
#define EMARCH_WALLS_WALLS_H

#include "base/status.h"
#include <ksplit.h>

enum { PANEL_NODES = 16 };

typedef struct {
    ksplit_curve *curve;
    size_t first_node, nodes;
    double length, area; /* the area that it encloses; negative if it runs clockwise */
    double centroid[2];
} emarch_curve;

/* Panel p holds the nodes from p * PANEL_NODES on. */
typedef struct {
    size_t count, nodes, panels;
    emarch_curve *wall;
    size_t outer;           /* the wall that encloses the largest area */
    size_t *wall_of_panel;  /* [panels] */
    double *point, *normal; /* [nodes][2] */
    double *weight;         /* [nodes] */
    double low[2], high[2]; /* the box around the nodes */
    double size;            /* its longer side */
} emarch_walls;

/* Makes room for `count` walls. Put a curve in each, then index them; the walls own the curves. */
emarch_status emarch_walls_reserve(emarch_walls *walls, size_t count, emarch_error *error);
emarch_status emarch_walls_index(emarch_walls *walls, emarch_error *error);
void emarch_walls_free(emarch_walls *walls);

static inline size_t emarch_wall_of_node(const emarch_walls *walls, size_t node)
{
    return walls->wall_of_panel[node / PANEL_NODES];
}

/* The curve that holds a panel, and the panel's number in it. */
static inline const ksplit_curve *emarch_panel_curve(const emarch_walls *walls, size_t panel, size_t *local)
{
    const emarch_curve *wall = &walls->wall[walls->wall_of_panel[panel]];
    *local = panel - wall->first_node / PANEL_NODES;
    return wall->curve;
}

/* Negative on the wall of a round hole. */
static inline double emarch_curvature(const emarch_walls *walls, size_t node)
{
    const emarch_curve *wall = &walls->wall[emarch_wall_of_node(walls, node)];
    return ksplit_curve_nodes(wall->curve)->curvature[node - wall->first_node];
}

size_t emarch_next_panel(const emarch_walls *walls, size_t panel, bool forward);
size_t emarch_next_node(const emarch_walls *walls, size_t node);
double emarch_panel_length(const emarch_walls *walls, size_t panel);

/* The distance from x to a panel, negative on the side away from the domain. `foot` gets the nearest
 * point. */
double emarch_panel_depth(const emarch_walls *walls, size_t panel, const double x[2], double foot[2]);

#endif
