/* What the far field leaves out for the targets in one leaf: the nodes in the leaves around, and the
 * difference between ksplit's weights and the plain ones on panels that are near a target. */
#ifndef EMARCH_BOUNDARY_NEAR_FIELD_H
#define EMARCH_BOUNDARY_NEAR_FIELD_H

#include "boundary/far_field.h"

typedef struct {
    ksplit_target target;
    size_t slot; /* of its result */
} emarch_slotted_target;

/* A target's weights are runs of chunks, each [rows][CHUNK], for consecutive values of the density. */
typedef struct {
    uint32_t slot, runs;
    double unit; /* of packed weights */
} emarch_near_line;

typedef struct {
    uint32_t first, chunks;
} emarch_near_run;

typedef struct {
    size_t rows;
    bool is_packed;    /* as 32-bit integers, if the tolerance allows, to halve the memory traffic */
    emarch_list lines; /* one for each target that has any weights */
    emarch_list runs, weights;
} emarch_near_field;

/* False if there is no memory. */
bool emarch_near_field_build(const emarch_far_field *far, emarch_quantity quantity, size_t leaf, size_t count,
                             const emarch_slotted_target *targets, emarch_near_field *near);
void emarch_near_field_free(emarch_near_field *near);

static inline void emarch_near_field_prefetch(const emarch_near_field *near)
{
    if (!near->lines.count) return;
    emarch_prefetch(near->lines.items, near->lines.count * sizeof(emarch_near_line));
    emarch_prefetch(near->runs.items, near->runs.count * sizeof(emarch_near_run));
    emarch_prefetch(near->weights.items, emarch_min(PREFETCH_AHEAD, near->weights.count * sizeof(int32_t)));
}

/* values[row * stride + slot] += the near field */
EMARCH_KERNEL(emarch_near_field_apply, const emarch_near_field *near, const double *density, size_t stride,
              double *values);

#endif
