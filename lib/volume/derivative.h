/* The derivatives that turn a scalar field, or a flow's stream function, into what is read of it. */
#ifndef EMARCH_VOLUME_DERIVATIVE_H
#define EMARCH_VOLUME_DERIVATIVE_H

#include <stdbool.h>
#include <stddef.h>

/* factor (d/dx)^order[0] (d/dy)^order[1], or factor times the Laplacian. */
typedef struct {
    double factor;
    size_t order[2];
    bool is_laplacian;
} emarch_derivative;

/* Of component c of u. */
static inline emarch_derivative emarch_component_of(size_t dim, size_t c)
{
    return dim == 1 ? (emarch_derivative){.factor = 1} : (emarch_derivative){c ? -1 : 1, {c, 1 - c}, false};
}

static inline emarch_derivative emarch_slope_of(emarch_derivative of, size_t axis)
{
    of.order[axis]++;
    return of;
}

#define EMARCH_ITSELF ((emarch_derivative){.factor = 1})
#define EMARCH_VORTICITY ((emarch_derivative){.factor = -1, .is_laplacian = true})

#endif
