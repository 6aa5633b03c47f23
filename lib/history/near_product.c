#include "history/near_product.h"

#include "base/lanes.h"
#include "walls/walls.h"

enum { PARTS = PANEL_NODES / LANES, AHEAD = 1024 };

EMARCH_INLINE vec load(const void *column, bool is_wide, size_t at)
{
    return is_wide ? vec_load((const double *)column + at) : vec_widen((const float *)column + at);
}

EMARCH_INLINE void add_columns(size_t count, const void *columns, bool is_wide, size_t dim,
                               const uint32_t *place, const double *z, vec total[2][PARTS])
{
    const size_t bytes = (2 * dim - 1) * PANEL_NODES * (is_wide ? sizeof(double) : sizeof(float));
    for (size_t k = 0; k < count; k++) {
        const char *column = (const char *)columns + k * bytes;
        const double first = z[place[k]], second = dim == 2 ? z[place[k] + PANEL_NODES] : 0;
        UNROLLED_FOR (size_t line = 0; line < bytes; line += CACHE_LINE)
            __builtin_prefetch(column + AHEAD + line);
        UNROLLED_FOR (size_t v = 0; v < PARTS; v++) {
            const vec a = load(column, is_wide, v * LANES);
            if (dim == 1) {
                total[0][v] += a * first;
                continue;
            }
            const vec b = load(column, is_wide, PANEL_NODES + v * LANES),
                      c = load(column, is_wide, 2 * PANEL_NODES + v * LANES);
            total[0][v] += (a + b) * first + c * second;
            total[1][v] += (a - b) * second + c * first;
        }
    }
}

EMARCH_INLINE void add_block(const emarch_near_block *block, size_t dim, const double *z, double *sum)
{
    vec total[2][PARTS] = {0};
    add_columns(block->count[0], block->wide, true, dim, block->place, z, total);
    add_columns(block->count[1], block->narrow, false, dim, block->place + block->count[0], z, total);
    UNROLLED_FOR (size_t v = 0; v < dim * PARTS; v++)
        vec_add_to(sum + v * LANES, total[v / PARTS][v % PARTS]);
}

void EMARCH_FOR_LANES(emarch_near_product)(const emarch_near_block *block, size_t dim, const double *z,
                                           double *sum)
{
    if (dim == 1)
        add_block(block, 1, z, sum);
    else
        add_block(block, 2, z, sum);
}
