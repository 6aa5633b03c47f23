/* Painting the patches' polynomials over the points that are not deep, with shares that sum to 1. */
#ifndef EMARCH_VOLUME_BLEND_H
#define EMARCH_VOLUME_BLEND_H

#include "base/arrays.h"
#include "volume/patch.h"

/* A patch's claim on the points round it: first their squared distance, then its Gaussian. */
typedef struct {
    bool is_staked;
    long corner[2];
    float of[WINDOW][WINDOW];
} emarch_patch_shares;

/* A band of rows belongs to one thread. */
typedef struct {
    size_t line;       /* the lattice's row length */
    emarch_list spans; /* of the points that are not deep */
    emarch_list strokes, shares;
} emarch_band;

typedef struct {
    size_t band_count;
    emarch_band *band;
} emarch_blend;

void emarch_find_shares(const emarch_neighbourhood *around, const emarch_walls *walls, bool faces_seam,
                        emarch_patch_shares *claim);

/* Uses up the claims, one for each patch. False if there is no memory. */
bool emarch_blend_build(const emarch_lattice *lattice, size_t count, emarch_patch_shares *claims,
                        emarch_blend *blend);
void emarch_blend_free(emarch_blend *blend);

/* The points that no patch reaches get the background. */
void emarch_band_paint(const emarch_band *band, emarch_patch *const *patches, const emarch_polynomial *fits,
                       double background, double *box);

#endif
