/* A polygon with rounded corners, traced at constant speed.
 *
 * Along a bend, with -1 <= x <= 1 in proportion to arc length, the curvature is a multiple of
 * (1 - x^2)^SMOOTHNESS. So the bend joins its straight sides with SMOOTHNESS + 1 continuous derivatives. It
 * is as long as it can be: it meets them at the distance `rounding` from the corner. */
#include "case/shape/jointed.h"

#include <float.h>
#include <gsl/gsl_integration.h>
#include <string.h>

enum { SMOOTHNESS = 6, GAUSS_NODES = 32 };

/* A bend, and the straight side after it. */
typedef struct {
    double start; /* the arc length up to the bend */
    double half_length, half_turn;
    double complex middle, heading; /* of the bend */
    double complex exit, direction; /* of the side */
} polygon_piece;

/* Points are measured from `origin`, and s = 0 is where the first corner's bend begins. */
typedef struct {
    size_t count;
    double length;
    double complex origin;
    double nodes[GAUSS_NODES], weights[GAUSS_NODES]; /* on [0, 1] */
    polygon_piece pieces[];
} rounded_polygon;

/* The integral of (1 - x^2)^SMOOTHNESS from 0 to x, over that from 0 to 1. By parts, it is x times the sum
 * over k of (1 - x^2)^k (2k - 1)!! / (2k)!!. */
static double share_of_turn(double x)
{
    double sum = 1;
    for (int k = SMOOTHNESS; k > 0; k--)
        sum = 1 + sum * (1 - x * x) * (1 - 0.5 / k);
    return x * sum;
}

/* From the middle of a bend of half length 1 that heads along the real axis there, to its point at x. */
static double complex bend_offset(const rounded_polygon *polygon, double half_turn, double x)
{
    double complex sum = 0;
    for (size_t j = 0; j < GAUSS_NODES; j++)
        sum += polygon->weights[j] * unit_at(half_turn * share_of_turn(x * polygon->nodes[j]));
    return x * sum;
}

static shape_sample trace_polygon(const void *data, double s)
{
    const rounded_polygon *polygon = data;
    const double speed = polygon->length / (2 * M_PI), length = speed * s;
    const polygon_piece *piece = polygon->pieces;
    for (size_t count = polygon->count; count > 1; count -= count / 2)
        if (piece[count / 2].start <= length) piece += count / 2;
    const double past_middle = length - piece->start - piece->half_length;
    if (past_middle >= piece->half_length)
        return (shape_sample){polygon->origin +
                                  (piece->exit + (past_middle - piece->half_length) * piece->direction),
                              speed * piece->direction};
    const double x = past_middle / piece->half_length;
    const double complex offset =
        piece->half_length * piece->heading * bend_offset(polygon, piece->half_turn, x);
    return (shape_sample){polygon->origin + (piece->middle + offset),
                          speed * piece->heading * unit_at(piece->half_turn * share_of_turn(x))};
}

static double complex side_after(const double complex *corners, size_t count, size_t i)
{
    return corners[(i + 1) % count] - corners[i % count];
}

static double turn_at(const double complex *corners, size_t count, size_t i)
{
    return turning(side_after(corners, count, i + count - 1), side_after(corners, count, i));
}

/* Drops repeated corners, then those that lie on a straight side, and returns how many are left. */
static size_t drop_idle_corners(double complex *corners, size_t count, const shape_frame *frame)
{
    const double round_off = 16 * DBL_EPSILON * frame->reach;
    size_t distinct = 1, kept = 0;
    for (size_t i = 1; i < count; i++)
        if (magnitude(corners[i] - corners[distinct - 1]) > round_off) corners[distinct++] = corners[i];
    while (distinct > 1 && magnitude(corners[distinct - 1] - corners[0]) <= round_off)
        distinct--;
    const double complex first = corners[0];
    double complex previous = corners[distinct - 1];
    for (size_t i = 0; i < distinct; i++) {
        const double complex before = corners[i] - previous,
                             after = (i + 1 < distinct ? corners[i + 1] : first) - corners[i];
        previous = corners[i];
        if (fabs(turning(before, after)) * fmin(magnitude(before), magnitude(after)) > round_off)
            corners[kept++] = corners[i];
    }
    return kept;
}

/* Rounded down to three digits, so that it can be copied from a message. */
static double three_digits(double number)
{
    const double unit = pow(10, floor(log10(number)) - 2);
    return floor(number / unit * (1 + 1e-13)) * unit;
}

