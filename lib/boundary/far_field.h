/* The fast multipole sum of the layer potential. Its leaves are squares of the grid. For each leaf that
 * holds targets, it sums the wall nodes outside that leaf and its eight neighbours, by plain quadrature.
 * Every translation is a stored matrix, shared by all the boxes of a level. */
#ifndef EMARCH_BOUNDARY_FAR_FIELD_H
#define EMARCH_BOUNDARY_FAR_FIELD_H

#include "boundary/translate.h"

enum { LEAF_SIDE = 8, LEAF_POINTS = LEAF_SIDE * LEAF_SIDE, MAX_TREE_LEVELS = 16 };

/* A grid that covers the walls. Its sides are multiples of LEAF_SIDE. */
typedef struct {
    size_t side[2];
    double origin[2], spacing;
    const uint8_t *flags; /* [side[1]][side[0]] */
    uint8_t wanted;       /* the flag of the points that are targets */
} emarch_frame;

typedef struct {
    emarch_tiles matrix;
    emarch_list pairs; /* by rising `to` */
} emarch_translation;

typedef struct {
    size_t boxes[2];
    double side;
    uint32_t *source_slot, *target_slot; /* [boxes]: 1 + its vector's number, or 0 for none */
    emarch_box_basis outgoing, incoming;
    emarch_vectors strengths, samples; /* as coefficients */
    emarch_translation up[4], down[4]; /* from and to the children, a level lower */
    emarch_translation across[49];     /* by offset, from (-3, -3) to (3, 3) */
} emarch_tree_level;

/* Consecutive wall nodes in one leaf. */
typedef struct {
    size_t first_node, slot;
    emarch_matrix matrix;
} emarch_node_run;

typedef struct {
    const emarch_layer *layer;
    emarch_frame frame;
    size_t depth; /* levels in use; 0 if the kernel has decayed within a leaf */
    emarch_tree_level level[MAX_TREE_LEVELS];
    size_t run_count;
    emarch_node_run *run;
} emarch_far_field;

/* Targets may be the frame's wanted points, the wall nodes, and the `count` further points. */
emarch_status emarch_far_field_build(const emarch_layer *layer, const emarch_frame *frame, size_t count,
                                     const double *points, emarch_far_field *far, emarch_error *error);
void emarch_far_field_free(emarch_far_field *far);

/* Leaves the far field of the density in level[0].samples. */
void emarch_far_field_apply(emarch_far_field *far, const double *density);

/* The leaf that holds a point, as j * boxes[0] + i, and a leaf's centre. */
size_t emarch_leaf_of(const emarch_far_field *far, const double x[2]);
void emarch_leaf_centre(const emarch_far_field *far, size_t leaf, double centre[2]);

#endif
