#include "store/geometry.h"

#include "store/hdf.h"

#include <float.h>
#include <math.h>
#include <string.h>

static bool are_near(size_t count, const double *a, const double *b, double spacing)
{
    for (size_t i = 0; i < count; i++)
        if (!(fabs(a[i] - b[i]) <= 1e-9 * spacing + 64 * DBL_EPSILON * fabs(a[i]))) return false;
    return true;
}

static bool grids_match(const emarch_grid *a, const emarch_grid *b)
{
    return a->nx == b->nx && a->ny == b->ny && a->spacing == b->spacing &&
           are_near(2, a->origin, b->origin, a->spacing) && memcmp(a->inside, b->inside, a->nx * a->ny) == 0;
}

static bool walls_match(const emarch_geometry *a, const emarch_geometry *b)
{
    return a->wall_count == b->wall_count &&
           memcmp(a->wall_starts, b->wall_starts, (a->wall_count + 1) * sizeof *a->wall_starts) == 0 &&
           are_near(2 * (size_t)a->wall_starts[a->wall_count], a->wall_points, b->wall_points,
                    a->grid.spacing);
}

const char *emarch_geometry_difference(const emarch_geometry *a, const emarch_geometry *b)
{
    return !grids_match(&a->grid, &b->grid) ? "grid points" : !walls_match(a, b) ? "wall nodes" : NULL;
}

emarch_hdf_shape emarch_hdf_field_shape(const emarch_grid *grid)
{
    return (emarch_hdf_shape){3, {1, grid->ny, grid->nx}};
}

void emarch_hdf_put_geometry(emarch_hdf *hdf, const emarch_geometry *geometry)
{
    const size_t walls = geometry->wall_count, nodes = (size_t)geometry->wall_starts[walls];
    emarch_hdf_put_attribute(hdf, "origin", EMARCH_HDF_REAL, 2, geometry->grid.origin);
    emarch_hdf_put_attribute(hdf, "spacing", EMARCH_HDF_REAL, 1, &geometry->grid.spacing);
    emarch_hdf_put(hdf, "inside", EMARCH_HDF_BYTE, emarch_hdf_field_shape(&geometry->grid),
                   geometry->grid.inside);
    emarch_hdf_put_group(hdf, "walls");
    emarch_hdf_put_texts(hdf, "walls/names", walls, geometry->wall_names);
    emarch_hdf_put(hdf, "walls/starts", EMARCH_HDF_INTEGER, (emarch_hdf_shape){1, {walls + 1}},
                   geometry->wall_starts);
    emarch_hdf_put(hdf, "walls/points", EMARCH_HDF_REAL, (emarch_hdf_shape){2, {nodes, 2}},
                   geometry->wall_points);
}

void emarch_hdf_get_geometry(emarch_hdf *hdf, emarch_geometry *geometry)
{
    emarch_hdf_get_attribute(hdf, "origin", EMARCH_HDF_REAL, 2, geometry->grid.origin);
    emarch_hdf_get_attribute(hdf, "spacing", EMARCH_HDF_REAL, 1, &geometry->grid.spacing);
    emarch_hdf_shape field = {3, {1}};
    geometry->grid.inside = emarch_hdf_get(hdf, "inside", EMARCH_HDF_BYTE, &field);
    geometry->grid.ny = field.size[1];
    geometry->grid.nx = field.size[2];
    geometry->wall_names = emarch_hdf_get_texts(hdf, "walls/names", &geometry->wall_count);
    emarch_hdf_shape starts = {1, {geometry->wall_count + 1}}, points = {2, {0, 2}};
    geometry->wall_starts = emarch_hdf_get(hdf, "walls/starts", EMARCH_HDF_INTEGER, &starts);
    geometry->wall_points = emarch_hdf_get(hdf, "walls/points", EMARCH_HDF_REAL, &points);
    emarch_hdf_require(hdf, geometry->wall_starts &&
                                geometry->wall_starts[geometry->wall_count] == (int64_t)points.size[0]);
}
