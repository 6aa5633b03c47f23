#include "domain.h"

#include <math.h>

void oval_shape(void *context, double s, double point[2], double derivative[2])
{
    const oval *shape = context;
    const double r = 1 + shape->ripple * cos(5 * s), slope = -5 * shape->ripple * sin(5 * s);
    point[0] = shape->centre[0] + r * shape->a * cos(s);
    point[1] = shape->centre[1] + r * shape->b * sin(s);
    derivative[0] = shape->a * (slope * cos(s) - r * sin(s));
    derivative[1] = shape->b * (slope * sin(s) + r * cos(s));
}

double oval_level(const oval *shape, const double x[2])
{
    const double u = (x[0] - shape->centre[0]) / shape->a, v = (x[1] - shape->centre[1]) / shape->b;
    return hypot(u, v) - (1 + shape->ripple * cos(5 * atan2(v, u)));
}

void make_walls(const oval *shapes, size_t count, double max_length, emarch_walls *walls)
{
    const ksplit_curve_options options = {.tolerance = 1e-12, .max_length = max_length};
    CU_ASSERT_FATAL(emarch_walls_reserve(walls, count, NULL) == EMARCH_OK);
    for (size_t k = 0; k < count; k++)
        CU_ASSERT_FATAL(ksplit_curve_create(oval_shape, (void *)&shapes[k], &options, &walls->wall[k].curve,
                                            NULL) == KSPLIT_OK);
    CU_ASSERT_FATAL(emarch_walls_index(walls, NULL) == EMARCH_OK);
}
