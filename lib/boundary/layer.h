/* The layer potential on all the walls, for one alpha: on each wall, a mix of the single and the double
 * layer of one density. The density is [nodes][dim]. */
#ifndef EMARCH_BOUNDARY_LAYER_H
#define EMARCH_BOUNDARY_LAYER_H

#include "base/arrays.h"
#include "walls/segment_tree.h"

typedef enum {
    LAYER_POTENTIAL, /* u, or the velocity */
    LAYER_FLUX,      /* du/dn at the target, of single layers only */
    LAYER_PRESSURE,
    LAYER_VORTICITY
} emarch_quantity;

/* Point sources. `single` and `dipole` weigh the single and the double layer's kernel. */
typedef struct {
    double point[2], normal[2], single, dipole;
} emarch_point_source;

typedef struct {
    double centre[2], radius;
} emarch_disc;

/* A flow's rows at nodes whose condition is not a value. Both functions may be called by several threads. */
typedef struct {
    const void *context;
    /* From a point force: [row][component]. */
    void (*plain)(const void *context, size_t node, const double source[2], double matrix[2][2]);
    /* From the density on a panel, with the jump: [row][PANEL_NODES][component]. */
    void (*near)(const void *context, size_t node, size_t panel, double *weights);
} emarch_other_rows;

typedef struct {
    emarch_other_rows other_rows;
    bool flow;
    bool single_only; /* else a mix, which has no flux on the walls */
    double alpha, tolerance;
    bool no_subdivision;
    bool is_piecewise;  /* see ksplit_piecewise_weights */
    bool adds_constant; /* to the matrix of a scalar problem; see system.h */
} emarch_layer_options;

typedef struct {
    const emarch_walls *walls;
    emarch_layer_options options;
    size_t dim;
    ksplit_rule *rule;
    emarch_segment_tree outline;
    emarch_point_source *source; /* [nodes]; arc length is in their weights */
    emarch_disc *reach;          /* [panels]: holds every point that is near the panel */
    double longest_reach;
    double range; /* beyond which the kernel is negligible; infinite for a flow */
} emarch_layer;

emarch_status emarch_layer_build(const emarch_walls *walls, const emarch_layer_options *options,
                                 emarch_layer *layer, emarch_error *error);
void emarch_layer_free(emarch_layer *layer);

static inline size_t emarch_quantity_rows(const emarch_layer *layer, emarch_quantity quantity)
{
    return quantity == LAYER_POTENTIAL ? layer->dim : 1;
}

/* A target at a wall node. Here `node` counts through all the walls. */
ksplit_target emarch_node_target(const emarch_walls *walls, size_t node);

/* The kernel from sources to a target: values is [rows][count][dim]. The sources are source[pick[k]], or
 * source[k] if `pick` is NULL. */
void emarch_plain_values(const emarch_layer *layer, emarch_quantity quantity, const ksplit_target *target,
                         const emarch_point_source *source, const size_t *pick, size_t count, double *values);

/* Puts in `panels`, rising, those whose reach meets the disc. False if there is no memory. */
bool emarch_panels_in_reach(const emarch_layer *layer, const emarch_disc *disc, emarch_list *panels);
bool emarch_panel_is_near(const emarch_layer *layer, size_t panel, const double x[2]);
bool emarch_near_panels(const emarch_layer *layer, const double x[2], emarch_list *panels);

/* ksplit's weights for the panels near a target: [count][rows][PANEL_NODES][dim]. They replace the
 * contents of `weights`; NULL means no memory. */
double *emarch_near_weights(const emarch_layer *layer, emarch_quantity quantity, const ksplit_target *target,
                            size_t count, const size_t *panels, emarch_list *weights);

/* The potential at one target, summed over every node: the plain version of the fast sum. */
emarch_status emarch_layer_direct(const emarch_layer *layer, emarch_quantity quantity,
                                  const ksplit_target *target, const double *density, double *values,
                                  emarch_error *error);

#endif
