/* The grid of an initial field or a source. It is as fine as the tolerance needs, within a limit. Data that
 * no grid resolves, as at a jump, get a modest one, since a finer one would cost much and gain little. */
#ifndef EMARCH_LAYOUT_DATA_GRID_H
#define EMARCH_LAYOUT_DATA_GRID_H

#include "layout/discretisation.h"
#include "volume/sampler.h"

enum { MOST_DATA_CELLS = 2048 }; /* across a square domain */

/* A sampler, with the finer panels that a fit needs. It must not move. Free it after a failure too. */
typedef struct {
    emarch_walls walls;
    emarch_sampler sampler;
} emarch_data_grid;

emarch_status emarch_data_grid_build(const emarch_layout *layout, const emarch_box_frame *frame, bool fits,
                                     emarch_data_grid *grid, emarch_error *error);
void emarch_data_grid_free(emarch_data_grid *grid);

/* The frame of this spacing through a point, with room to fade round the walls. */
emarch_box_frame emarch_frame_round_walls(const emarch_layout *layout, double spacing,
                                          const double through[2]);
/* The frame that a run starts from before its data are looked at. */
emarch_box_frame emarch_coarsest_frame(const emarch_layout *layout);
/* Every other point of the frame, if that is still fine enough for the walls and the case; else false. */
bool emarch_halve_frame(const emarch_layout *layout, double coarsest, emarch_box_frame *frame);

typedef struct {
    const emarch_data *data;
    double t;
    double elapsed; /* for a source: the time since the run began, times the diffusivity. 0 for an initial
                       field. */
    double scale;   /* of the field so far */
} emarch_grid_demand;

/* What a sample's error means for u, and the size of u that it implies. */
typedef struct {
    double error, scale;
} emarch_sample_effect;

emarch_sample_effect emarch_effect_of(const emarch_layout *layout, const emarch_grid_demand *demand,
                                      double spacing, const emarch_sample_report *report);
/* That error over the one aimed for. */
double emarch_sample_excess(const emarch_layout *layout, const emarch_grid_demand *demand, double spacing,
                            const emarch_sample_report *report);

typedef struct {
    emarch_box_frame frame;
    bool fits;
    emarch_sample_report report;
    double excess;
} emarch_grid_choice;

/* Refines the choice's frame until it resolves the data; within the same box, if `keeps_box`. */
emarch_status emarch_resolve_data(const emarch_layout *layout, const emarch_grid_demand *demand,
                                  bool keeps_box, emarch_grid_choice *choice, emarch_error *error);

/* Sets the frame, the range and the error of the layout's record, from the initial field and the first step's
 * source. */
emarch_status emarch_choose_data_grid(emarch_layout *layout, emarch_error *error);

#endif
