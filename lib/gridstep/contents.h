/* The march's contents, and what its files ask of each other. Private to this library. */
#ifndef EMARCH_GRIDSTEP_CONTENTS_H
#define EMARCH_GRIDSTEP_CONTENTS_H

#include "gridstep/elliptic.h"
#include "gridstep/terms.h"
#include "problem/bdf.h"

/* What is known of the current step, beyond its field. */
typedef struct {
    bool is_solved; /* the elliptic's last solve is this step's */
    bool has_pressure;
    double *box_pressure; /* [lattice]: the particular solution's */
    double *wall_pressure;
    double mean_pressure;  /* along the outer wall */
    double *wall_gradient; /* [nodes]: du/dn, or a flow's vorticity */
    double *scratch;       /* [2][nodes + probes] */
    double *probes, *walls;
    double *grid[4];       /* u1, u2, pressure and vorticity, made when first used */
    double *box_vorticity; /* [sites]: of a modified equation's particular solution */
} emarch_observer;

typedef struct emarch_gridstep emarch_gridstep;

struct emarch_gridstep {
    const emarch_layout *layout;
    const emarch_problem *problem;
    emarch_space space;
    emarch_elliptic elliptic;
    emarch_terms terms;
    emarch_observer seen;

    int64_t step, first_step;
    size_t level_count;
    double *level[EMARCH_MAX_LEVELS]; /* fields, from first_step on */
    double *w, *spare;                /* fields */
    double *wall_data;                /* [dim][nodes] */
    bool has_wall_data;
    double *origin_wall_values; /* [dim][nodes]: u itself at the clock's origin */

    double data_size; /* the largest |u| that the data could cause so far, roughly */
    double top_speed;
    double past_error;
    emarch_profile seconds;
};

static inline double *emarch_current_field(const emarch_gridstep *march)
{
    return march->level[march->step - march->first_step];
}

/* step.c: solves at time t from w = sum weight[i] level[i], with explicit terms from sum ahead[i] level[i].
 * If `u` is NULL, it only finds the density, for the observers. */
typedef struct {
    size_t count;
    double *const *level;
    double weight[MAX_ORDER], ahead[MAX_ORDER];
    double t;
} emarch_recipe;

emarch_recipe emarch_recipe_for(const emarch_gridstep *march, int64_t step);
emarch_status emarch_prepare(emarch_gridstep *march, const emarch_recipe *recipe, emarch_error *error);
emarch_status emarch_solve(emarch_gridstep *march, const emarch_recipe *recipe, double *u,
                           emarch_error *error);

/* start.c. `values` is [dim][sites], with u itself on the walls; it is overwritten. */
emarch_status emarch_begin_history(emarch_gridstep *march, double *values, bool is_initial,
                                   emarch_error *error);
emarch_status emarch_find_starting_values(emarch_gridstep *march, emarch_error *error);

/* project.c: makes a velocity divergence-free, with the walls' normal velocity, if it is not. */
emarch_status emarch_project_if_needed(emarch_gridstep *march, double *values, bool is_initial,
                                       emarch_error *error);

/* state.c */
emarch_status emarch_restore(emarch_gridstep *march, const emarch_state *state, emarch_error *error);

/* guard.c */
void emarch_note_data(emarch_gridstep *march);
emarch_status emarch_guard(const emarch_gridstep *march, emarch_error *error);
emarch_status emarch_blown_up(const emarch_gridstep *march, int64_t step, size_t where, double size,
                              emarch_error *error);

/* loads.c: the first sets seen.wall_gradient from the last solve; the others use it. */
emarch_status emarch_solved_wall_gradient(emarch_gridstep *march, emarch_error *error);
void emarch_heat_flows(emarch_gridstep *march);
void emarch_forces(emarch_gridstep *march);

/* observe.c */
emarch_status emarch_ensure_solved(emarch_gridstep *march, emarch_error *error);
emarch_status emarch_observer_build(emarch_gridstep *march, emarch_error *error);
void emarch_observer_free(emarch_observer *seen);
emarch_status emarch_keep_box_vorticity(emarch_gridstep *march, const double *field, emarch_error *error);

/* quality.c */
void emarch_judge_start(emarch_gridstep *march, const double *values);
void emarch_remember_error(emarch_gridstep *march);

#endif
