#include "gridstep/terms.h"

#include "base/arrays.h"
#include "layout/courant.h"
#include "layout/data.h"
#include <stdlib.h>

emarch_status emarch_terms_build(const emarch_space *space, emarch_terms *terms, emarch_error *error)
{
    const emarch_layout *layout = space->layout;
    const emarch_problem *problem = layout->problem;
    const bool advects = problem->equation == EMARCH_NAVIER_STOKES || problem->advection.evaluate;
    *terms = (emarch_terms){
        .space = space, .advects = advects, .needs_solution = advects || problem->source.uses_u};
    if (!advects && !problem->source.evaluate) return EMARCH_OK;
    terms->f = EMARCH_NEW(double, space->size);
    terms->source = EMARCH_NEW(double, layout->dim * layout->sites);
    terms->sum = EMARCH_NEW(double, layout->dim * layout->sites);
    terms->velocity = EMARCH_NEW(double, advects ? 2 * layout->sites : 0);
    terms->slope = EMARCH_NEW(double, advects ? layout->sites : 0);
    terms->solution = EMARCH_NEW(double, problem->source.uses_u ? layout->sites : 0);
    const bool allocated =
        terms->f && terms->source && terms->sum && terms->velocity && terms->slope && terms->solution;
    return allocated ? EMARCH_OK : EMARCH_NO_MEMORY(error);
}

void emarch_terms_free(emarch_terms *terms)
{
    free(terms->f);
    free(terms->source);
    free(terms->sum);
    free(terms->velocity);
    free(terms->slope);
    free(terms->solution);
}

static void solution_at_sites(const emarch_space *space, const double *u, double *values)
{
    const emarch_layout *layout = space->layout;
    const size_t inside = layout->lattice.inside_count;
    for (size_t c = 0; c < layout->dim; c++, u += space->stride, values += layout->sites) {
#pragma omp parallel for
        for (size_t k = 0; k < inside; k++)
            values[k] = u[layout->lattice.inside[k]];
        emarch_field_on_walls(space, u, values + inside);
    }
}

static emarch_status update_source(emarch_terms *terms, double t, const double *u, emarch_error *error)
{
    const emarch_layout *layout = terms->space->layout;
    const emarch_data *source = &layout->problem->source;
    if (terms->is_ready && !source->uses_time && !source->uses_u) return EMARCH_OK;
    if (source->uses_u) solution_at_sites(terms->space, u, terms->solution);
    const emarch_status status = emarch_evaluate_sites(
        layout, source, layout->dim, t, source->uses_u ? terms->solution : NULL, terms->source, error);
    /* The initial field passed this check, so it is the solution that has left the formula's range. */
    if (status != EMARCH_OK) return source->uses_u ? EMARCH_FAILED : status;
    terms->top_source = emarch_largest(layout->dim * layout->sites, terms->source);
    return EMARCH_OK;
}

static emarch_status subtract_advection(emarch_terms *terms, double t, const double *u, emarch_error *error)
{
    const emarch_space *space = terms->space;
    const emarch_layout *layout = space->layout;
    const emarch_data *advection = &layout->problem->advection;
    const size_t sites = layout->sites;
    if (layout->dim == 2)
        solution_at_sites(space, u, terms->velocity);
    else if (!terms->is_ready || advection->uses_time)
        EMARCH_TRY(emarch_evaluate_sites(layout, advection, 2, t, NULL, terms->velocity, error));
    terms->top_speed = emarch_top_speed(sites, terms->velocity);
    for (size_t c = 0; c < layout->dim; c++)
        for (size_t a = 0; a < 2; a++) {
            emarch_field_slope(space, a, u + c * space->stride, terms->slope);
            emarch_field_trace(space, &space->at_walls, a ? TRACE_DY : TRACE_DX, u + c * space->stride,
                               terms->slope + layout->lattice.inside_count);
            double *restrict sum = terms->sum + c * sites;
            const double *velocity = terms->velocity + a * sites, *slope = terms->slope;
            const double scale = 1 / layout->problem->diffusivity;
            for (size_t k = 0; k < sites; k++)
                sum[k] -= scale * velocity[k] * slope[k];
        }
    return EMARCH_OK;
}

emarch_status emarch_terms_update(emarch_terms *terms, double t, const double *u, emarch_error *error)
{
    const emarch_layout *layout = terms->space->layout;
    const emarch_problem *problem = layout->problem;
    if (!terms->f || (terms->is_ready && !terms->needs_solution && !problem->source.uses_time))
        return EMARCH_OK;
    EMARCH_TRY(update_source(terms, t, u, error));
    emarch_combine(layout->dim * layout->sites, 1, (const double[]){1 / problem->diffusivity},
                   (const double *[]){terms->source}, terms->sum);
    if (terms->advects) EMARCH_TRY(subtract_advection(terms, t, u, error));
    emarch_field_scatter(terms->space, terms->space->of_values, terms->sum, terms->f);
    terms->is_ready = true;
    return EMARCH_OK;
}
