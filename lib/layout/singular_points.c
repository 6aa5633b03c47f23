#include "layout/singular_points.h"

#include "layout/curves.h"
#include "layout/data_breaks.h"
#include <math.h>
#include <stdlib.h>

#define SHARPEST (4.999 * M_PI / 180)
#define BESIDE 1e-12        /* in s: a place on one side of a point */
#define UNSEEN_RADIUS 1e-6  /* of the domain's size, unless a probe is nearer */
#define RADIUS_OF_JUMP 1e-4 /* where u itself jumps, and so has no value */
/* A first guess at the error of a corner's panel, over the field's change along it. The march grades further
 * where that is too little. */
#define STRENGTH 1e-3

/* Whether the values of two parts differ there, at any of some times. */
static bool values_jump(const emarch_problem *problem, size_t wall, const size_t part[2], const double s[2])
{
    for (int k = 0; k < BREAK_TIMES; k++) {
        double values[2][3];
        for (size_t side = 0; side < 2; side++)
            emarch_condition_values(problem, wall, part[side], s[side], emarch_break_time(problem, k),
                                    values[side]);
        const double jump = hypot(values[0][0] - values[1][0], values[0][1] - values[1][1]);
        double further[3];
        emarch_condition_values(problem, wall, part[0], s[0] - 1e-7, emarch_break_time(problem, k), further);
        if (jump > 1e-9 * fabs(values[0][0]) + hypot(further[0] - values[0][0], further[1] - values[0][1]) +
                       1e-9 * fabs(values[0][1])) {
            emarch_condition_values(problem, wall, part[1], s[1] + 1e-7, emarch_break_time(problem, k),
                                    further);
            if (jump > hypot(further[0] - values[1][0], further[1] - values[1][1])) return true;
        }
    }
    return false;
}

/* In a wedge of angle a, fields go as r^(pi/a), or as r^(pi/2a) if the condition changes. A single layer has
 * a wedge on either side. A flow's exponent is up to a fifth less. An error in a flux has no net source, as
 * corner_leaks.h says, and falls with the distance more slowly. */
static void classify(const emarch_layout *layout, size_t wall, const double s[2], double turn,
                     emarch_singular_point *point)
{
    const emarch_problem *problem = layout->problem;
    const size_t part[2] = {emarch_part_at(problem, wall, s[0]), emarch_part_at(problem, wall, s[1])};
    const emarch_condition_kind kind[2] = {emarch_condition_of(problem, part[0])->kind,
                                           emarch_condition_of(problem, part[1])->kind};
    const double angle = M_PI - turn, factor = layout->dim == 2 && fabs(turn) > 0.1 ? 0.82 : 1;
    const bool has_values = kind[0] == EMARCH_GIVEN_VALUE && kind[1] == EMARCH_GIVEN_VALUE;
    point->power = fmax(0.5, factor * M_PI / (M_PI + fabs(turn)));
    point->strength = STRENGTH * fmin(1, fabs(turn) + (part[0] != part[1]));
    point->decay = has_values ? fmin(2, fmax(0.5, factor * M_PI / angle)) : 0.5;
    point->radius = UNSEEN_RADIUS * layout->sketch.walls.size;
    if (kind[0] != kind[1]) point->power = fmin(0.5, M_PI / (2 * angle));
    for (size_t k = 0; k < problem->probe_count; k++)
        point->radius = fmin(point->radius, hypot(problem->probes[k].point[0] - point->place[0],
                                                  problem->probes[k].point[1] - point->place[1]));
    if (has_values && values_jump(problem, wall, part, s)) {
        point->power = 0;
        point->strength = STRENGTH;
        point->radius = RADIUS_OF_JUMP * layout->sketch.walls.size;
    }
}

