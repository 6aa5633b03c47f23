/* A line plot: its ranges and its layout. */
#include "draw/legend.h"
#include "draw/reference_slopes.h"
#include "draw/series.h"

#include <math.h>

enum { FRAME_WIDTH = 840, FRAME_HEIGHT = 600 };

static draw_range padded(double low, double high, bool log, double part)
{
    const draw_range range = draw_range_of(low, high, log);
    if (!log) {
        const double spare = part * (range.high - range.low);
        return (draw_range){range.low - spare, range.high + spare, false};
    }
    const double factor = fmin(pow(range.high, part) / pow(range.low, part), 1e6);
    return (draw_range){range.low / factor, range.high * factor, true};
}

/* Returns whether there is any point to show. */
static bool plan_frame(const emarch_plot *plot, draw_frame *frame)
{
    draw_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (size_t s = 0; s < plot->series_count; s++) {
        for (size_t k = 0; k < plot->series[s].count; k++) {
            draw_point point;
            if (!draw_series_point(plot, &plot->series[s], k, &point)) continue;
            low = (draw_point){fmin(low.x, point.x), fmin(low.y, point.y)};
            high = (draw_point){fmax(high.x, point.x), fmax(high.y, point.y)};
        }
    }
    draw_axis_plan(&frame->x, DRAW_BOTTOM, padded(low.x, high.x, plot->x.log, 0.03), FRAME_WIDTH,
                   plot->x.label);
    draw_axis_plan(&frame->y, DRAW_LEFT, padded(low.y, high.y, plot->y.log, plot->slope_count ? 0.08 : 0.05),
                   FRAME_HEIGHT, plot->y.label);
    frame->box = (draw_box){DRAW_MARGIN + frame->y.depth, plot->title ? DRAW_HEADER : DRAW_MARGIN,
                            FRAME_WIDTH, FRAME_HEIGHT};
    return low.x <= high.x;
}

emarch_status emarch_draw_plot(const emarch_plot *plot, emarch_png *png, emarch_error *error)
{
    *png = (emarch_png){0};
    draw_frame frame;
    const bool has_points = plan_frame(plot, &frame);
    const draw_box box = frame.box;
    const draw_legend legend = draw_legend_plan(plot, box.height);
    const double right = box.left + box.width;
    cairo_t *page = draw_begin(right + fmax(legend.width, frame.x.overhang) + DRAW_MARGIN,
                               box.top + box.height + frame.x.depth + DRAW_MARGIN);

    draw_header(page, plot->title, NULL, box);
    draw_frame_paint_grid(page, &frame);
    draw_frame_paint(page, &frame);
    draw_legend_paint(page, plot, &legend, (draw_point){right + DRAW_MARGIN, box.top});
    if (!has_points)
        draw_text(page, plot->x.log || plot->y.log ? "no positive values to show" : "no values to show",
                  (draw_point){box.left + box.width / 2, box.top + box.height / 2},
                  (draw_font){.size = DRAW_LABEL_FONT, .align = 0.5, .faint = true, .halo = true});
    cairo_rectangle(page, box.left, box.top, box.width, box.height);
    cairo_clip(page);
    draw_reference_slopes(page, plot, &frame);
    if (!draw_series(page, plot, &frame)) {
        cairo_destroy(page);
        return EMARCH_NO_MEMORY(error);
    }
    return draw_finish(page, png, error);
}
