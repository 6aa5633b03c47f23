/* The default spacing. It aims at seven digits or so, but asks for no more than FINEST_SIDE cells across
 * the domain, unless a gap or a hole would otherwise be lost. */
#ifndef EMARCH_LAYOUT_SPACING_H
#define EMARCH_LAYOUT_SPACING_H

#include "layout/discretisation.h"

double emarch_spacing_for_walls(const emarch_layout *layout);
/* The spacing that the data ask for, judged on this layout; its own if that will do. */
emarch_status emarch_spacing_for_data(const emarch_layout *layout, double *spacing, emarch_error *error);

#endif
