#include "case/shape/pixels.h"

#include "case/input_limits.h"

/* A trace moves along the axes and the diagonals of a lattice, in many runs of which a good part are short.
 * One that follows the level between pixels moves by half pixels, and never so along an axis. */
double pixels_size(const marked_outline *outline)
{
    double cell = INFINITY;
    for (size_t i = 0; i < outline->count; i++) {
        const double complex chord = corners_chord(outline, i);
        cell = fmin(cell, fmax(fabs(creal(chord)), fabs(cimag(chord))));
    }
    size_t runs = 0, short_runs = 0;
    bool has_odd_step = false, has_axis_step = false;
    double run = 0, longest = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const double complex step = corners_chord(outline, i) / cell;
        const double longer = fmax(fabs(creal(step)), fabs(cimag(step))),
                     shorter = fmin(fabs(creal(step)), fabs(cimag(step)));
        if (fabs(longer - round(longer)) > 0.02 * longer || fmin(shorter, longer - shorter) > 0.02) return 0;
        has_axis_step |= shorter < 0.5;
        has_odd_step |= shorter < 0.5 && fmod(round(longer), 2) == 1;
        run += longer;
        if (fabs(corners_turn(outline, i + 1)) < 0.3) continue;
        runs++;
        short_runs += run < 2.5;
        longest = fmax(longest, run);
        run = 0;
    }
    if (runs < 12 || 3 * short_runs < runs || outline->frame.size < 5.5 * cell) return 0;
    if (runs < 24 && longest * cell > 0.7 * outline->frame.size) return 0; /* a few steps, as typed */
    return has_axis_step && !has_odd_step ? 2 * cell : cell;
}

static size_t steps_in(const marked_outline *outline, size_t chord, double pixel)
{
    const double complex step = corners_chord(outline, chord) / pixel;
    return (size_t)fmax(1, fmin(MAX_POINTS, round(fmax(fabs(creal(step)), fabs(cimag(step))))));
}

bool pixels_fill_runs(memory_pool *pool, marked_outline *outline, double pixel)
{
    size_t total = 0;
    for (size_t i = 0; i < outline->count; i++)
        total += steps_in(outline, i, pixel);
    if (total == outline->count || total > MAX_POINTS) return true;
    marked_outline filled = *outline;
    filled.points = pool_take(pool, total, sizeof *filled.points);
    filled.rows = pool_take(pool, total, sizeof *filled.rows);
    filled.is_corner = pool_take(pool, total, sizeof *filled.is_corner);
    if (!filled.points || !filled.rows || !filled.is_corner) return false;
    filled.count = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const size_t steps = steps_in(outline, i, pixel);
        filled.is_corner[filled.count] = outline->is_corner[i];
        for (size_t k = 0; k < steps; k++) {
            filled.rows[filled.count] = outline->rows[2 * k > steps ? (i + 1) % outline->count : i];
            filled.points[filled.count++] =
                outline->points[i] + corners_chord(outline, i) * ((double)k / (double)steps);
        }
    }
    *outline = filled;
    return true;
}
