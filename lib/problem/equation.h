/* The equations, as a table. */
#ifndef EMARCH_PROBLEM_EQUATION_H
#define EMARCH_PROBLEM_EQUATION_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    EMARCH_HEAT,
    EMARCH_STOKES,
    EMARCH_NAVIER_STOKES,
    EMARCH_MODIFIED_HELMHOLTZ,
    EMARCH_MODIFIED_STOKES,
    EMARCH_EQUATION_COUNT
} emarch_equation;

typedef struct {
    const char *name;  /* in case files */
    size_t components; /* of u */
    bool is_flow;      /* u has no divergence, and there is a pressure */
    bool is_marched;   /* in time; else it is solved once */
    bool advects_itself;
    size_t reading_width; /* the numbers that a probe, or a wall, gives */
    const char *probe_readings[3], *wall_readings[3];
} emarch_equation_traits;

const emarch_equation_traits *emarch_traits(emarch_equation equation);

static inline bool emarch_is_flow(emarch_equation equation)
{
    return emarch_traits(equation)->is_flow;
}

static inline bool emarch_is_marched(emarch_equation equation)
{
    return emarch_traits(equation)->is_marched;
}

#endif
