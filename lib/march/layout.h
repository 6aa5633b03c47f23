/* The layout's contents, and the stages that make it. Private to this library. */
#ifndef EMARCH_MARCH_LAYOUT_H
#define EMARCH_MARCH_LAYOUT_H

#include "march/march.h"
#include "volume/lattice.h"
#include "walls/survey.h"

#define LEAST_GAP_CELLS 6   /* flux walls are unstable in narrower gaps */
#define MOST_PANEL_CELLS 16 /* Stokes flow is unstable with sparser wall nodes */

/* What is known of the domain before a spacing is chosen. */
typedef struct {
    emarch_walls walls;
    bool *reversed; /* [walls]: the shape runs with the domain on its right */
    emarch_pinch gap, slit;
} emarch_sketch;

struct emarch_layout {
    const emarch_problem *problem;
    emarch_plan plan;
    size_t dim;
    emarch_sketch sketch;
    emarch_walls walls;
    emarch_lattice lattice;
    size_t corner;   /* the lattice index of the plan's point (0, 0) */
    uint8_t *inside; /* the plan's */
    /* Sites are the lattice points inside, then the wall nodes. */
    size_t sites;
    double *site[2], *normal[2];
    double *transfer; /* [nodes]: transfer / diffusivity on a flux wall, else -1; NULL without flux walls */
    double *probes;   /* [probe_count][2], moved onto the wall if rounding left them outside */
};

/* Whether the solution is a layer potential alone, which the grid only samples. */
static inline bool emarch_is_source_free(const emarch_problem *problem)
{
    return !emarch_is_marched(problem->equation) && !problem->source.evaluate;
}

static inline double emarch_time_at(const emarch_problem *problem, int64_t step)
{
    const emarch_clock *clock = &problem->clock;
    return emarch_is_marched(problem->equation)
               ? clock->origin_time + (double)(step - clock->origin_step) * clock->dt
               : 0;
}

void emarch_tell(const emarch_problem *problem, bool is_warning, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* geometry.c */
emarch_status emarch_make_curve(const emarch_wall *wall, bool reversed, const ksplit_curve_options *options,
                                ksplit_curve **curve, emarch_error *error);
emarch_status emarch_sketch_domain(const emarch_problem *problem, emarch_sketch *sketch, emarch_error *error);
emarch_status emarch_check_gaps(const emarch_layout *layout, double spacing, emarch_error *error);
emarch_status emarch_place_probes(emarch_layout *layout, emarch_error *error);

/* panels.c */
emarch_status emarch_cut_panels(emarch_layout *layout, double spacing, emarch_error *error);

/* spacing.c */
double emarch_round_down(double value); /* to two digits */
double emarch_spacing_for_walls(const emarch_layout *layout);
/* The spacing that the data ask for, judged on this layout; its own if that will do. */
emarch_status emarch_spacing_for_data(const emarch_layout *layout, double *spacing, emarch_error *error);

/* budget.c */
emarch_status emarch_check_wall_count(const emarch_layout *layout, emarch_error *error);
emarch_status emarch_check_budget(const emarch_layout *layout, double spacing, double *memory_mib,
                                  emarch_error *error);

#endif
