/* Cutting the walls into panels.
 *
 * A march's panels follow the shape and the spacing alone: 16 nodes on 16 cells resolve all that the grid
 * does, and a resumed run with new data keeps its nodes. A modified equation is not limited by the grid,
 * so its panels also follow the wall data and the narrow gaps. */
#ifndef EMARCH_LAYOUT_PANELS_H
#define EMARCH_LAYOUT_PANELS_H

#include "layout/discretisation.h"

emarch_status emarch_cut_panels(emarch_layout *layout, double spacing, emarch_error *error);

#endif
