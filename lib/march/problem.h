/* A problem, as the caller states it. Data come as callbacks: the library knows no formulas. */
#ifndef EMARCH_MARCH_PROBLEM_H
#define EMARCH_MARCH_PROBLEM_H

#include <ksplit.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    EMARCH_HEAT,
    EMARCH_STOKES,
    EMARCH_NAVIER_STOKES,
    EMARCH_MODIFIED_HELMHOLTZ,
    EMARCH_MODIFIED_STOKES
} emarch_equation;

static inline bool emarch_is_flow(emarch_equation equation)
{
    return equation != EMARCH_HEAT && equation != EMARCH_MODIFIED_HELMHOLTZ;
}

static inline bool emarch_is_marched(emarch_equation equation)
{
    return equation != EMARCH_MODIFIED_HELMHOLTZ && equation != EMARCH_MODIFIED_STOKES;
}

/* Points of the domain or its walls. Arrays are [count]. */
typedef struct {
    size_t count;
    double t;
    const double *x, *y;
    const double *nx, *ny; /* for wall data; else NULL */
    const double *u;       /* for a source that uses u; else NULL */
} emarch_points;

/* A scalar or vector function. It is called from one thread at a time, outside parallel regions.
 * The library checks that the values are finite. */
typedef struct {
    void (*evaluate)(void *context, const emarch_points *at, double *values); /* NULL means zero */
    void *context;                                                            /* values: [component][count] */
    bool uses_time, uses_u;
    const char *label; /* opens messages about it, as in "case.ini:12: source" */
} emarch_data;

typedef struct {
    const char *name;
    const char *label;   /* opens messages about it, as in "case.ini:9: [boundary rim]" */
    ksplit_shape *shape; /* smooth and closed; either direction */
    void *shape_context;
    size_t panels;     /* 0: chosen adaptively */
    bool holds_flux;   /* diffusivity du/dn = flux + transfer (ambient - u); else u = value */
    emarch_data value; /* or the velocity */
    emarch_data flux, transfer, ambient;
    bool repeats_value; /* of the wall before it, so that one call may serve both */
} emarch_wall;

/* Step n is at the time origin_time + (n - origin_step) dt. */
typedef struct {
    int order; /* of BDF, 1 to 4 */
    double dt, origin_time;
    int64_t origin_step, last_step;
} emarch_clock;

typedef struct {
    const char *label; /* opens messages about it */
    double point[2];
} emarch_probe;

/* How the library speaks and listens while it works. Either function may be NULL. */
typedef struct {
    void (*tell)(void *context, bool is_warning, const char *text); /* a warning, or else a notice */
    bool (*should_stop)(void *context);
    void *context;
} emarch_listener;

typedef struct {
    emarch_equation equation;
    double diffusivity; /* or the viscosity; 1 for the modified equations */
    double alpha;       /* of the modified equations */
    emarch_clock clock; /* of the others */
    emarch_data initial, source, advection;
    size_t wall_count, probe_count;
    const emarch_wall *walls;
    const emarch_probe *probes;
    double spacing;   /* 0: chosen from the walls and the data, but not from dt */
    double tolerance; /* of quadrature and fast sums */
    bool no_subdivision;
    emarch_listener listener;
} emarch_problem;

#endif
