#include "history/near_product.h"

#include "base/lanes.h"
#include "walls/walls.h"

enum { PARTS = PANEL_NODES / LANES, AHEAD = 1024 };

EMARCH_INLINE vec load(const void *column, bool is_wide, size_t at)
{
    return is_wide ? vec_load((const double *)column + at) : vec_widen((const float *)column + at);
}

EMARCH_INLINE void add_columns(size_t count, const void *columns, bool is_wide, size_t entries,
                               const uint32_t *place, const double *z, vec total[2][PARTS])
{
    const size_t bytes = entries * PANEL_NODES * (is_wide ? sizeof(double) : sizeof(float));
    for (size_t k = 0; k < count; k++) {
        const char *column = (const char *)columns + k * bytes;
        const double first = z[place[k]], second = entries > 1 ? z[place[k] + PANEL_NODES] : 0;
        UNROLLED_FOR (size_t line = 0; line < bytes; line += CACHE_LINE)
            __builtin_prefetch(column + AHEAD + line);
        UNROLLED_FOR (size_t v = 0; v < PARTS; v++) {
            const vec a = load(column, is_wide, v * LANES);
            if (entries == 1) {
                total[0][v] += a * first;
                continue;
            }
            const vec b = load(column, is_wide, PANEL_NODES + v * LANES),
                      c = load(column, is_wide, 2 * PANEL_NODES + v * LANES);
            total[0][v] += a * first;
            total[0][v] += c * second;
            total[1][v] += b * second;
            total[1][v] += (entries == 4 ? load(column, is_wide, 3 * PANEL_NODES + v * LANES) : c) * first;
        }
    }
}

EMARCH_INLINE void add_block(const emarch_near_block *block, size_t entries, const double *z, double *sum)
{
    vec total[2][PARTS] = {0};
    add_columns(block->count[0], block->wide, true, entries, block->place, z, total);
    add_columns(block->count[1], block->narrow, false, entries, block->place + block->count[0], z, total);
    const size_t vectors = entries == 1 ? PARTS : 2 * PARTS;
    UNROLLED_FOR (size_t v = 0; v < vectors; v++)
        vec_add_to(sum + v * LANES, total[v / PARTS][v % PARTS]);
}

void EMARCH_FOR_LANES(emarch_near_product)(const emarch_near_block *block, size_t entries, const double *z,
                                           double *sum)
{
    if (entries == 1)
        add_block(block, 1, z, sum);
    else if (entries == 3)
        add_block(block, 3, z, sum);
    else
        add_block(block, 4, z, sum);
}

/* A tile of these many rows and two vectors stays in the registers. */
enum { TILE_ROWS = 6, TILE_VECTORS = 2 };

EMARCH_INLINE void combine_tile(size_t rows, size_t rates, size_t line, const double *combine, size_t width,
                                const double *copies, double *z)
{
    for (size_t first = 0; first < width; first += TILE_VECTORS * LANES) {
        vec sum[TILE_ROWS][TILE_VECTORS] = {0};
        for (size_t j = 0; j < rates; j++) {
            const vec left = vec_load(copies + j * width + first),
                      right = vec_load(copies + j * width + first + LANES);
            UNROLLED_FOR (size_t m = 0; m < rows; m++) {
                sum[m][0] += combine[m * line + j] * left;
                sum[m][1] += combine[m * line + j] * right;
            }
        }
        UNROLLED_FOR (size_t k = 0; k < rows * TILE_VECTORS; k++)
            vec_store(z + k / TILE_VECTORS * width + first + k % TILE_VECTORS * LANES,
                      sum[k / TILE_VECTORS][k % TILE_VECTORS]);
    }
}

void EMARCH_FOR_LANES(emarch_combine_copies)(size_t rank, size_t rates, size_t line, const double *combine,
                                             size_t width, const double *copies, double *z)
{
    for (size_t m = 0; m < rank; m += rank < TILE_ROWS ? 1 : TILE_ROWS) {
        const size_t first =
            rank < TILE_ROWS || m + TILE_ROWS <= rank ? m : rank - TILE_ROWS; /* the last tile overlaps */
        if (rank < TILE_ROWS)
            combine_tile(1, rates, line, combine + first * line, width, copies, z + first * width);
        else
            combine_tile(TILE_ROWS, rates, line, combine + first * line, width, copies, z + first * width);
    }
}
