/* The step that keeps its field on the grid. Its functions mean what their namesakes in march/march.h do. */
#ifndef EMARCH_GRIDSTEP_GRIDSTEP_H
#define EMARCH_GRIDSTEP_GRIDSTEP_H

#include "layout/plan.h"
#include "problem/results.h"

typedef struct emarch_gridstep emarch_gridstep;

emarch_status emarch_gridstep_create(const emarch_layout *layout, const emarch_state *state,
                                     emarch_gridstep **march, emarch_error *error);
void emarch_gridstep_destroy(emarch_gridstep *march);
emarch_status emarch_gridstep_advance(emarch_gridstep *march, emarch_error *error);
int64_t emarch_gridstep_step(const emarch_gridstep *march);
emarch_status emarch_gridstep_save(emarch_gridstep *march, emarch_state *state, emarch_error *error);
emarch_status emarch_gridstep_readings(emarch_gridstep *march, emarch_readings *readings,
                                       emarch_error *error);
emarch_status emarch_gridstep_fields(emarch_gridstep *march, bool with_derived, emarch_fields *fields,
                                     emarch_error *error);
emarch_status emarch_gridstep_quality(emarch_gridstep *march, emarch_quality *quality, emarch_error *error);
emarch_profile emarch_gridstep_profile(const emarch_gridstep *march);

#endif
