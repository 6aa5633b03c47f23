#include "march/source.h"

#include <math.h>

static emarch_status sample_on_grid(emarch_stepper *stepper, double t, emarch_source_sample *sample,
                                    emarch_error *error)
{
    emarch_grid_side *side = &stepper->on_grid;
    if (!side->source_grid) {
        side->source_grid = EMARCH_NEW(emarch_data_grid, 1);
        if (!side->source_grid) return EMARCH_NO_MEMORY(error);
        EMARCH_TRY(emarch_data_grid_build(stepper->layout, &side->field.frame, stepper->record.fits_source,
                                          side->source_grid, error));
    }
    emarch_sampler *sampler = &side->source_grid->sampler;
    EMARCH_TRY(emarch_sample_data(sampler, &stepper->problem->source, t, &sample->report, error));
    sample->varies = emarch_sample_spread(&sample->report) > 0;
    if (!sample->varies) return EMARCH_OK;
    if (!sample->modes) {
        sample->modes = EMARCH_NEW(double complex, side->field.modes);
        sample->potential = EMARCH_NEW(double complex, stepper->dim == 2 ? side->field.modes : 0);
    }
    if (!sample->modes || !sample->potential) return EMARCH_NO_MEMORY(error);
    emarch_box_analyse(&side->field, sampler->values, 1 / stepper->problem->diffusivity, sample->mean,
                       sample->modes, sample->potential);
    return EMARCH_OK;
}

emarch_status emarch_source_at(emarch_stepper *stepper, double t, size_t slot,
                               const emarch_source_sample **sample, emarch_error *error)
{
    const emarch_data *source = &stepper->problem->source;
    emarch_source_sample *kept = &stepper->on_grid.source[source->uses_time ? slot : 0];
    *sample = kept;
    if (source->uses_time ? kept->t == t : !isnan(kept->t)) return EMARCH_OK;
    const emarch_wall_sites *sites = &stepper->on_walls->sites;
    if (emarch_varies_in_space(source))
        EMARCH_TRY(sample_on_grid(stepper, t, kept, error));
    else
        EMARCH_TRY(emarch_evaluate(source, stepper->dim,
                                   &(emarch_points){1, t, .x = sites->point[0], .y = sites->point[1]},
                                   kept->report.low, error));
    for (size_t c = 0; !kept->varies && c < stepper->dim; c++) {
        kept->report.high[c] = kept->report.low[c];
        kept->mean[c] = kept->report.low[c] / stepper->problem->diffusivity;
    }
    kept->t = t;
    return EMARCH_OK;
}

double emarch_hydrostatic_pressure(const emarch_stepper *stepper, const emarch_source_sample *source,
                                   const double point[2])
{
    const double *low = stepper->layout->sketch.walls.low;
    return source->mean[0] * (point[0] - low[0]) + source->mean[1] * (point[1] - low[1]);
}

void emarch_add_source_pressure(emarch_stepper *stepper, const emarch_source_sample *source,
                                const emarch_trace *trace, size_t count, const double *points,
                                double *scratch, double *values)
{
    for (size_t k = 0; k < count; k++)
        values[k] += emarch_hydrostatic_pressure(stepper, source, points + 2 * k);
    if (!source->varies) return;
    stepper->on_grid.holds = NULL;
    emarch_box_synthesise(&stepper->on_grid.field, source->potential);
    emarch_box_read(&stepper->on_grid.field, trace, EMARCH_ITSELF, NULL, scratch, values);
}
