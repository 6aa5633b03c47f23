#include "layout/budget.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

#define MIB 1048576.0

static double available_mib(void)
{
    const long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    double bytes = pages > 0 && page_size > 0 ? (double)pages * (double)page_size : INFINITY;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    if (getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes / MIB;
}

/* A point of the box carries the history, the spectra and the output. A wall node carries its share of the
 * patches, the near weights and the factorisation; the last two are small if a scalar kernel dies within a
 * cell. */
static double estimate_mib(const emarch_layout *layout, double box_points, double nodes, double alpha_h)
{
    const emarch_problem *problem = layout->problem;
    const double dim = (double)layout->dim,
                 fields = emarch_is_marched(problem->equation) ? 2.0 * problem->clock.order + 4 : 4;
    const double per_node = 12000 + (layout->dim == 2 ? 40000 : alpha_h < 4 ? 12000 : 0);
    return 25 + (box_points * (8 * dim * fields + 55) + nodes * per_node) / MIB;
}

/* Surveying thousands of walls takes seconds, so the least that they can need is checked before. */
emarch_status emarch_check_wall_count(const emarch_layout *layout, emarch_error *error)
{
    const size_t walls = layout->problem->wall_count;
    const double least_mib = estimate_mib(layout, 0, 4.0 * PANEL_NODES * (double)walls, INFINITY);
    if (least_mib <= available_mib()) return EMARCH_OK;
    return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                       "%s: %zu walls need at least %.3g GiB of memory, and %.3g GiB is the limit here",
                       layout->problem->walls[walls - 1].label, walls, least_mib / 1024,
                       available_mib() / 1024);
}

emarch_status emarch_check_budget(const emarch_layout *layout, double spacing, double *memory_mib,
                                  emarch_error *error)
{
    const emarch_walls *walls = &layout->sketch.walls;
    double side[2], nodes = 0;
    for (size_t a = 0; a < 2; a++)
        side[a] = ceil((walls->high[a] - walls->low[a]) / spacing) + 2 * LATTICE_MOST_REACH;
    for (size_t k = 0; k < walls->count; k++)
        nodes += PANEL_NODES * fmax((double)layout->problem->walls[k].panels,
                                    fmax(4, ceil(walls->wall[k].length / (MOST_PANEL_CELLS * spacing))));
    nodes = fmax(nodes, (double)layout->walls.nodes);
    *memory_mib = estimate_mib(layout, side[0] * side[1], nodes, layout->plan.alpha * spacing);

    const char *whose =
        layout->problem->spacing > 0 ? "space.spacing =" : "the walls' finest detail asks for a spacing of";
    if (fmax(side[0], side[1]) > EMARCH_MAX_GRID_SIDE)
        return EMARCH_FAIL(
            error, EMARCH_BAD_INPUT,
            "%s %g: the grid would have %.0f x %.0f points and need about %.3g GiB of memory; the limit "
            "is %d points a side",
            whose, spacing, side[0], side[1], *memory_mib / 1024, EMARCH_MAX_GRID_SIDE);
    if (nodes > EMARCH_MAX_WALL_NODES)
        return EMARCH_FAIL(
            error, EMARCH_BAD_INPUT,
            "%s %g: the walls would have %.0f nodes and need about %.3g GiB of memory; the limit is %d nodes",
            whose, spacing, nodes, *memory_mib / 1024, EMARCH_MAX_WALL_NODES);
    if (*memory_mib > available_mib())
        return EMARCH_FAIL(
            error, EMARCH_BAD_INPUT,
            "%s %g: a grid of %.0f x %.0f points with %.0f wall nodes needs about %.3g GiB of memory, and "
            "%.3g GiB is the limit here",
            whose, spacing, side[0], side[1], nodes, *memory_mib / 1024, available_mib() / 1024);
    return EMARCH_OK;
}
