#include "store/geometry.h"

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
