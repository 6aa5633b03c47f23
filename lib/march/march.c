#include "march/march.h"

#include "base/arrays.h"
#include "gridstep/gridstep.h"
#include <stdlib.h>

struct emarch_march {
    emarch_gridstep *on_grid;
};

emarch_status emarch_march_create(const emarch_layout *layout, const emarch_state *state,
                                  emarch_march **march, emarch_error *error)
{
    emarch_march *made = *march = EMARCH_NEW(emarch_march, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    const emarch_status status = emarch_gridstep_create(layout, state, &made->on_grid, error);
    if (status == EMARCH_OK) return status;
    emarch_march_destroy(made);
    *march = NULL;
    return status;
}

void emarch_march_destroy(emarch_march *march)
{
    if (!march) return;
    emarch_gridstep_destroy(march->on_grid);
    free(march);
}

emarch_status emarch_march_advance(emarch_march *march, emarch_error *error)
{
    return emarch_gridstep_advance(march->on_grid, error);
}

int64_t emarch_march_step(const emarch_march *march)
{
    return emarch_gridstep_step(march->on_grid);
}

emarch_status emarch_march_save(emarch_march *march, emarch_state *state, emarch_error *error)
{
    return emarch_gridstep_save(march->on_grid, state, error);
}

emarch_status emarch_march_readings(emarch_march *march, emarch_readings *readings, emarch_error *error)
{
    return emarch_gridstep_readings(march->on_grid, readings, error);
}

emarch_status emarch_march_fields(emarch_march *march, bool with_derived, emarch_fields *fields,
                                  emarch_error *error)
{
    return emarch_gridstep_fields(march->on_grid, with_derived, fields, error);
}

emarch_status emarch_march_quality(emarch_march *march, emarch_quality *quality, emarch_error *error)
{
    return emarch_gridstep_quality(march->on_grid, quality, error);
}

emarch_profile emarch_march_profile(const emarch_march *march)
{
    return emarch_gridstep_profile(march->on_grid);
}
