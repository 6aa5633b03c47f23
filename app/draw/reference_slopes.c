#include "draw/reference_slopes.h"

#include "draw/series.h"

#include <math.h>

enum { CLEARANCE = 18 };

/* The ends of a series on the page. Hollow markers lie at a floor, and are left out if others remain. */
typedef struct {
    draw_point left, right;
    bool solid_only;
} chord;

static bool place_point(const emarch_plot *plot, const emarch_series *series, size_t k, bool solid_only,
                        const draw_frame *frame, draw_point *at)
{
    if (!draw_series_point(plot, series, k, at) || (solid_only && draw_is_hollow(series, k))) return false;
    *at = draw_frame_point(frame, at->x, at->y);
    return true;
}

static chord chord_of(const emarch_plot *plot, const emarch_series *series, bool solid_only,
                      const draw_frame *frame)
{
    chord ends = {{INFINITY, 0}, {-INFINITY, 0}, solid_only};
    for (size_t k = 0; k < series->count; k++) {
        draw_point at;
        if (!place_point(plot, series, k, solid_only, frame, &at)) continue;
        if (at.x < ends.left.x) ends.left = at;
        if (at.x > ends.right.x) ends.right = at;
    }
    return solid_only && !(ends.left.x < ends.right.x) ? chord_of(plot, series, false, frame) : ends;
}

/* On the page, where y points down. */
static double gradient_of(chord ends)
{
    return (ends.right.y - ends.left.y) / (ends.right.x - ends.left.x);
}

static const emarch_series *nearest_series(const emarch_plot *plot, const draw_frame *frame, double gradient)
{
    const emarch_series *nearest = NULL;
    double least = INFINITY;
    for (size_t s = 0; s < plot->series_count; s++) {
        const chord ends = chord_of(plot, &plot->series[s], true, frame);
        if (!(ends.left.x < ends.right.x) || fabs(gradient_of(ends) - gradient) >= least) continue;
        least = fabs(gradient_of(ends) - gradient);
        nearest = &plot->series[s];
    }
    return nearest;
}

/* The guide is y = height + gradient x. It clears the series on one side: -1 is above, and 1 below. */
static double clearing_height(const emarch_plot *plot, const emarch_series *series, chord ends,
                              const draw_frame *frame, double gradient, double side)
{
    double farthest = -INFINITY;
    for (size_t k = 0; k < series->count; k++) {
        draw_point at;
        if (place_point(plot, series, k, ends.solid_only, frame, &at))
            farthest = fmax(farthest, side * (at.y - gradient * at.x));
    }
    return side * (farthest + CLEARANCE * hypot(1, gradient));
}

static void paint_guide(cairo_t *page, const emarch_plot *plot, const draw_frame *frame, const char *name,
                        double gradient)
{
    const emarch_series *series = nearest_series(plot, frame, gradient);
    if (!series) return;
    /* Guides fan out from the top of the series: shallower ones above it, and the others below. */
    const chord ends = chord_of(plot, series, true, frame);
    const double side = fabs(gradient) < 0.85 * fabs(gradient_of(ends)) ? -1 : 1;
    const double height = clearing_height(plot, series, ends, frame, gradient, side);

    double left = ends.left.x, right = ends.right.x;
    if (gradient != 0) {
        const double at_top = (frame->box.top - height) / gradient;
        const double at_bottom = at_top + frame->box.height / gradient;
        left = fmax(left, fmin(at_top, at_bottom));
        right = fmin(right, fmax(at_top, at_bottom));
    }
    if (!(left < right)) return;
    static const double dots[] = {5, 4};
    cairo_save(page);
    draw_set_colour(page, DRAW_FAINT_INK, 0.7);
    cairo_set_line_width(page, 1.3);
    cairo_set_dash(page, dots, 2, 0);
    cairo_move_to(page, left, height + gradient * left);
    cairo_line_to(page, right, height + gradient * right);
    cairo_stroke(page);
    cairo_restore(page);

    /* The name stands toward the low end, where the guides have spread apart. */
    const double x = left + (gradient < 0 ? 0.25 : 0.75) * (right - left), angle = atan(gradient);
    const double away = side * 0.8 * DRAW_SMALL_FONT;
    draw_text(
        page, name, (draw_point){x - away * sin(angle), height + gradient * x + away * cos(angle)},
        (draw_font){
            .size = DRAW_SMALL_FONT, .align = 0.5, .angle = angle, .room = 240, .faint = true, .halo = true});
}

static double pixels_per_decade(draw_range range, double length)
{
    return length / (log10(range.high) - log10(range.low));
}

void draw_reference_slopes(cairo_t *page, const emarch_plot *plot, const draw_frame *frame)
{
    if (!plot->x.log || !plot->y.log) return;
    const double unit = -pixels_per_decade(frame->y.range, frame->box.height) /
                        pixels_per_decade(frame->x.range, frame->box.width);
    for (size_t k = 0; k < plot->slope_count; k++)
        if (isfinite(plot->slopes[k].slope))
            paint_guide(page, plot, frame, plot->slopes[k].name, unit * plot->slopes[k].slope);
}
