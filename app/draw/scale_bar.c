#include "draw/scale_bar.h"

#include "draw/sheet.h"

/* Vorticity peaks in thin layers on the walls, and a scale that held the peak would leave the rest blank.
 * This is the size that all but a hundredth of the values stay within, unless the peak is near it. */
static double bulk_size(const emarch_picture *picture, double peak)
{
    enum { BINS = 1000, SAMPLES = 300 };
    size_t counts[BINS + 1] = {0}, total = 0;
    for (size_t j = 0; j < picture->ny; j += picture->ny / SAMPLES + 1) {
        for (size_t i = 0; i < picture->nx; i += picture->nx / SAMPLES + 1) {
            const double part = fabs(draw_layer_value(picture, DRAW_VALUES, j * picture->nx + i)) / peak;
            if (!(part <= 1)) continue;
            counts[(size_t)(part * BINS)]++;
            total++;
        }
    }
    size_t bin = BINS;
    for (size_t above = counts[bin]; bin > BINS / 20 && 100 * above < total; above += counts[bin])
        bin--;
    return 3 * bin > 2 * BINS ? peak : peak * ((double)(bin + 1) / BINS);
}

/* Moves each end out to a round number, if one is near. The grid stops short of the walls, where the
 * extremes often are. */
static draw_range rounded(draw_range range)
{
    const double span = range.high - range.low, step = draw_round_step(span / 10);
    const double low = step * floor(range.low / step + 1e-3), high = step * ceil(range.high / step - 1e-3);
    if (range.low - low < 0.06 * span) range.low = low;
    if (high - range.high < 0.06 * span) range.high = high;
    return range;
}

draw_scale draw_scale_of(const emarch_picture *picture)
{
    const draw_range extent = draw_layer_extent(picture, DRAW_VALUES);
    draw_range range;
    if (picture->range[0] < picture->range[1]) {
        range = draw_range_of(picture->range[0], picture->range[1], false);
    } else if (picture->diverging) {
        range = rounded(draw_range_of(0, bulk_size(picture, fmax(-extent.low, extent.high)), false));
        range.low = -range.high;
    } else {
        range = rounded(draw_range_of(extent.low, extent.high, false));
    }
    return (draw_scale){
        range,
        picture->diverging,
        {draw_fraction(range, extent.low) < -1e-3, draw_fraction(range, extent.high) > 1.001}};
}

void draw_scale_paint(cairo_t *page, const draw_scale *scale, const draw_axis *axis, draw_box bar)
{
    enum { STOPS = 64 };
    const bool level = axis->side == DRAW_BOTTOM;
    const double length = level ? bar.width : bar.height;
    cairo_save(page);
    cairo_translate(page, bar.left + 0.5, bar.top + (level ? 0 : length) + 0.5);
    if (!level) cairo_rotate(page, -M_PI / 2);

    cairo_move_to(page, 0, 0);
    cairo_line_to(page, length, 0);
    if (scale->passed[1]) cairo_line_to(page, length + DRAW_BAR_TIP, DRAW_BAR_THICKNESS / 2.0);
    cairo_line_to(page, length, DRAW_BAR_THICKNESS);
    cairo_line_to(page, 0, DRAW_BAR_THICKNESS);
    if (scale->passed[0]) cairo_line_to(page, -DRAW_BAR_TIP, DRAW_BAR_THICKNESS / 2.0);
    cairo_close_path(page);

    cairo_pattern_t *shades = cairo_pattern_create_linear(0, 0, length, 0);
    for (int k = 0; k <= STOPS; k++) {
        const draw_colour colour = draw_map_colour(scale->diverging, (double)k / STOPS);
        cairo_pattern_add_color_stop_rgb(shades, (double)k / STOPS, draw_channel(colour, 0),
                                         draw_channel(colour, 1), draw_channel(colour, 2));
    }
    cairo_set_source(page, shades);
    cairo_pattern_destroy(shades);
    cairo_fill_preserve(page);
    draw_set_colour(page, DRAW_RULE, 1);
    cairo_set_line_width(page, 1);
    cairo_stroke(page);
    cairo_restore(page);
    draw_axis_paint(page, axis, bar);
}
