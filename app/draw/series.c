#include "draw/series.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool draw_series_point(const emarch_plot *plot, const emarch_series *series, size_t k, draw_point *point)
{
    const size_t index = k * (series->stride ? series->stride : 1);
    *point = (draw_point){series->x[index], series->y[index]};
    return isfinite(point->x) && isfinite(point->y) && (!plot->x.log || point->x > 0) &&
           (!plot->y.log || point->y > 0);
}

static size_t place_of(const emarch_plot *plot, size_t series)
{
    return plot->series[series].colour ? plot->series[series].colour - 1 : series;
}

draw_look draw_look_of(const emarch_plot *plot, size_t series)
{
    size_t last = 0;
    for (size_t s = 0; s < plot->series_count; s++)
        if (place_of(plot, s) > last) last = place_of(plot, s);
    const size_t place = place_of(plot, series);
    return (draw_look){draw_series_colour(place, last + 1), place, plot->series[series].line};
}

void draw_marker(cairo_t *page, draw_look look, draw_point at, bool hollow)
{
    /* Regular polygons that look equally large. */
    static const struct {
        int corners;
        double radius, turn;
    } shapes[] = {{16, 4.5, 0}, {4, 5.6, 0.5}, {3, 6, 0}, {4, 5.6, 0}, {3, 6, 0.5}};
    const size_t shape = look.shape % (sizeof shapes / sizeof shapes[0]);
    for (int k = 0; k < shapes[shape].corners; k++) {
        const double angle = 2 * M_PI * (k + shapes[shape].turn) / shapes[shape].corners;
        cairo_line_to(page, at.x + shapes[shape].radius * sin(angle),
                      at.y - shapes[shape].radius * cos(angle));
    }
    cairo_close_path(page);
    draw_set_colour(page, hollow ? DRAW_WHITE : look.colour, 1);
    cairo_fill_preserve(page);
    draw_set_colour(page, look.colour, 1);
    cairo_set_dash(page, NULL, 0, 0);
    cairo_set_line_width(page, 1.6);
    cairo_stroke(page);
}

void draw_set_line(cairo_t *page, draw_look look, double length)
{
    static const double dashes[] = {7, 7};
    draw_set_colour(page, look.colour, 1);
    cairo_set_line_width(page, 2);
    cairo_set_line_cap(page, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(page, CAIRO_LINE_JOIN_ROUND);
    cairo_set_dash(page, dashes, look.line == EMARCH_LINE_DASHED ? 2 : 0, length);
}

/* Draws a line of any length in a bounded time. Of the points that follow each other in one column of
 * pixels, only the first, highest, lowest and last can be seen. */
typedef struct {
    cairo_t *page;
    draw_look look;
    bool down;
    draw_point first, top, bottom, last; /* in the column in hand */
    draw_point drawn;                    /* the end of the path */
    double length;
    int segments;
} pen;

static void extend_path(pen *p, draw_point to)
{
    if (to.x == p->drawn.x && to.y == p->drawn.y) return;
    cairo_line_to(p->page, to.x, to.y);
    p->length += hypot(to.x - p->drawn.x, to.y - p->drawn.y);
    p->drawn = to;
    /* cairo slows down sharply on a long path that crosses itself. */
    if (++p->segments % 32 != 0) return;
    cairo_stroke(p->page);
    draw_set_line(p->page, p->look, p->length);
    cairo_move_to(p->page, to.x, to.y);
}

static void finish_column(pen *p)
{
    const bool top_first = p->top.x <= p->bottom.x;
    extend_path(p, p->first);
    extend_path(p, top_first ? p->top : p->bottom);
    extend_path(p, top_first ? p->bottom : p->top);
    extend_path(p, p->last);
}

static void lift(pen *p)
{
    if (!p->down) return;
    finish_column(p);
    if (p->length == 0) {
        cairo_new_path(p->page);
        cairo_arc(p->page, p->drawn.x, p->drawn.y, 3, 0, 2 * M_PI);
        cairo_fill(p->page);
    }
    cairo_stroke(p->page);
    p->down = false;
}

static void visit(pen *p, draw_point at)
{
    if (p->down && floor(at.x) == floor(p->first.x)) {
        if (at.y < p->top.y) p->top = at;
        if (at.y > p->bottom.y) p->bottom = at;
        p->last = at;
        return;
    }
    if (p->down) {
        finish_column(p);
    } else {
        *p = (pen){.page = p->page, .look = p->look, .down = true, .drawn = at};
        draw_set_line(p->page, p->look, 0);
        cairo_move_to(p->page, at.x, at.y);
    }
    p->first = p->top = p->bottom = p->last = at;
}

/* A line that keeps turning back gains nothing from columns. Returns how many points to advance by. */
static size_t line_stride(const emarch_plot *plot, const emarch_series *series)
{
    enum { MOST_POINTS = 10000, MOST_TURNS = 100 };
    size_t turns = 0;
    double last = NAN, last_move = 0;
    for (size_t k = 0; k < series->count; k++) {
        draw_point point;
        if (!draw_series_point(plot, series, k, &point) || point.x == last) continue;
        turns += (point.x - last < 0) != (last_move < 0);
        last_move = point.x - last;
        last = point.x;
    }
    return turns > MOST_TURNS ? series->count / MOST_POINTS + 1 : 1;
}

static void paint_line(pen p, const emarch_plot *plot, const emarch_series *series, const draw_frame *frame)
{
    const size_t stride = line_stride(plot, series);
    bool broken = false;
    for (size_t k = 0; k < series->count; k += stride) {
        draw_point point;
        if (!draw_series_point(plot, series, k, &point)) {
            broken = true;
            continue;
        }
        const draw_point at = draw_frame_point(frame, point.x, point.y);
        if (broken && floor(at.x) != floor(p.first.x)) lift(&p); /* a gap within a column cannot be seen */
        broken = false;
        visit(&p, at);
    }
    lift(&p);
}

bool draw_series(cairo_t *page, const emarch_plot *plot, const draw_frame *frame)
{
    /* One marker in each small square hides the others there. */
    enum { SQUARE = 4 };
    const draw_box box = frame->box;
    const size_t columns = (size_t)box.width / SQUARE + 1, rows = (size_t)box.height / SQUARE + 1;
    bool *marked = malloc(rows * columns * sizeof *marked);
    if (!marked) return false;
    cairo_save(page);
    for (size_t s = 0; s < plot->series_count; s++) {
        const emarch_series *series = &plot->series[s];
        const draw_look look = draw_look_of(plot, s);
        if (look.line != EMARCH_LINE_NONE) paint_line((pen){.page = page, .look = look}, plot, series, frame);
        memset(marked, 0, rows * columns * sizeof *marked);
        for (size_t k = 0; series->markers && k < series->count; k++) {
            draw_point point;
            if (!draw_series_point(plot, series, k, &point)) continue;
            const draw_point at = draw_frame_point(frame, point.x, point.y);
            const double x = at.x - box.left, y = at.y - box.top;
            if (x < 0 || x > box.width || y < 0 || y > box.height) continue;
            bool *square = &marked[(size_t)y / SQUARE * columns + (size_t)x / SQUARE];
            if (!*square) draw_marker(page, look, at, draw_is_hollow(series, k));
            *square = true;
        }
    }
    cairo_restore(page);
    free(marked);
    return true;
}
