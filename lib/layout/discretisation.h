/* The layout's contents, for the stages that make it and the steps that use it. */
#ifndef EMARCH_LAYOUT_DISCRETISATION_H
#define EMARCH_LAYOUT_DISCRETISATION_H

#include "layout/plan.h"
#include "problem/results.h"
#include "problem/wall_data.h"
#include "volume/lattice.h"
#include "walls/survey.h"

#define LEAST_GAP_CELLS 6   /* flux walls are unstable in narrower gaps */
#define MOST_PANEL_CELLS 16 /* Stokes flow is unstable with sparser wall nodes */

/* What is known of the domain before a spacing is chosen. */
typedef struct {
    emarch_walls walls;
    bool *reversed; /* [walls]: the shape runs with the domain on its right */
    emarch_pinch gap, slit;
    double narrowness; /* the least width of a gap or slit, over its length; at most 1 */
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
    double *site[2];
    emarch_wall_sites on_walls;
    /* A march on the walls' history starts with these. The walls above then only draw the domain and place
     * its grid points. */
    emarch_walls history_walls;
    emarch_march_record record;
    bool fits_initial;
    double *probes; /* [probe_count][2], moved onto the wall if rounding left them outside */
};

#endif
