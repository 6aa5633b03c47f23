/* The paper's annulus: radii 0.3 and 0.6 with 15 and 30 panels, and a singularity at (0.01, 0.01). */
#ifndef TESTS_PAPER_ANNULUS_H
#define TESTS_PAPER_ANNULUS_H

#include "common.h"

enum { TOLERANCES = 4 };
extern const double paper_tolerances[TOLERANCES];
/* The paper's largest errors for alpha up to 2000. */
extern const double paper_errors[EQUATIONS][TOLERANCES];

/* Solves the Dirichlet problem with a double layer. Returns the largest error at 15 targets of radius
 * 0.301, over the largest density. */
double annulus_error(size_t which, ksplit_options options);

/* The processor time for the matrix's near entries, over the number of near panels. */
double annulus_seconds_per_near_panel(size_t which, ksplit_options options);

#endif
