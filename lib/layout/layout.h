/* From a problem to its grid and panels, with every check of the input. It is quick. */
#ifndef EMARCH_LAYOUT_LAYOUT_H
#define EMARCH_LAYOUT_LAYOUT_H

#include "layout/plan.h"
#include "problem/problem.h"

/* The problem must outlive the layout. Crossing walls, narrow gaps, probes outside, data that are not
 * finite, a net flux, and sizes past the limits or the memory all give EMARCH_BAD_INPUT. */
emarch_status emarch_layout_create(const emarch_problem *problem, emarch_layout **layout,
                                   emarch_error *error);
void emarch_layout_destroy(emarch_layout *layout);
const emarch_plan *emarch_layout_plan(const emarch_layout *layout);
/* The panels that a wall starts with. */
size_t emarch_layout_panels(const emarch_layout *layout, size_t wall);
/* The points that draw a wall, in order, with the domain on their left. */
const ksplit_nodes *emarch_layout_wall(const emarch_layout *layout, size_t wall);

#endif
