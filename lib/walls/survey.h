/* Questions about the shape of a domain. */
#ifndef EMARCH_WALLS_SURVEY_H
#define EMARCH_WALLS_SURVEY_H

#include "walls/segment_tree.h"

/* Two places on the walls, by their nodes, and the distance between them. */
typedef struct {
    size_t node, other;
    double width;
} emarch_pinch;

/* Whether any wall crosses itself or another. */
bool emarch_find_crossing(const emarch_segment_tree *outline, emarch_pinch *crossing);

/* How often the walls from `first` to before `end` wind round x. All walls together wind once round
 * the points of the domain. */
int emarch_winding(const emarch_segment_tree *outline, size_t first, size_t end, const double x[2]);

/* The way from a node along its normal to a wall: through the domain, or else through a hole or the
 * outside. The width is `limit` if there is none shorter. */
emarch_pinch emarch_way_across(const emarch_segment_tree *outline, size_t node, bool through_domain,
                               double limit);
/* The length along the walls over which such a way doubles its width: sqrt(d^2 + 2 d / curvature), with the
 * two walls' curvature against each other. */
double emarch_pinch_length(const emarch_walls *walls, const emarch_pinch *way, bool through_domain);
/* The least width over that length. */
double emarch_narrowness(const emarch_segment_tree *outline);
/* The shortest such way between walls that face each other. */
emarch_pinch emarch_narrowest(const emarch_segment_tree *outline, bool through_domain);

/* The distance from x to the walls, negative outside the domain. `foot` gets the nearest point, and
 * `wall` its wall. */
double emarch_depth(const emarch_segment_tree *outline, const double x[2], double foot[2], size_t *wall);

#endif
