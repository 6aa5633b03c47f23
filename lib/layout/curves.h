/* A wall's curve, with the domain on its left, and with panels that end at its joints and where its sides do.
 */
#ifndef EMARCH_LAYOUT_CURVES_H
#define EMARCH_LAYOUT_CURVES_H

#include "base/arrays.h"
#include "problem/problem.h"

/* From the shape's own parameter to that of the curve, or back. */
double emarch_oriented(bool reversed, double s);

/* Appends the joints and the ends of the sides, in the curve's parameter. False if there is no memory. */
bool emarch_list_joints(const emarch_problem *problem, size_t wall, bool reversed, emarch_list *joints);
/* Sorts such a list, and drops what repeats to rounding. */
void emarch_tidy_joints(emarch_list *joints);

/* Replaces *curve, which may be NULL. The first takes the joints that it is given. */
emarch_status emarch_make_jointed_curve(const emarch_wall *wall, bool reversed,
                                        const ksplit_curve_options *options, const emarch_list *joints,
                                        ksplit_curve **curve, emarch_error *error);
emarch_status emarch_make_curve(const emarch_problem *problem, size_t wall, bool reversed,
                                const ksplit_curve_options *options, ksplit_curve **curve,
                                emarch_error *error);

#endif
