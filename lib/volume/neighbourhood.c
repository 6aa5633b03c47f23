#include "volume/neighbourhood.h"

#include <math.h>

enum { AREA = WINDOW * WINDOW };

size_t emarch_neighbourhood_index(const emarch_neighbourhood *around, size_t i, size_t j)
{
    const size_t column = (size_t)around->corner[0] + i, row = (size_t)around->corner[1] + j;
    const size_t *side = around->lattice->side;
    return column < side[0] && row < side[1] ? row * side[0] + column : SIZE_MAX;
}

static uint8_t flags_at(const emarch_neighbourhood *around, size_t i, size_t j)
{
    const size_t index = i < WINDOW && j < WINDOW ? emarch_neighbourhood_index(around, i, j) : SIZE_MAX;
    return index == SIZE_MAX ? 0 : around->lattice->flags[index];
}

void emarch_neighbourhood_cell(const emarch_neighbourhood *around, const double point[2], double cell[2])
{
    emarch_lattice_cell(around->lattice, point, cell);
    for (size_t a = 0; a < 2; a++)
        cell[a] -= (double)around->corner[a];
}

/* The first lattice point inside on the way in from a wall. */
static bool find_landing(const emarch_neighbourhood *around, const double cell[2], const double normal[2],
                         size_t at[2])
{
    for (int step = 0; step < 4; step++) {
        for (size_t a = 0; a < 2; a++)
            at[a] = (size_t)(long)floor(cell[a] - (1.2 + step) * normal[a] + 0.5);
        if (flags_at(around, at[0], at[1]) & POINT_INSIDE) return true;
    }
    return false;
}

/* Whether the step (di, dj) from (i, j), along an edge or a diagonal, stays in the domain. */
static bool is_open(uint8_t (*flags)[WINDOW], size_t i, size_t j, int di, int dj)
{
    const size_t next_i = i + (size_t)di, next_j = j + (size_t)dj;
    if (next_i >= WINDOW || next_j >= WINDOW || !(flags[next_j][next_i] & POINT_INSIDE)) return false;
    const size_t left = di < 0 ? next_i : i, below = dj < 0 ? next_j : j;
    const bool cut_in_x = di && ((flags[j][left] | flags[next_j][left]) & POINT_CUT_RIGHT);
    const bool cut_in_y = dj && ((flags[below][i] | flags[below][next_i]) & POINT_CUT_ABOVE);
    return !cut_in_x && !cut_in_y;
}

/* Shortest paths by relaxation. A point waits in the queue once at a time. */
static void spread(emarch_neighbourhood *around, const size_t start[2])
{
    uint8_t flags[WINDOW][WINDOW];
    bool waiting[AREA] = {false};
    size_t queue[AREA] = {start[1] * WINDOW + start[0]}, head = 0, tail = 1;
    for (size_t j = 0; j < WINDOW; j++)
        for (size_t i = 0; i < WINDOW; i++) {
            flags[j][i] = flags_at(around, i, j);
            around->path[j][i] = INFINITY;
        }
    around->path[start[1]][start[0]] = 0;
    while (head < tail) {
        const size_t here = queue[head++ % AREA], i = here % WINDOW, j = here / WINDOW;
        waiting[here] = false;
        for (int move = 0; move < 9; move++) {
            const int di = move % 3 - 1, dj = move / 3 - 1;
            if (!is_open(flags, i, j, di, dj)) continue;
            const size_t next_i = i + (size_t)di, next_j = j + (size_t)dj, next = next_j * WINDOW + next_i;
            const float length = around->path[j][i] + (di && dj ? 1.4140625F : 1);
            if (length >= around->path[next_j][next_i]) continue;
            around->path[next_j][next_i] = length;
            if (!waiting[next]) queue[tail++ % AREA] = next;
            waiting[next] = true;
        }
    }
}

bool emarch_neighbourhood_explore(const emarch_lattice *lattice, const double point[2],
                                  const double normal[2], emarch_neighbourhood *around)
{
    double cell[2];
    emarch_lattice_cell(lattice, point, cell);
    around->lattice = lattice;
    for (size_t a = 0; a < 2; a++) {
        around->corner[a] = lround(cell[a]) - WINDOW_HALF;
        around->normal[a] = normal[a];
    }
    emarch_neighbourhood_cell(around, point, around->centre);
    size_t start[2];
    if (!find_landing(around, around->centre, normal, start)) return false;
    spread(around, start);
    return true;
}

static double straight_distance(const emarch_neighbourhood *around, double x, double y)
{
    const double dx = x - around->centre[0], dy = y - around->centre[1];
    return sqrt(dx * dx + dy * dy);
}

/* Paths on the lattice are up to 8% too long, and begin and end at landings. */
static double allow_for_path(double straight, float path)
{
    const double detour = (path - 2) / 1.09;
    return detour > straight ? detour : straight;
}

double emarch_distance_to_point(const emarch_neighbourhood *around, size_t i, size_t j)
{
    return allow_for_path(straight_distance(around, (double)i, (double)j), around->path[j][i]);
}

double emarch_distance_to_wall(const emarch_neighbourhood *around, const double point[2],
                               const double normal[2], double *straight)
{
    double cell[2];
    size_t at[2];
    emarch_neighbourhood_cell(around, point, cell);
    *straight = straight_distance(around, cell[0], cell[1]);
    if (!find_landing(around, cell, normal, at)) return *straight < 3 ? *straight : INFINITY;
    return allow_for_path(*straight, around->path[at[1]][at[0]]);
}
