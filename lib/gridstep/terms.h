/* The explicit part of a step: f = (source - advection) / diffusivity, as an extended field. Terms that
 * depend on the solution take it extrapolated to the new time, at the scheme's order. */
#ifndef EMARCH_GRIDSTEP_TERMS_H
#define EMARCH_GRIDSTEP_TERMS_H

#include "gridstep/field.h"

typedef struct {
    const emarch_space *space;
    bool needs_solution, advects;
    double *f;                 /* NULL if it is always zero */
    bool is_ready;             /* what does not change has been computed */
    double *source, *velocity; /* at the sites */
    double *sum, *solution, *slope;
    double top_source, top_speed; /* of the last evaluation */
} emarch_terms;

emarch_status emarch_terms_build(const emarch_space *space, emarch_terms *terms, emarch_error *error);
void emarch_terms_free(emarch_terms *terms);

/* Brings f to time t. u is a field, read only if `needs_solution`. */
emarch_status emarch_terms_update(emarch_terms *terms, double t, const double *u, emarch_error *error);

#endif
