/* The samples lie evenly on the chords, and a least-squares fit averages them. Their parameter is the arc
 * length of a blurred copy, since that of the zigzag itself runs unevenly along the curve. */
#include "case/shape/averaging.h"

enum { FEWEST_SAMPLES = 128, MOST_SAMPLES = 40000 };

static double complex chord_of(const point_outline *outline, size_t i)
{
    return outline_chord(outline, (ptrdiff_t)i);
}

/* A pass of (1, 2, 1)/4 adds 1/2 to the variance, in steps squared. The last point is the first again, unless
 * the outline is open. */
static void blur(double complex *z, size_t steps, bool is_open, double deviation)
{
    for (int pass = 0; pass < fmin(2 * deviation * deviation, 2000); pass++) {
        const double complex seam = (z[steps - 1] + 2 * z[0] + z[1]) / 4;
        double complex before = z[0];
        for (size_t j = 1; j < steps; j++) {
            const double complex own = z[j];
            z[j] = (before + 2 * own + z[j + 1]) / 4;
            before = own;
        }
        if (!is_open) z[0] = z[steps] = seam;
    }
}

bool averaging_guide(memory_pool *pool, const point_outline *outline, curve_guide *guide)
{
    const size_t chords = outline->count - outline->is_open;
    const double noise = outline->noise[0];
    double length = 0;
    for (size_t i = 0; i < chords; i++)
        length += magnitude(chord_of(outline, i));
    const size_t steps = (size_t)fmin(MOST_SAMPLES, fmax(FEWEST_SAMPLES, 4 * length / noise));
    guide_sample *samples = pool_take(pool, steps + 1, sizeof *samples);
    double complex *blurred = pool_take(pool, steps + 1, sizeof *blurred);
    if (!samples || !blurred) return false;
    double passed = 0;
    for (size_t j = 0, i = 0; j <= steps; j++) {
        const double goal = length * (double)j / (double)steps;
        for (; i + 1 < chords && passed + magnitude(chord_of(outline, i)) < goal; i++)
            passed += magnitude(chord_of(outline, i));
        blurred[j] =
            outline->points[i] + chord_of(outline, i) * ((goal - passed) / magnitude(chord_of(outline, i)));
        samples[j] = (guide_sample){.point = blurred[j], .tolerance = noise};
    }
    blur(blurred, steps, outline->is_open, 2 * noise * (double)steps / length);
    for (size_t j = 1; j <= steps; j++)
        samples[j].s = samples[j - 1].s + magnitude(blurred[j] - blurred[j - 1]);
    for (size_t j = 1; j <= steps; j++)
        samples[j].s = 2 * M_PI * (samples[j].s / samples[steps].s);
    *guide = (curve_guide){samples, steps + outline->is_open, outline->is_open, .is_noisy = true};
    return true;
}
