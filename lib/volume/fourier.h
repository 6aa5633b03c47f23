/* Particular solutions in the box. With w and f extended over it:
 *
 *   scalar:  (alpha^2 - Laplace) v          = alpha^2 w + f
 *   flow:    (alpha^2 - Laplace) v + grad p = (1 - keep) alpha^2 w + keep Laplace w + f,   div v = s
 *
 * Derivatives are 12th-order differences, not spectral ones, so that the rough parts of an extension,
 * far from the walls, do not ring through the domain. Any solution will do, so the box's own boundary
 * conditions are those that cost least: see fourier.c and columns.h. */
#ifndef EMARCH_VOLUME_FOURIER_H
#define EMARCH_VOLUME_FOURIER_H

#include "volume/lattice.h"

typedef struct emarch_fourier emarch_fourier;

typedef struct {
    bool flow, forced, has_sources; /* whether f and s may be given */
    double alpha, keep;
} emarch_fourier_options;

/* Like FFTW's planner, this is not thread safe. */
emarch_status emarch_fourier_create(const emarch_lattice *lattice, const emarch_fourier_options *options,
                                    emarch_fourier **fourier, emarch_error *error);
void emarch_fourier_destroy(emarch_fourier *fourier);

/* The second component of w, f and v follows the first after `stride` values. f and s may be NULL. Arrays
 * are aligned as by emarch_allocate. */
void emarch_fourier_solve(emarch_fourier *fourier, size_t stride, const double *w, const double *f,
                          const double *s, double *v);

/* The pressure of the last solve. */
void emarch_fourier_pressure(emarch_fourier *fourier, double *p);

#endif
