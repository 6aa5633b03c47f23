#include "layout/courant.h"

#include "base/arrays.h"
#include "layout/data.h"
#include "problem/bdf.h"
#include "volume/differences.h"
#include <complex.h>
#include <math.h>
#include <stdlib.h>

double emarch_top_speed(size_t count, const double *velocity)
{
    double top = 0;
    for (size_t k = 0; k < count; k++) {
        const double speed = fabs(velocity[k]) + fabs(velocity[count + k]);
        top = speed > top ? speed : top;
    }
    return top;
}

/* Marches one Fourier mode, and returns the logarithm of its growth in a step. */
static double growth_rate(int order, double advection, double diffusion)
{
    enum { STEPS = 200 };
    double history[MAX_ORDER], ahead[MAX_ORDER], rate = 0;
    emarch_bdf_weights(order, history);
    emarch_extrapolation_weights(order, ahead);
    const double leading = emarch_bdf_leading(order);
    double complex u[MAX_ORDER + 1] = {1};
    for (int step = 0; step < 2 * STEPS; step++) {
        u[order] = 0;
        for (int i = 0; i < order; i++)
            u[order] += (leading * history[i] - I * advection * ahead[i]) * u[i] / (leading + diffusion);
        const double size = cabs(u[order]) + 1e-300;
        for (int i = 0; i < order; i++)
            u[i] = u[i + 1] / size;
        if (step >= STEPS) rate += log(size) / STEPS;
    }
    return rate;
}

/* Von Neumann's test, for waves along the grid's diagonal: none may grow tenfold during the run. */
static bool is_stable(const emarch_layout *layout, double speed, double dt)
{
    enum { WAVES = 24 };
    const emarch_problem *problem = layout->problem;
    const double h = layout->lattice.spacing;
    const double steps =
        (double)(problem->clock.last_step - problem->clock.origin_step) * problem->clock.dt / dt;
    for (int wave = 0; wave < WAVES; wave++) {
        const double angle = M_PI * pow(0.85, wave);
        const double rate =
            growth_rate(problem->clock.order, speed * dt / h * emarch_first_symbol(angle),
                        2 * problem->diffusivity * dt / (h * h) * emarch_second_symbol(angle));
        if (rate * steps > log(10)) return false;
    }
    return true;
}

double emarch_stable_dt(const emarch_layout *layout, double speed)
{
    double dt = layout->problem->clock.dt;
    if (speed == 0 || is_stable(layout, speed, dt)) return dt;
    for (int tries = 0; tries < 100 && !is_stable(layout, speed, dt); tries++)
        dt *= 0.8;
    return emarch_round_down(0.8 * dt);
}

static emarch_status expected_speed(const emarch_layout *layout, double *values, double *speed,
                                    emarch_error *error)
{
    enum { TIMES = 4 };
    const emarch_problem *problem = layout->problem;
    const emarch_clock *clock = &problem->clock;
    const bool is_flow = emarch_is_flow(problem->equation);
    for (int64_t k = 0; k <= TIMES; k++) {
        const double t =
            emarch_time_at(problem, clock->origin_step + (clock->last_step - clock->origin_step) * k / TIMES);
        if (is_flow ? k == 0 && clock->origin_step == 0 : k == 0 || problem->advection.uses_time) {
            EMARCH_TRY(emarch_evaluate_sites(layout, is_flow ? &problem->initial : &problem->advection, 2, t,
                                             NULL, values, error));
            *speed = fmax(*speed, emarch_top_speed(layout->sites, values));
        }
        if (!is_flow) continue;
        EMARCH_TRY(emarch_wall_data(&layout->on_walls, t, false, values, error));
        *speed = fmax(*speed, emarch_top_speed(layout->walls.nodes, values));
    }
    return EMARCH_OK;
}

emarch_status emarch_warn_of_large_dt(const emarch_layout *layout, emarch_error *error)
{
    const emarch_problem *problem = layout->problem;
    if (problem->equation != EMARCH_NAVIER_STOKES && !problem->advection.evaluate) return EMARCH_OK;
    double speed = 0, *values = EMARCH_NEW(double, 2 * layout->sites);
    const emarch_status status =
        values ? expected_speed(layout, values, &speed, error) : EMARCH_NO_MEMORY(error);
    free(values);
    EMARCH_TRY(status);
    const double dt = problem->clock.dt, stable = emarch_stable_dt(layout, speed);
    if (stable < dt)
        emarch_tell(problem, true,
                    "dt = %g looks too large for explicit advection with bdf%d: the Courant number is %.2g, "
                    "and the run "
                    "may blow up; try dt = %g",
                    dt, problem->clock.order, speed * dt / layout->lattice.spacing, stable);
    return EMARCH_OK;
}
