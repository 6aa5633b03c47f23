/* A diagram of the walls: each part in its legend entry's colour, with corners and edge numbers on top. */
#include "draw/domain_frame.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LEGEND_GAP = 28, SWATCH = 30, ROW = 26, MOST_ROWS = 24, LABEL_HEIGHT = 20 };

static const draw_font legend_font = {.size = DRAW_SMALL_FONT, .room = 520};

static draw_range walls_extent(const emarch_diagram *diagram, int axis)
{
    double low = INFINITY, high = -INFINITY;
    for (const emarch_picture_wall *wall = diagram->walls; wall < diagram->walls + diagram->wall_count;
         wall++)
        for (size_t k = 0; k < wall->count; k++) {
            low = fmin(low, (axis ? wall->y : wall->x)[k]);
            high = fmax(high, (axis ? wall->y : wall->x)[k]);
        }
    return draw_range_of(low, high, false);
}

static void trace_points(cairo_t *page, const draw_frame *frame, const emarch_picture_wall *line)
{
    cairo_new_sub_path(page);
    for (size_t k = 0; k < line->count; k++) {
        const draw_point at = draw_frame_point(frame, line->x[k], line->y[k]);
        cairo_line_to(page, at.x, at.y);
    }
}

static void set_entry_pen(cairo_t *page, const emarch_diagram *diagram, size_t entry)
{
    draw_set_colour(page, draw_series_colour(entry, diagram->entry_count), 1);
    cairo_set_line_width(page, diagram->wall_count > 50 ? 2 : 4);
}

static void paint_walls(cairo_t *page, const emarch_diagram *diagram, const draw_frame *frame)
{
    for (size_t w = 0; w < diagram->wall_count; w++)
        trace_points(page, frame, &diagram->walls[w]);
    cairo_set_fill_rule(page, CAIRO_FILL_RULE_EVEN_ODD);
    draw_set_colour(page, DRAW_GRID, 1);
    cairo_fill(page);
    cairo_set_line_join(page, CAIRO_LINE_JOIN_ROUND);
    for (size_t k = 0; k < diagram->stroke_count; k++) {
        set_entry_pen(page, diagram, diagram->strokes[k].entry);
        trace_points(page, frame, &diagram->strokes[k].line);
        cairo_stroke(page);
    }
}

static void paint_corner(cairo_t *page, draw_point at, double radius)
{
    draw_set_colour(page, DRAW_INK, 1);
    cairo_new_sub_path(page);
    cairo_arc(page, at.x, at.y, radius, 0, 2 * M_PI);
    cairo_fill(page);
}

/* A label that would cover an earlier one is left out. Returns false without memory. */
static bool paint_labels(cairo_t *page, const emarch_diagram *diagram, const draw_frame *frame)
{
    const draw_font font = {.size = DRAW_SMALL_FONT - 1, .align = 0.5, .room = 200};
    draw_box *taken = calloc(diagram->label_count + 1, sizeof *taken);
    if (!taken) return false;
    for (size_t k = 0, count = 0; k < diagram->label_count; k++) {
        const emarch_marker *label = &diagram->labels[k];
        const draw_point at = draw_frame_point(frame, label->point[0], label->point[1]);
        const double width = draw_text_width(page, label->name, font) + 8,
                     gap = diagram->label_count > 30 ? 30 : 1;
        const draw_box box = {at.x - width / 2, at.y - LABEL_HEIGHT / 2.0, width, LABEL_HEIGHT};
        bool fits = true;
        for (size_t i = 0; i < count && fits; i++)
            fits = fabs(taken[i].left + taken[i].width / 2 - at.x) > (taken[i].width + width) / 2 + gap ||
                   fabs(taken[i].top - box.top) > LABEL_HEIGHT + gap;
        if (!fits) continue;
        taken[count++] = box;
        cairo_rectangle(page, box.left, box.top, box.width, box.height);
        draw_set_colour(page, DRAW_WHITE, 0.9);
        cairo_fill(page);
        draw_text(page, label->name, at, font);
    }
    free(taken);
    return true;
}

static size_t legend_rows(const emarch_diagram *diagram)
{
    return diagram->entry_count < MOST_ROWS ? diagram->entry_count : MOST_ROWS;
}

static void paint_legend(cairo_t *page, const emarch_diagram *diagram, draw_point at)
{
    const double text_left = at.x + SWATCH + 10;
    for (size_t k = 0; k < legend_rows(diagram); k++) {
        set_entry_pen(page, diagram, k);
        cairo_move_to(page, at.x, at.y);
        cairo_line_to(page, at.x + SWATCH, at.y);
        cairo_stroke(page);
        draw_text(page, diagram->entries[k], (draw_point){text_left, at.y}, legend_font);
        at.y += ROW;
    }
    char text[DRAW_TEXT_BYTES];
    if (diagram->entry_count > MOST_ROWS) {
        (void)snprintf(text, sizeof text, "and %zu more", diagram->entry_count - MOST_ROWS);
        draw_text(page, text, (draw_point){text_left, at.y}, legend_font);
        at.y += ROW;
    }
    if (!diagram->corner_count) return;
    (void)snprintf(text, sizeof text, "%zu corner%s", diagram->corner_count,
                   diagram->corner_count == 1 ? "" : "s");
    paint_corner(page, (draw_point){at.x + SWATCH / 2.0, at.y}, 4.5);
    draw_text(page, text, (draw_point){text_left, at.y}, legend_font);
}

emarch_status emarch_draw_diagram(const emarch_diagram *diagram, emarch_png *png, emarch_error *error)
{
    *png = (emarch_png){0};
    draw_frame frame;
    draw_domain_frame_plan(&frame, walls_extent(diagram, 0), walls_extent(diagram, 1));
    const draw_box box = frame.box;
    cairo_t *ruler = draw_ruler();
    double widest = 140;
    for (size_t k = 0; k < legend_rows(diagram); k++)
        widest = fmax(widest, draw_text_width(ruler, diagram->entries[k], legend_font));
    cairo_destroy(ruler);
    const draw_point legend = {box.left + box.width + LEGEND_GAP, box.top + ROW / 2.0};
    const double depth = fmax(box.height + frame.x.depth, (double)(legend_rows(diagram) + 2) * ROW);
    cairo_t *page =
        draw_begin(ceil(legend.x + SWATCH + 10 + widest + DRAW_MARGIN), box.top + depth + DRAW_MARGIN);
    draw_header(page, diagram->title, NULL, box);
    draw_frame_paint(page, &frame);
    paint_walls(page, diagram, &frame);
    for (size_t k = 0; k < diagram->corner_count; k++)
        paint_corner(page,
                     draw_frame_point(&frame, diagram->corners[k].point[0], diagram->corners[k].point[1]),
                     diagram->corner_count > 100 ? 2.5 : 4.5);
    paint_legend(page, diagram, legend);
    if (paint_labels(page, diagram, &frame)) return draw_finish(page, png, error);
    cairo_destroy(page);
    return EMARCH_NO_MEMORY(error);
}
