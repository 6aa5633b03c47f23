#include "layout/spacing.h"

#include "base/arrays.h"
#include "layout/data.h"
#include "volume/differences.h"
#include <math.h>
#include <stdlib.h>

#define COARSEST_SIDE 100
#define FINEST_SIDE 500

/* On the walls' history the grid only samples the field. It shows holes and gaps where that is cheap. */
static double spacing_for_pictures(const emarch_sketch *sketch)
{
    const emarch_walls *walls = &sketch->walls;
    double wanted = fmin(walls->size / 128, sketch->gap.width / 6);
    for (size_t k = 0; k < walls->count; k++)
        wanted = fmin(wanted, walls->wall[k].length / (2 * M_PI) / 6);
    return emarch_round_down(
        fmax(wanted, fmin(walls->size / 250, sqrt(walls->wall[walls->outer].area) / 100)));
}

double emarch_spacing_for_walls(const emarch_layout *layout)
{
    const emarch_sketch *sketch = &layout->sketch;
    const emarch_walls *walls = &sketch->walls;
    const double size = walls->size;
    if (emarch_uses_history(layout->problem)) return spacing_for_pictures(sketch);
    if (emarch_is_source_free(layout->problem)) return emarch_round_down(size / (2 * COARSEST_SIDE));
    double wanted = fmin(size / COARSEST_SIDE, fmin(sketch->gap.width / 14, sketch->slit.width / 18));
    double needed = sketch->gap.width / (LEAST_GAP_CELLS + 1);
    for (size_t k = 0; k < walls->count; k++) {
        /* Real fields are singular in a hole and behind a concave stretch, about a radius away. */
        const double radius = walls->wall[k].length / (2 * M_PI);
        wanted = fmin(wanted, radius / 24);
        needed = fmin(needed, fmax(radius / 4, size / (4 * FINEST_SIDE)));
        const ksplit_nodes *nodes = ksplit_curve_nodes(walls->wall[k].curve);
        for (size_t j = 0; j < nodes->count; j++)
            wanted =
                fmin(wanted, 1 / fmax(fmax(-12 * nodes->curvature[j], 5 * nodes->curvature[j]), 1 / size));
    }
    return emarch_round_down(fmin(needed, fmax(wanted, size / FINEST_SIDE)));
}

/* The factor by which the spacing must shrink for the 12th differences to be 3e-8 of the values. */
static double shrink_for_field(const emarch_layout *layout, const double *values, double *box)
{
    const double variation = emarch_variation(layout->dim, layout->sites, values);
    const double noise = 1e-11 * emarch_largest(layout->dim * layout->sites, values);
    double shrink = 1;
    for (size_t c = 0; c < layout->dim; c++) {
        for (size_t k = 0; k < layout->lattice.inside_count; k++)
            box[layout->lattice.inside[k]] = values[c * layout->sites + k];
        size_t where = 0;
        const double roughness = emarch_roughness(&layout->lattice, box, &where);
        if (roughness > noise) shrink = fmin(shrink, pow(3e-8 * variation / roughness, 1.0 / 12));
    }
    return shrink;
}

static double shrink_for_walls(const emarch_layout *layout, const double *data)
{
    const emarch_walls *walls = &layout->walls;
    const double limit = 1e-8 * emarch_largest(layout->dim * walls->nodes, data);
    double shrink = 1;
    for (size_t first = 0; first < layout->dim * walls->nodes; first += PANEL_NODES) {
        const double tail = ksplit_panel_tail(walls->wall[0].curve, data + first, 1);
        if (tail > limit) shrink = fmin(shrink, pow(limit / tail, 1.0 / 14));
    }
    return shrink;
}

/* A uniform start, or one that differs from the wall values, grows a layer of width sqrt(diffusivity t). */
static bool grows_a_layer(const emarch_layout *layout, const double *initial, const double *data)
{
    const double variation = emarch_variation(layout->dim, layout->sites, initial);
    return variation == 0 || emarch_wall_jump(layout, initial, data) > 1e-6 * variation;
}

static emarch_status judge_data(const emarch_layout *layout, double *values, double *data, double *box,
                                double *spacing, emarch_error *error)
{
    const emarch_problem *problem = layout->problem;
    const bool marched = emarch_is_marched(problem->equation);
    const double start = emarch_time_at(problem, problem->clock.origin_step), h = layout->lattice.spacing;
    const double duration = emarch_time_at(problem, problem->clock.last_step) - start;
    for (int k = 2; k >= 0; k--) {
        const double t = start + k * duration / 2;
        if (problem->source.evaluate && !problem->source.uses_u) {
            EMARCH_TRY(emarch_evaluate_sites(layout, &problem->source, layout->dim, t, NULL, values, error));
            *spacing = fmin(*spacing, h * shrink_for_field(layout, values, box));
        }
        if (!marched) return EMARCH_OK;
        EMARCH_TRY(emarch_wall_data(&layout->on_walls, t, false, data, error));
        *spacing = fmin(*spacing, h * shrink_for_walls(layout, data));
    }
    EMARCH_TRY(emarch_evaluate_sites(layout, &problem->initial, layout->dim, start, NULL, values, error));
    *spacing = fmin(*spacing, h * shrink_for_field(layout, values, box));
    if (grows_a_layer(layout, values, data))
        *spacing = fmin(*spacing, sqrt(problem->diffusivity * duration) / 8);
    return EMARCH_OK;
}

emarch_status emarch_spacing_for_data(const emarch_layout *layout, double *spacing, emarch_error *error)
{
    const double h = layout->lattice.spacing, finest = layout->sketch.walls.size / FINEST_SIDE;
    *spacing = h;
    if (h <= finest * (1 + 1e-3) || emarch_is_source_free(layout->problem)) return EMARCH_OK;
    double *values = EMARCH_NEW(double, layout->dim * layout->sites),
           *box = EMARCH_NEW(double, layout->lattice.size);
    double *data = EMARCH_NEW(double, layout->dim * layout->walls.nodes);
    const emarch_status status = values && data && box ? judge_data(layout, values, data, box, spacing, error)
                                                       : EMARCH_NO_MEMORY(error);
    *spacing = *spacing > 0.95 * h ? h : emarch_round_down(fmax(*spacing, finest));
    free(values);
    free(data);
    free(box);
    return status;
}
