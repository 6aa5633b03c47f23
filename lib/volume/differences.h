/* Central differences of 12th order on the lattice. */
#ifndef EMARCH_VOLUME_DIFFERENCES_H
#define EMARCH_VOLUME_DIFFERENCES_H

#include "volume/lattice.h"

enum { DIFFERENCE_RADIUS = 6 };

/* On exp(i angle x), with unit spacing, d/dx is i times the first symbol, and -d2/dx2 the second. */
double emarch_first_symbol(double angle);
double emarch_second_symbol(double angle);

/* The derivative along an axis of an extended field, at the points inside: [inside_count]. */
void emarch_differentiate(const emarch_lattice *lattice, size_t axis, const double *box, double *slope);

/* The largest undivided 12th difference whose stencil lies inside, and its index. It is (k h)^12 times
 * the amplitude of a wave, so it measures how well the lattice resolves a field. */
double emarch_roughness(const emarch_lattice *lattice, const double *box, size_t *where);

#endif
