/* Finds the places along a wall at which piecewise data jump or kink. */
#ifndef EMARCH_LAYOUT_DATA_BREAKS_H
#define EMARCH_LAYOUT_DATA_BREAKS_H

#include "base/arrays.h"
#include "problem/problem.h"

/* A part's data at one place of a wall, in the shape's own s, as three numbers. They are not checked. */
void emarch_condition_values(const emarch_problem *problem, size_t wall, size_t part, double s, double t,
                             double values[3]);

enum { BREAK_TIMES = 4 };

/* Times spread over the run, from its first step on. */
double emarch_break_time(const emarch_problem *problem, int k);

/* Appends such places, in the shape's own s. A place that moves with time is left to the march. False if
 * there is no memory. */
bool emarch_find_data_breaks(const emarch_problem *problem, size_t wall, emarch_list *places);

#endif
