#include "case/shape/outline.h"

/* No grid resolves a detail that is shorter than this part of the outline's size. */
static const double finest_detail = 1.0 / 2000;

size_t outline_wrap(const point_outline *outline, ptrdiff_t i)
{
    const ptrdiff_t count = (ptrdiff_t)outline->count;
    return (size_t)(i >= 0 && i < count ? i : (i % count + count) % count);
}

double complex outline_chord(const point_outline *outline, ptrdiff_t i)
{
    return outline->points[outline_wrap(outline, i + 1)] - outline->points[outline_wrap(outline, i)];
}

static double chord_length(const point_outline *outline, ptrdiff_t i)
{
    return magnitude(outline_chord(outline, i));
}

/* Points closer than this give no sound direction. */
static double least_gap(double noise)
{
    return fmax(finest_detail, 6 * noise);
}

/* Of two points much closer to each other than to their neighbours, drops the second. */
static void drop_doubles(point_outline *outline)
{
    size_t kept = 1;
    for (size_t i = 1; i < outline->count; i++) {
        const double complex previous = outline->points[kept - 1], point = outline->points[i];
        const double before = magnitude(previous - outline->points[kept > 1 ? kept - 2 : outline->count - 1]);
        const double gap = magnitude(point - previous), after = chord_length(outline, (ptrdiff_t)i);
        if (gap < 0.02 * fmin(before, after)) continue;
        outline->points[kept] = point;
        outline->noise[kept++] = outline->noise[i];
    }
    outline->count = kept;
}

bool outline_thin(memory_pool *pool, const double complex *points, const double *noise, size_t count,
                  double least_noise, const shape_frame *frame, point_outline *outline)
{
    *outline = (point_outline){0, pool_take(pool, count, sizeof *points),
                               pool_take(pool, count, sizeof *noise), false};
    if (!outline->points || !outline->noise) return false;
    for (size_t i = 0; i < count; i++) {
        const double complex point = (points[i] - frame->centre) / frame->size;
        const double own = fmax(noise[i], least_noise), gap = least_gap(own);
        if (i && magnitude(point - outline->points[outline->count - 1]) < gap) {
            /* The point that opens a long chord says more than one just before it. */
            const double ahead = magnitude(points[(i + 1) % count] - points[i]) / frame->size;
            if (ahead < 4 * gap || outline->count == 1) continue;
            outline->count--;
        }
        outline->points[outline->count] = point;
        outline->noise[outline->count++] = own;
    }
    while (outline->count > 1 && chord_length(outline, -1) < least_gap(outline->noise[0]))
        outline->count--;
    drop_doubles(outline);
    return true;
}

static double turn_at(const point_outline *outline, ptrdiff_t i)
{
    return turning(outline_chord(outline, i - 1), outline_chord(outline, i));
}

/* How much of a turn the noise could explain. */
static double turn_noise(const point_outline *outline, ptrdiff_t i)
{
    return 2 * outline->noise[outline_wrap(outline, i)] *
           (1 / chord_length(outline, i - 1) + 1 / chord_length(outline, i));
}

/* The turn over `width` points from point i on, if it is a corner; else 0. A corner that falls between two
 * points shares its turn between them. */
static double corner_angle(const point_outline *outline, ptrdiff_t i, ptrdiff_t width, double least_angle)
{
    const double right_angle = 0.47 * M_PI;
    double turn = 0, nearby = 0;
    for (ptrdiff_t j = -2; j < width + 2; j++) {
        if (j >= 0 && j < width)
            turn += turn_at(outline, i + j);
        else
            nearby = fmax(nearby, fabs(turn_at(outline, i + j)));
    }
    const double doubt = fmax(turn_noise(outline, i), turn_noise(outline, i + width - 1));
    const double bound = (double)width * (least_angle + 3 * nearby) + nearby + doubt;
    return fabs(turn) > bound || (width == 1 && fabs(turn) > right_angle + doubt / 2) ? fabs(turn) : 0;
}

bool outline_has_corner(const point_outline *outline, double least_angle)
{
    for (ptrdiff_t i = 0; i < (ptrdiff_t)outline->count; i++) {
        const double shared = corner_angle(outline, i, 2, least_angle);
        if (corner_angle(outline, i, 1, least_angle) > 0 ||
            (shared > 0 && fabs(turn_at(outline, i)) > 0.01 * shared))
            return true;
    }
    return false;
}

static bool is_end(const point_outline *outline, ptrdiff_t i)
{
    return outline->is_open && (i <= 0 || i + 1 >= (ptrdiff_t)outline->count);
}

/* Whether the curve beyond one end of a chord runs on from it as from a straight line. `way` is 1 at the
 * chord's end, and -1 at its start. On a smooth curve, a chord meets the tangent at half the turn or so. */
static bool leaves_straight(const point_outline *outline, ptrdiff_t chord, ptrdiff_t way)
{
    const ptrdiff_t joint = way > 0 ? chord + 1 : chord;
    if (is_end(outline, joint)) return true;
    const double own = chord_length(outline, chord), next = chord_length(outline, chord + way),
                 farther = chord_length(outline, chord + 2 * way);
    const double turn = turn_at(outline, joint), next_turn = turn_at(outline, joint + way);
    const double doubt = turn_noise(outline, joint + way);
    if (fabs(turn) < fmin(1e-3, turn_noise(outline, joint))) return true;
    if (is_end(outline, joint + way)) return false;
    const double kink = turn - next_turn * next / (next + farther);
    return fabs(kink) + doubt < 0.2 * fabs(turn) ||
           fabs(turn) / (own + next) < 0.2 * (fabs(next_turn) - doubt) / (next + farther);
}

bool outline_is_straight(const point_outline *outline, ptrdiff_t chord)
{
    const double shorter = fmin(is_end(outline, chord) ? INFINITY : chord_length(outline, chord - 1),
                                is_end(outline, chord + 1) ? INFINITY : chord_length(outline, chord + 1));
    return chord_length(outline, chord) > 1.5 * shorter && leaves_straight(outline, chord, 1) &&
           leaves_straight(outline, chord, -1);
}
