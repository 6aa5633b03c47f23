/* The points of the walls at which the density is singular: corners, joins, changes of condition, and jumps
 * and kinks in the data. Panels end at them, and shrink geometrically towards them. */
#ifndef EMARCH_LAYOUT_SINGULAR_POINTS_H
#define EMARCH_LAYOUT_SINGULAR_POINTS_H

#include "layout/discretisation.h"

enum { EMARCH_MOST_JOINTS = 500 };

/* Sets the layout's. A wedge or a crack that is too sharp is refused. */
emarch_status emarch_find_singular_points(emarch_layout *layout, emarch_error *error);

/* The point at which a panel begins, for end 0, or ends; or NULL. */
const emarch_singular_point *emarch_singular_end(const emarch_layout *layout, const emarch_walls *walls,
                                                 size_t panel, size_t end);

/* The share of a panel's error that is seen outside the small discs round the points. */
double emarch_seen_share(const emarch_layout *layout, const emarch_walls *walls, size_t panel);
double emarch_share_outside(const emarch_singular_point *point, double length);

#endif
