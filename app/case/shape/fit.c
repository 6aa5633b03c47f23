/* A short Fourier series is the best curve if one fits: it is analytic, and averages the noise over all the
 * points. Any other outline gets a spline along a guide. */
#include "case/shape/fit.h"

#include "case/shape/fourier_series.h"
#include "case/shape/spline.h"

/* An outline longer than this many times its size needs more wall nodes than the solver takes. */
enum { LONGEST_OUTLINE = 200 };

/* Few modes that match many points this closely are no accident. */
static const double convincing_noise = 1e-5;

typedef struct {
    const shape_request *request;
    memory_pool scratch;
    point_origin origin;
    shape_frame frame;
    point_outline fine;   /* with the noise of the digits */
    point_outline coarse; /* with that of the scatter, if it is clearly more */
} curve_fit;

bool fit_check_length(const shape_request *request, double length)
{
    return length <= LONGEST_OUTLINE ||
           REFUSE(request->book, request->place,
                  "the outline is %.0f times as long as it is wide, and the limit is %d; its points must "
                  "follow each other along the curve",
                  length, LONGEST_OUTLINE);
}

static bool prepare(curve_fit *fit, const double complex *points, size_t count)
{
    double *noise = pool_take(&fit->scratch, count, sizeof *noise), scatter = 0, length = 0;
    if (!noise) return false;
    if (fit->origin != POINTS_FROM_FORMULAS) {
        noise_from_digits(points, count, &fit->frame, noise);
        scatter = noise_from_scatter(points, count, &fit->frame);
    }
    if (!outline_thin(&fit->scratch, points, noise, count, noise_of_round_off(&fit->frame), &fit->frame,
                      &fit->fine))
        return false;
    fit->coarse = fit->fine;
    if (scatter > 2 * noise[0] && scatter > 4 * noise_of_round_off(&fit->frame) &&
        !outline_thin(&fit->scratch, points, noise, count, scatter, &fit->frame, &fit->coarse))
        return false;
    if (fit->coarse.count < 4 || fit->fine.count < 4) return false;
    for (size_t i = 0; i < fit->coarse.count; i++)
        length += magnitude(outline_chord(&fit->coarse, (ptrdiff_t)i));
    return length <= LONGEST_OUTLINE;
}

/* A series must not close a wide gap by guesswork, as from a half disc to a disc. */
static bool has_wide_gap(const point_outline *outline)
{
    double length = 0, widest = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const double chord = magnitude(outline_chord(outline, (ptrdiff_t)i));
        length += chord;
        widest = fmax(widest, chord);
    }
    return widest > 0.15 * length;
}

static bool follows_guide(const wall_shape *shape, const curve_guide *guide)
{
    double s = 0;
    for (size_t i = 0; i < guide->count; i++) {
        const guide_sample *sample = &guide->samples[i];
        if (!(shape_follow(shape, sample[i ? -1 : 0].point, sample->point, OUTLINE_STRIDE, &s) <=
              3 * sample->tolerance))
            return false;
    }
    return true;
}

/* With few points and some symmetry, a series can pass through all of a rounded rectangle's by accident. */
static bool bows_straight_side(const wall_shape *series, const point_outline *outline)
{
    if (outline->count > 8 * ((const fourier_series *)series->data)->modes + 4) return false;
    double s = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const double complex start = outline->points[i], chord = outline_chord(outline, (ptrdiff_t)i);
        const double bow = shape_follow(series, start, start + chord / 2, OUTLINE_STRIDE, &s);
        if (magnitude(chord) > 0.25 && bow > 1e-3 && outline_is_straight(outline, (ptrdiff_t)i)) return true;
        shape_follow(series, start + chord / 2, start + chord, OUTLINE_STRIDE, &s);
    }
    return false;
}

static wall_shape *choose_curve(curve_fit *fit)
{
    const shape_request *request = fit->request;
    const double least_corner = (fit->origin == POINTS_FROM_FILE ? 10 : 1) * M_PI / 180;
    const bool has_corner =
        fit->origin != POINTS_WITHOUT_CORNERS && outline_has_corner(&fit->coarse, least_corner);
    const bool is_precise = fit->fine.noise[0] <= convincing_noise,
               has_scatter = fit->coarse.noise != fit->fine.noise;
    /* The tip of a thin ellipse can look like a corner, so a convincing series has the last word. */
    if (is_precise && !(has_corner && has_wide_gap(&fit->fine))) {
        const wall_shape *series = fourier_series_fit(&fit->scratch, &fit->fine);
        if (series && !bows_straight_side(series, &fit->fine))
            return fourier_series_unframe(request->pool, series, &fit->frame);
    }
    if (has_corner) return NULL;
    curve_guide guide;
    if (!guide_build(&fit->scratch, &fit->coarse, &guide)) return NULL;
    const wall_shape *series =
        has_scatter || !is_precise ? fourier_series_fit(&fit->scratch, &fit->coarse) : NULL;
    if (series && (fit->coarse.noise[0] <= convincing_noise || follows_guide(series, &guide)))
        return fourier_series_unframe(request->pool, series, &fit->frame);
    return spline_fit(request->pool, &guide, &fit->frame);
}

static double largest_distance(const wall_shape *shape, const double complex *points, size_t count,
                               double stride)
{
    double s = 0, largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double distance = shape_follow(shape, points[i ? i - 1 : 0], points[i], stride, &s);
        if (!(distance <= largest)) largest = isnan(distance) ? INFINITY : distance;
    }
    return largest;
}

wall_shape *fit_curve(const shape_request *request, const double complex *points, size_t count,
                      point_origin origin, double *distance)
{
    curve_fit fit = {.request = request, .origin = origin};
    wall_shape *shape = NULL;
    if (shape_measure(request, points, count, &fit.frame) && prepare(&fit, points, count))
        shape = choose_curve(&fit);
    request->pool->exhausted |= fit.scratch.exhausted;
    pool_release(&fit.scratch);
    if (!shape) return NULL;
    *distance = largest_distance(shape, points, count, OUTLINE_STRIDE * fit.frame.size);
    return *distance <= 0.05 * fit.frame.size ? shape : NULL;
}
