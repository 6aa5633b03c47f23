/* A single layer's du/dn is unbounded at a corner, so Gauss's rule on the last panel misses a part of the
 * flux from the panel round the corner. That leak falls only as a root of the panel's length, and is felt
 * everywhere. With it put back, the error is about its square. It is found for Laplace's kernel on straight
 * panels. */
#ifndef EMARCH_WALLS_CORNER_LEAKS_H
#define EMARCH_WALLS_CORNER_LEAKS_H

#include "base/arrays.h"
#include "walls/legendre.h"

typedef struct {
    size_t panel, source;
    double of_term[PANEL_NODES]; /* the flux through `panel` that is missed, for each Legendre term of the
                                    source's density */
} emarch_corner_leak;

/* Appends those of the corners whose panels are much shorter than 1/alpha. False if there is no memory. */
bool emarch_find_corner_leaks(const emarch_walls *walls, double alpha, emarch_list *leaks);

#endif
