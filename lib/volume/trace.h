/* Values and slopes of a lattice function at given points, by 12 x 12 Lagrange interpolation. */
#ifndef EMARCH_VOLUME_TRACE_H
#define EMARCH_VOLUME_TRACE_H

#include "base/arrays.h"
#include "volume/seams.h"

enum { STENCIL_WIDTH = 12 };

typedef struct {
    size_t count, stride;
    size_t *corner;
    emarch_keyed *visit; /* blocks of points, up the grid */
    /* [the derivative's order][axis][count][STENCIL_WIDTH] */
    double *weight[3][2];
    emarch_list crossings; /* of seams */
} emarch_trace;

typedef enum { TRACE_VALUE, TRACE_DX, TRACE_DY } emarch_trace_kind;

/* points is [count][2], in the domain or on its walls. */
emarch_status emarch_trace_build(const emarch_lattice *lattice, size_t count, const double *points,
                                 emarch_trace *trace, emarch_error *error);
void emarch_trace_free(emarch_trace *trace);
void emarch_trace_apply(const emarch_trace *trace, emarch_trace_kind kind, const double *box, double *values);

/* The same for any derivative of order up to 2 along each axis. */
void emarch_trace_derivative(const emarch_trace *trace, const size_t order[2], const double *box,
                             double *values);

/* The weights of that order of derivative at a coordinate in cells, for the lines from the one returned on.
 */
long emarch_lagrange_weights(double cell, double spacing, size_t order, double *weights);

/* Point k's stencil takes this seam's ghosts. False if there is no memory. */
bool emarch_trace_cross(emarch_trace *trace, size_t k, const emarch_seam *seam);
/* values += what the ghosts add */
void emarch_trace_add_gaps(const emarch_trace *trace, emarch_trace_kind kind, const double *gaps,
                           double *values);

/* The weights are [count][STENCIL_WIDTH]. */
EMARCH_KERNEL(emarch_interpolate, size_t count, const size_t *corner, const double *in_x, const double *in_y,
              size_t line, const double *box, double *values);

#endif
