/* Values and slopes of a lattice function at given points, by 12 x 12 Lagrange interpolation. */
#ifndef EMARCH_VOLUME_TRACE_H
#define EMARCH_VOLUME_TRACE_H

#include "volume/lattice.h"

typedef struct emarch_stencil emarch_stencil;

typedef struct {
    size_t count, stride;
    emarch_stencil *stencil;
} emarch_trace;

typedef enum { TRACE_VALUE, TRACE_DX, TRACE_DY } emarch_trace_kind;

/* points is [count][2], in the domain or on its walls. */
emarch_status emarch_trace_build(const emarch_lattice *lattice, size_t count, const double *points,
                                 emarch_trace *trace, emarch_error *error);
void emarch_trace_free(emarch_trace *trace);
void emarch_trace_apply(const emarch_trace *trace, emarch_trace_kind kind, const double *box, double *values);

#endif
