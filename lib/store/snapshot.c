#include "store/snapshot.h"

#include "store/hdf.h"

#include <math.h>
#include <stdlib.h>

/* Viewers draw arrows only for vectors of three components. */
static emarch_hdf_shape vector_shape(const emarch_grid *grid)
{
    return (emarch_hdf_shape){4, {1, grid->ny, grid->nx, 3}};
}

static void put_velocity(emarch_hdf *hdf, const emarch_grid *grid, const emarch_fields *fields)
{
    const size_t count = grid->nx * grid->ny;
    double *velocity = malloc(3 * count * sizeof *velocity);
    emarch_hdf_require(hdf, velocity != NULL);
    for (size_t i = 0; velocity && i < count; i++) {
        velocity[3 * i] = fields->u[0][i];
        velocity[3 * i + 1] = fields->u[1][i];
        velocity[3 * i + 2] = grid->inside[i] ? 0 : NAN;
    }
    emarch_hdf_put(hdf, "velocity", EMARCH_HDF_REAL, vector_shape(grid), velocity);
    free(velocity);
}

static void get_velocity(emarch_hdf *hdf, const emarch_grid *grid, emarch_fields *fields)
{
    const size_t count = grid->nx * grid->ny;
    emarch_hdf_shape shape = vector_shape(grid);
    const double *velocity = emarch_hdf_get(hdf, "velocity", EMARCH_HDF_REAL, &shape);
    for (size_t c = 0; velocity && c < 2; c++) {
        double *component = emarch_hdf_allocate(hdf, count, sizeof *component);
        for (size_t i = 0; component && i < count; i++)
            component[i] = velocity[3 * i + c];
        fields->u[c] = component;
    }
}

emarch_status emarch_snapshot_write(const char *path, const emarch_snapshot *snapshot, emarch_error *error)
{
    const emarch_fields *fields = &snapshot->fields;
    const emarch_hdf_shape shape = emarch_hdf_field_shape(&snapshot->geometry.grid);
    emarch_hdf hdf = emarch_hdf_create(path, false);
    emarch_hdf_put_attribute(&hdf, "step", EMARCH_HDF_INTEGER, 1, &snapshot->step);
    emarch_hdf_put_attribute(&hdf, "time", EMARCH_HDF_REAL, 1, &snapshot->time);
    emarch_hdf_put_geometry(&hdf, &snapshot->geometry);
    if (fields->u[1]) {
        put_velocity(&hdf, &snapshot->geometry.grid, fields);
        emarch_hdf_put(&hdf, "pressure", EMARCH_HDF_REAL, shape, fields->pressure);
        emarch_hdf_put(&hdf, "vorticity", EMARCH_HDF_REAL, shape, fields->vorticity);
    } else {
        emarch_hdf_put(&hdf, "u", EMARCH_HDF_REAL, shape, fields->u[0]);
    }
    return emarch_hdf_publish(&hdf, path, false, error);
}

emarch_status emarch_snapshot_read(const char *path, emarch_snapshot *snapshot, emarch_blocks *blocks,
                                   emarch_error *error)
{
    *snapshot = (emarch_snapshot){0};
    emarch_fields *fields = &snapshot->fields;
    emarch_hdf hdf = emarch_hdf_open(path, blocks);
    emarch_hdf_get_attribute(&hdf, "step", EMARCH_HDF_INTEGER, 1, &snapshot->step);
    emarch_hdf_get_attribute(&hdf, "time", EMARCH_HDF_REAL, 1, &snapshot->time);
    emarch_hdf_get_geometry(&hdf, &snapshot->geometry);
    emarch_hdf_shape shape = emarch_hdf_field_shape(&snapshot->geometry.grid);
    if (emarch_hdf_has(&hdf, "velocity")) {
        get_velocity(&hdf, &snapshot->geometry.grid, fields);
        fields->pressure = emarch_hdf_get(&hdf, "pressure", EMARCH_HDF_REAL, &shape);
        fields->vorticity = emarch_hdf_get(&hdf, "vorticity", EMARCH_HDF_REAL, &shape);
    } else {
        fields->u[0] = emarch_hdf_get(&hdf, "u", EMARCH_HDF_REAL, &shape);
    }
    if (emarch_hdf_close(&hdf)) return EMARCH_OK;
    return EMARCH_FAIL(error, EMARCH_FAILED, "cannot read the snapshot %s", path);
}
