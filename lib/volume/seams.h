/* In a slit, the extensions from its two sides meet in a seam, where the box jumps. A stencil that reaches
 * over it would mix the two sides, and make the march unstable. So each patch that faces a seam has ghosts:
 * its own polynomial at the lattice points beyond. A field stores their gaps, ghost minus box, and every
 * stencil adds its sum over the gaps of the patch that owns its centre. */
#ifndef EMARCH_VOLUME_SEAMS_H
#define EMARCH_VOLUME_SEAMS_H

#include "volume/patch.h"

/* In cells. A seam that is further from the wall does as little harm as the remedy; see taming.h. */
#define SEAM_RANGE 9.5
#define FLOW_SEAM_RANGE 8.0

typedef struct emarch_seam emarch_seam;

typedef struct {
    size_t patch_count, ghost_count;
    emarch_seam **of_patch; /* NULL for most */
    uint32_t *owner;        /* [nodes]: the nearest patch along the wall */
} emarch_seams;

/* Leaves NULL if the patch faces no seam. False if there is no memory. */
bool emarch_seam_create(const emarch_neighbourhood *around, const emarch_walls *walls, bool flow,
                        emarch_seam **seam);
double emarch_seam_distance(const emarch_seam *seam); /* from the patch's centre, in cells */
void emarch_seams_number(emarch_seams *seams);
void emarch_seams_free(emarch_seams *seams);

/* The seam that a wall node faces, or NULL; and its ghost at a lattice point, or SIZE_MAX. */
const emarch_seam *emarch_seam_of(const emarch_seams *seams, size_t node);
size_t emarch_ghost_at(const emarch_seam *seam, size_t index);

/* Sets this seam's part of `gaps`, [ghost_count], once the box is extended. */
void emarch_seam_fill(const emarch_seam *seam, const emarch_patch *patch, const emarch_polynomial *fit,
                      const double *box, double *gaps);

#endif
