#include "draw/axis.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TICK_LENGTH = 6, TEXT_GAP = 10, LABEL_DEPTH = 32 };

static const draw_font tick_font = {.size = DRAW_SMALL_FONT, .faint = true};

static double widest_text(cairo_t *ruler, const draw_ticks *ticks)
{
    double widest = 0;
    for (size_t k = 0; k < ticks->count; k++)
        widest = fmax(widest, draw_text_width(ruler, ticks->tick[k].text, tick_font));
    return widest;
}

/* The least distance between two ticks with texts, as a part of the axis. */
static double closest_texts(const draw_axis *axis)
{
    double closest = INFINITY, last = -INFINITY;
    for (size_t k = 0; k < axis->ticks.count; k++) {
        if (!axis->ticks.tick[k].text[0]) continue;
        const double here = draw_fraction(axis->range, axis->ticks.tick[k].value);
        closest = fmin(closest, here - last);
        last = here;
    }
    return closest;
}

/* Says what the ticks' texts show, as in "(x − 300) / 10⁻⁶". */
static void write_label(draw_axis *axis, const char *label)
{
    const bool shifted = axis->ticks.offset != 0, scaled = axis->ticks.exponent != 0;
    char name[DRAW_TEXT_BYTES], offset[DRAW_NUMBER_BYTES] = "", power[DRAW_NUMBER_BYTES] = "";
    draw_clean_text(!label && (shifted || scaled) ? "value" : label, name);
    if (shifted) draw_format_number(fabs(axis->ticks.offset), 15, offset);
    if (scaled) draw_format_number(pow(10, axis->ticks.exponent), 1, power);
    const char *sign = axis->ticks.offset > 0 ? " − " : " + ";
    (void)snprintf(axis->label, sizeof axis->label, "%s%s%s%s%s%s%s", shifted && scaled ? "(" : "", name,
                   shifted ? sign : "", offset, shifted && scaled ? ")" : "", scaled ? " / " : "", power);
}

void draw_axis_plan(draw_axis *axis, draw_side side, draw_range range, double length, const char *label)
{
    axis->side = side;
    axis->range = range;
    cairo_t *ruler = draw_ruler();
    double widest = 0;
    for (int most = (int)fmin(fmax(length / (range.log ? 56 : 72), 3), 12); most >= 2; most--) {
        draw_choose_ticks(range, most, &axis->ticks);
        widest = widest_text(ruler, &axis->ticks);
        if (closest_texts(axis) * length >= (side == DRAW_BOTTOM ? widest + 16 : 22)) break;
    }
    cairo_destroy(ruler);
    write_label(axis, label);
    axis->depth = ceil(TEXT_GAP + (side == DRAW_BOTTOM ? DRAW_SMALL_FONT : widest) + LABEL_DEPTH);
    axis->overhang = ceil(side == DRAW_BOTTOM ? widest / 2 : DRAW_SMALL_FONT / 2.0);
}

/* The point at `fraction` of the way along the axis, `out` from the box. */
static draw_point beside(const draw_axis *axis, draw_box box, double fraction, double out)
{
    /* A line one pixel wide is sharp only on a pixel's centre. */
    if (axis->side == DRAW_BOTTOM)
        return (draw_point){round(box.left + fraction * box.width) + 0.5, box.top + box.height + out + 0.5};
    return (draw_point){(axis->side == DRAW_LEFT ? box.left - out : box.left + box.width + out) + 0.5,
                        round(box.top + (1 - fraction) * box.height) + 0.5};
}

static void paint_rule(cairo_t *page, draw_point from, draw_point to, draw_colour colour)
{
    draw_set_colour(page, colour, 1);
    cairo_set_line_width(page, 1);
    cairo_move_to(page, from.x, from.y);
    cairo_line_to(page, to.x, to.y);
    cairo_stroke(page);
}

void draw_axis_paint(cairo_t *page, const draw_axis *axis, draw_box box)
{
    const bool level = axis->side == DRAW_BOTTOM;
    draw_font font = tick_font;
    font.align = level ? 0.5 : axis->side == DRAW_LEFT ? 1 : 0;
    for (size_t k = 0; k < axis->ticks.count; k++) {
        const draw_tick *tick = &axis->ticks.tick[k];
        const double fraction = draw_fraction(axis->range, tick->value);
        paint_rule(page, beside(axis, box, fraction, 0),
                   beside(axis, box, fraction, tick->text[0] ? TICK_LENGTH : TICK_LENGTH / 2.0), DRAW_RULE);
        draw_text(page, tick->text, beside(axis, box, fraction, TEXT_GAP + (level ? font.size / 2 : 0)),
                  font);
    }
    const bool upright = level || strlen(axis->label) <= 2; /* on its side, a "u" reads as an "n" */
    draw_text(page, axis->label, beside(axis, box, 0.5, axis->depth - DRAW_LABEL_FONT / 2.0),
              (draw_font){.size = DRAW_LABEL_FONT,
                          .align = 0.5,
                          .angle = upright ? 0 : -M_PI / 2,
                          .room = (level ? box.width : box.height) + 2 * DRAW_HEADER});
}

draw_point draw_frame_point(const draw_frame *frame, double x, double y)
{
    /* cairo's coordinates wrap around at 2^23. */
    const double across = fmin(fmax(draw_fraction(frame->x.range, x), -100), 100);
    const double up = fmin(fmax(draw_fraction(frame->y.range, y), -100), 100);
    return (draw_point){frame->box.left + across * frame->box.width + 0.5,
                        frame->box.top + (1 - up) * frame->box.height + 0.5};
}

static void paint_grid_lines(cairo_t *page, const draw_axis *axis, draw_box box, double length)
{
    for (size_t k = 0; k < axis->ticks.count; k++) {
        const double fraction = draw_fraction(axis->range, axis->ticks.tick[k].value);
        if (axis->ticks.tick[k].text[0])
            paint_rule(page, beside(axis, box, fraction, 0), beside(axis, box, fraction, -length), DRAW_GRID);
    }
}

void draw_frame_paint_grid(cairo_t *page, const draw_frame *frame)
{
    paint_grid_lines(page, &frame->x, frame->box, frame->box.height);
    paint_grid_lines(page, &frame->y, frame->box, frame->box.width);
}

void draw_frame_paint(cairo_t *page, const draw_frame *frame)
{
    const draw_box box = frame->box;
    draw_set_colour(page, DRAW_RULE, 1);
    cairo_set_line_width(page, 1);
    cairo_rectangle(page, box.left + 0.5, box.top + 0.5, box.width, box.height);
    cairo_stroke(page);
    draw_axis_paint(page, &frame->x, box);
    draw_axis_paint(page, &frame->y, box);
}
