#include "draw/domain_frame.h"

#include <math.h>

enum { LEAST_SIDE = 56, LEAST_WIDTH = 440 };

/* Plans the axis that shows `extent` at `scale` pixels a unit, and returns its length. A domain too thin to
 * see is stretched. A narrow frame is widened, to hold the header, the ticks' texts and the markers' names.
 */
static double plan_side(draw_axis *axis, draw_side side, draw_range extent, double scale)
{
    const double span = extent.high - extent.low;
    const bool stretched = span * scale < LEAST_SIDE / 2.0, level = side == DRAW_BOTTOM;
    if (stretched) scale = 2 * LEAST_SIDE / span;
    const double length = ceil(fmax(span * scale, level ? LEAST_WIDTH : LEAST_SIDE)) + 2 * DRAW_PADDING;
    const double spare = (length / scale - span) / 2;
    const char *labels[2][2] = {{"y", "y (stretched)"}, {"x", "x (stretched)"}};
    draw_axis_plan(axis, side, (draw_range){extent.low - spare, extent.high + spare, false}, length,
                   labels[level][stretched]);
    return length;
}

void draw_domain_frame_plan(draw_frame *frame, draw_range x, draw_range y)
{
    const double width = x.high - x.low, height = y.high - y.low;
    const double scale = fmin(fmin(1400 / width, 1000 / height), 760 / sqrt(width) / sqrt(height));
    draw_box *box = &frame->box;
    box->width = plan_side(&frame->x, DRAW_BOTTOM, x, scale);
    box->height = plan_side(&frame->y, DRAW_LEFT, y, scale);
    box->left = DRAW_MARGIN + frame->y.depth;
    box->top = DRAW_HEADER;
}
