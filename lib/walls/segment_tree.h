/* The walls as polygons through their nodes, in a tree of boxes that finds segments quickly.
 * Segment j runs from node j to the next node of its wall. */
#ifndef EMARCH_WALLS_SEGMENT_TREE_H
#define EMARCH_WALLS_SEGMENT_TREE_H

#include "walls/walls.h"

typedef struct {
    double low[2], high[2];
} emarch_box;

typedef struct {
    const emarch_walls *walls;
    size_t leaves;   /* a power of two; each holds one panel's segments */
    size_t *panel;   /* [walls->panels], by leaf */
    emarch_box *box; /* [2 * leaves]; the children of k are 2 k and 2 k + 1 */
} emarch_segment_tree;

emarch_status emarch_segment_tree_build(const emarch_walls *walls, emarch_segment_tree *outline,
                                        emarch_error *error);
void emarch_segment_tree_free(emarch_segment_tree *outline);

/* `visit` sees the segments of every panel whose box, and all boxes above it, `wanted` accepts. */
typedef struct {
    bool (*wanted)(void *context, const emarch_box *box);
    void (*visit)(void *context, size_t segment, const double *from, const double *to);
    void *context;
} emarch_search;

void emarch_segment_tree_search(const emarch_segment_tree *outline, const emarch_search *search);

#endif
