/* Where the differences reach over a seam, and what its ghosts add to them. */
#ifndef EMARCH_VOLUME_CROSSINGS_H
#define EMARCH_VOLUME_CROSSINGS_H

#include "base/arrays.h"
#include "volume/seams.h"

typedef struct {
    double spacing;
    emarch_list along[2]; /* each axis */
} emarch_crossings;

emarch_status emarch_crossings_build(const emarch_lattice *lattice, const emarch_seams *seams,
                                     emarch_crossings *crossings, emarch_error *error);
void emarch_crossings_free(emarch_crossings *crossings);

/* box += the gaps' Laplacian, or factor times their derivative along an axis. */
void emarch_add_gap_laplacian(const emarch_crossings *crossings, const double *gaps, double *box);
void emarch_add_gap_slope(const emarch_crossings *crossings, size_t axis, double factor, const double *gaps,
                          double *box);

/* The same at the points inside: [inside_count]. */
void emarch_add_gap_slope_inside(const emarch_crossings *crossings, size_t axis, const double *gaps,
                                 double *slope);

#endif
