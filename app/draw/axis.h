/* An axis along one side of a box: its ticks, their texts, and its label. */
#ifndef EMARCH_DRAW_AXIS_H
#define EMARCH_DRAW_AXIS_H

#include "draw/canvas.h"
#include "draw/ticks.h"

typedef enum { DRAW_BOTTOM, DRAW_LEFT, DRAW_RIGHT } draw_side;

typedef struct {
    draw_side side;
    draw_range range;
    draw_ticks ticks;
    char label[2 * DRAW_TEXT_BYTES]; /* with the ticks' offset and power of ten */
    double depth;                    /* the room that it needs beside the box */
    double overhang;                 /* and past the box's ends */
} draw_axis;

/* A box, and the coordinates in it. */
typedef struct {
    draw_box box;
    draw_axis x, y;
} draw_frame;

void draw_axis_plan(draw_axis *axis, draw_side side, draw_range range, double length, const char *label);
void draw_axis_paint(cairo_t *page, const draw_axis *axis, draw_box box);

draw_point draw_frame_point(const draw_frame *frame, double x, double y);
void draw_frame_paint_grid(cairo_t *page, const draw_frame *frame);
void draw_frame_paint(cairo_t *page, const draw_frame *frame);

#endif