static emarch_status add_point(emarch_layout *layout, size_t k, double at, emarch_error *error)
{
    const emarch_wall *wall = &layout->problem->walls[k];
    const bool reversed = layout->sketch.reversed[k];
    const double own = emarch_oriented(reversed, at),
                 s[2] = {(own > 0 ? own : 2 * M_PI) - BESIDE, own + BESIDE};
    emarch_singular_point *point = EMARCH_APPEND(&layout->singular_points, emarch_singular_point, 1);
    if (!point) return EMARCH_NO_MEMORY(error);
    double before[2], after[2];
    wall->shape(wall->shape_context, s[0], point->place, before);
    wall->shape(wall->shape_context, s[1], point->place, after);
    const double turn = (reversed ? -1 : 1) * atan2(before[0] * after[1] - before[1] * after[0],
                                                    before[0] * after[0] + before[1] * after[1]);
    wall->shape(wall->shape_context, own, point->place, before);
    if (M_PI - fabs(turn) < SHARPEST)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                           "%s: the corner at (%g, %g) is %.3g degrees wide, on one side or the other; the "
                           "limit is 5. Blunt it",
                           wall->label, point->place[0], point->place[1], 180 - fabs(turn) * 180 / M_PI);
    point->s = at;
    classify(layout, k, s, turn, point);
    return EMARCH_OK;
}

static emarch_status find_on_wall(emarch_layout *layout, size_t k, emarch_error *error)
{
    const bool reversed = layout->sketch.reversed[k];
    emarch_list places = {0};
    bool listed = emarch_find_data_breaks(layout->problem, k, &places);
    for (size_t i = 0; i < places.count; i++)
        ((double *)places.items)[i] = emarch_oriented(reversed, ((double *)places.items)[i]);
    listed = listed && emarch_list_joints(layout->problem, k, reversed, &places);
    emarch_status status = listed ? EMARCH_OK : EMARCH_NO_MEMORY(error);
    if (listed) emarch_tidy_joints(&places);
    for (size_t i = 0; status == EMARCH_OK && i < places.count; i++)
        status = add_point(layout, k, ((double *)places.items)[i], error);
    free(places.items);
    return status;
}

emarch_status emarch_find_singular_points(emarch_layout *layout, emarch_error *error)
{
    layout->first_singular = EMARCH_NEW(size_t, layout->problem->wall_count + 1);
    if (!layout->first_singular) return EMARCH_NO_MEMORY(error);
    for (size_t k = 0; k < layout->problem->wall_count; k++) {
        EMARCH_TRY(find_on_wall(layout, k, error));
        layout->first_singular[k + 1] = layout->singular_points.count;
    }
    return EMARCH_OK;
}

/* The last point before the panel's middle, for end 0, or the first after it, round the wall; NULL if the
 * wall has none. */
static const emarch_singular_point *neighbour(const emarch_layout *layout, const emarch_walls *walls,
                                              size_t panel, size_t end, double *at)
{
    const size_t wall = walls->wall_of_panel[panel];
    const size_t count =
        layout->first_singular ? layout->first_singular[wall + 1] - layout->first_singular[wall] : 0;
    if (!count) return NULL;
    const emarch_singular_point *points =
        (const emarch_singular_point *)layout->singular_points.items + layout->first_singular[wall];
    size_t local = 0, low = 0, high = count;
    const double *breaks = ksplit_curve_nodes(emarch_panel_curve(walls, panel, &local))->breaks;
    while (low < high)
        if (2 * points[(low + high) / 2].s < breaks[local] + breaks[local + 1])
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    *at = breaks[local + end];
    return &points[(low + count - 1 + end) % count];
}

const emarch_singular_point *emarch_singular_end(const emarch_layout *layout, const emarch_walls *walls,
                                                 size_t panel, size_t end)
{
    double at = 0;
    const emarch_singular_point *point = neighbour(layout, walls, panel, end, &at);
    return point && fabs(remainder(point->s - at, 2 * M_PI)) < BESIDE ? point : NULL;
}

double emarch_share_outside(const emarch_singular_point *point, double length)
{
    return length < point->radius ? pow(length / point->radius, point->decay) : 1;
}

double emarch_seen_share(const emarch_layout *layout, const emarch_walls *walls, size_t panel)
{
    double share = 1, at = 0;
    for (size_t end = 0; end < 2; end++) {
        const emarch_singular_point *point = neighbour(layout, walls, panel, end, &at);
        if (!point) break;
        const double *far = walls->point + 2 * (panel * PANEL_NODES + (end ? 0 : PANEL_NODES - 1));
        share = fmin(share,
                     emarch_share_outside(point, hypot(far[0] - point->place[0], far[1] - point->place[1])));
    }
    return share;
}
