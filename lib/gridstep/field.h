/* A field is one array. For each component it holds the values over the whole box, extended; then those
 * that were computed at the skin points, where the box has the extension's; then the wall's data; then
 * the gaps of the seams' ghosts. All are linear in the solution, so fields combine as plain vectors. */
#ifndef EMARCH_GRIDSTEP_FIELD_H
#define EMARCH_GRIDSTEP_FIELD_H

#include "layout/data.h"
#include "volume/crossings.h"
#include "volume/extension.h"
#include "volume/trace.h"

typedef struct {
    const emarch_layout *layout;
    size_t skin, wall, gaps; /* where those parts begin in a component */
    size_t stride, size;
    emarch_extension *of_values;    /* for fields whose wall part holds values; NULL if there is no need */
    emarch_extension *of_solutions; /* for those with the walls' own conditions; may be the same */
    emarch_trace at_walls, at_probes;
    emarch_crossings crossings;
    bool has_seams;
} emarch_space;

emarch_status emarch_space_build(const emarch_layout *layout, emarch_space *space, emarch_error *error);
void emarch_space_free(emarch_space *space);

/* Between a field and its values at the sites, [dim][sites]. */
void emarch_field_scatter(const emarch_space *space, emarch_extension *extension, const double *values,
                          double *field);
void emarch_field_gather(const emarch_space *space, const double *field, double *values);

/* As emarch_combine, but a component at a time, so that a thread has the same rows of each. */
void emarch_field_combine(const emarch_space *space, size_t terms, const double *factor,
                          const double *const *term, double *out);

/* Saves the skin and extends the box, once the points inside and the wall part are set. */
void emarch_field_extend(const emarch_space *space, emarch_extension *extension, double *field);

/* The solution's values at the wall nodes, for one component. */
void emarch_field_on_walls(const emarch_space *space, const double *component, double *values);

/* For one component of an extended field, each from its own side of any seam: a trace, and a derivative
 * at the points inside. */
void emarch_field_trace(const emarch_space *space, const emarch_trace *trace, emarch_trace_kind kind,
                        const double *component, double *values);
void emarch_field_slope(const emarch_space *space, size_t axis, const double *component, double *slope);

/* The derivative along the normal at the wall nodes; `scratch` is [nodes]. */
void emarch_normal_slope(const emarch_space *space, const double *component, double *scratch, double *slope);

/* du/dn, or a flow's vorticity, at the wall nodes; `scratch` is [nodes]. */
void emarch_wall_gradient(const emarch_space *space, const double *field, double *scratch, double *gradient);

/* Whether no |value| at the points inside passes the bound or is NaN. */
bool emarch_field_is_within(const emarch_space *space, const double *field, double bound);

/* The largest |value| at the points inside, and its place; NaN if there is one. */
double emarch_field_largest(const emarch_space *space, const double *field, size_t *where);

#endif