static bool check_corners(const shape_request *request, const shape_frame *frame,
                          const double complex *corners, size_t count, double rounding)
{
    if (count < 3)
        return REFUSE(request->book, request->place,
                      "a polygon needs three corners or more, not all on one line");
    size_t shortest = 0;
    for (size_t i = 0; i < count; i++) {
        if (magnitude(side_after(corners, count, i)) < magnitude(side_after(corners, count, shortest)))
            shortest = i;
        if (fabs(turn_at(corners, count, i)) > M_PI - 1e-3)
            return REFUSE(request->book, request->place, "the polygon turns straight back at %s",
                          shape_point_text(request, frame, corners[i]));
    }
    const double room = magnitude(side_after(corners, count, shortest)) / 2;
    if (rounding > room * (1 + 1e-12) + 4 * DBL_EPSILON * frame->reach)
        return REFUSE(
            request->book, request->place,
            "rounding = %g does not fit twice on the side from %s to %s; the most that fits is rounding = %g",
            rounding, shape_point_text(request, frame, corners[shortest]),
            shape_point_text(request, frame, corners[(shortest + 1) % count]), three_digits(room));
    return rounding >= 1e-9 * frame->size ||
           REFUSE(request->book, request->place, "rounding = %g leaves sharp corners on a polygon of size %g",
                  rounding, frame->size);
}

/* The bend's end lies on the next side, at the distance `rounding` from the corner. */
static void lay_pieces(rounded_polygon *polygon, const double complex *corners, double rounding)
{
    for (size_t i = 0; i < polygon->count; i++) {
        const double complex side = side_after(corners, polygon->count, i);
        polygon_piece *piece = &polygon->pieces[i];
        piece->start = polygon->length;
        piece->half_turn = turn_at(corners, polygon->count, i) / 2;
        piece->direction = side / magnitude(side);
        piece->heading = piece->direction * unit_at(-piece->half_turn);
        piece->exit = (corners[i] - polygon->origin) + rounding * piece->direction;
        const double complex end = bend_offset(polygon, piece->half_turn, 1);
        piece->half_length = rounding * cos(piece->half_turn) / creal(end);
        piece->middle = piece->exit - piece->half_length * piece->heading * end;
        polygon->length += 2 * piece->half_length + (magnitude(side) - 2 * rounding);
    }
}

/* An edge starts in the middle of its corner's bend; or on a straight side, if its corner is idle. */
static bool number_edges(memory_pool *pool, wall_shape *shape, const double complex *given, size_t count,
                         const double complex *corners, double rounding)
{
    const rounded_polygon *polygon = shape->data;
    while (count > 1 && magnitude(given[count - 1] - given[0]) <= 1e-9 * rounding)
        count--;
    double *starts = pool_take(pool, count, sizeof *starts);
    if (!starts) return false;
    for (size_t i = 0, at = polygon->count - 1; i < count; i++) {
        if (given[i] == corners[(at + 1) % polygon->count]) at = (at + 1) % polygon->count;
        const polygon_piece *piece = &polygon->pieces[at];
        const double away = magnitude(given[i] - corners[at]),
                     side = magnitude(side_after(corners, polygon->count, at));
        const double in_bend = piece->half_length * fmin(1, away / rounding),
                     on_side = fmax(0, fmin(away, side - rounding) - rounding);
        starts[i] = fmin(2 * M_PI, 2 * M_PI * (piece->start + piece->half_length + in_bend + on_side) /
                                       polygon->length);
    }
    shape->edge_count = count;
    shape->edge_starts = starts;
    return true;
}

/* The corners are overwritten. */
static wall_shape *round_corners(const shape_request *request, double complex *corners, size_t count,
                                 double rounding)
{
    shape_frame frame;
    if (!shape_measure(request, corners, count, &frame)) return NULL;
    count = drop_idle_corners(corners, count, &frame);
    if (!check_corners(request, &frame, corners, count, rounding)) return NULL;
    wall_shape *shape =
        shape_create(request->pool, trace_polygon, sizeof(rounded_polygon) + count * sizeof(polygon_piece));
    gsl_integration_glfixed_table *rule = shape ? gsl_integration_glfixed_table_alloc(GAUSS_NODES) : NULL;
    request->pool->exhausted |= !rule;
    if (!rule) return NULL;
    rounded_polygon *polygon = shape->data;
    for (size_t j = 0; j < GAUSS_NODES; j++)
        gsl_integration_glfixed_point(0, 1, j, &polygon->nodes[j], &polygon->weights[j], rule);
    gsl_integration_glfixed_table_free(rule);
    polygon->count = count;
    polygon->origin = frame.centre;
    lay_pieces(polygon, corners, rounding);
    return shape;
}

wall_shape *shape_polygon(const shape_request *request, const double complex *corners, size_t count,
                          double rounding)
{
    if (rounding == 0) return jointed_polygon(request, corners, count, "");
    double complex *kept = pool_take(request->book->pool, count, sizeof *kept);
    wall_shape *shape =
        kept ? round_corners(request, memcpy(kept, corners, count * sizeof *kept), count, rounding) : NULL;
    return shape && number_edges(request->pool, shape, corners, count, kept, rounding) ? shape : NULL;
}
