#include "draw/streamlines.h"

#include "draw/sheet.h"

#include <stdlib.h>

static const double stride = 2.5;     /* between a line's points, in pixels */
static const double stillness = 1e-7; /* of the top speed; slower flow may be only error */

typedef struct {
    draw_point at, heading;
    int arc;  /* strides from the line's seed; negative upstream */
    int next; /* in the same cell, or -1 */
} knot;

typedef struct {
    draw_sheet flow[2];
    const unsigned char *domain;
    int width, height, row_bytes;
    bool dark;
    double gap;
    int columns, rows, *cells; /* squares of side `gap`: the latest knot in each, or -1 */
    knot *knots;               /* of each line: the seed, those downstream, and then those upstream */
    int count, capacity;
    int seed; /* the first knot of the line in hand */
} tracer;

static double square_distance(draw_point a, draw_point b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

static draw_point moved(draw_point from, draw_point heading, double length)
{
    return (draw_point){from.x + length * heading.x, from.y + length * heading.y};
}

static bool is_in_fluid(const tracer *t, draw_point at)
{
    return at.x >= 0 && at.x < t->width && at.y >= 0 && at.y < t->height &&
           t->domain[(ptrdiff_t)at.y * t->row_bytes + (ptrdiff_t)at.x] >= 128;
}

/* The flow's direction on the page. False outside the fluid, where it is still, and where a line would run
 * so close along a wall that its arrowheads cross it. */
static bool heading_at(const tracer *t, draw_point at, draw_point *heading)
{
    if (!is_in_fluid(t, at)) return false;
    const double u = draw_sheet_at(&t->flow[0], at), v = -draw_sheet_at(&t->flow[1], at);
    const double speed = sqrt(u * u + v * v);
    if (!(speed > stillness)) return false;
    *heading = (draw_point){u / speed, v / speed};
    const draw_point side = {-heading->y, heading->x};
    return is_in_fluid(t, moved(at, side, t->gap / 5)) && is_in_fluid(t, moved(at, side, -t->gap / 5));
}

static int *cell_of(const tracer *t, draw_point at)
{
    /* A ring of empty cells lies around the box. */
    return &t->cells[((int)(at.y / t->gap) + 1) * t->columns + (int)(at.x / t->gap) + 1];
}

/* A line's own knots do not count if they are close along it; nor, going downstream, do those by the seed,
 * so that a loop can close. */
static bool is_clear(const tracer *t, draw_point at, int arc, double radius)
{
    const int close = (int)(t->gap / stride);
    const int *centre = cell_of(t, at);
    for (int cell = 0; cell < 9; cell++) {
        for (int k = centre[(cell / 3 - 1) * t->columns + cell % 3 - 1]; k >= 0; k = t->knots[k].next) {
            const knot *other = &t->knots[k];
            if (square_distance(at, other->at) >= radius * radius) continue;
            if (k < t->seed || (abs(arc - other->arc) > close && (arc < 0 || other->arc > close)))
                return false;
        }
    }
    return true;
}

static void add_knot(tracer *t, knot fresh)
{
    int *cell = cell_of(t, fresh.at);
    fresh.next = *cell;
    *cell = t->count;
    t->knots[t->count++] = fresh;
}

/* Follows the flow from the seed by the midpoint rule. Returns whether the line closes. */
static bool follow(tracer *t, int sense)
{
    const knot seed = t->knots[t->seed];
    for (knot last = seed; t->count < t->capacity;) {
        draw_point middle;
        if (!heading_at(t, moved(last.at, last.heading, sense * stride / 2), &middle)) break;
        knot next = {.at = moved(last.at, middle, sense * stride), .arc = last.arc + sense};
        if (!heading_at(t, next.at, &next.heading)) break;
        if (next.heading.x * last.heading.x + next.heading.y * last.heading.y < 0.7) break;
        if (next.arc > 4 && square_distance(next.at, seed.at) < 0.5 * stride * stride) return true;
        if (!is_clear(t, next.at, next.arc, t->gap / 2)) break;
        add_knot(t, next);
        last = next;
    }
    return false;
}

static void paint_arrowhead(cairo_t *page, const knot *place, double size)
{
    const draw_point side = {-place->heading.y, place->heading.x};
    const draw_point tail = moved(place->at, place->heading, -size);
    const draw_point corners[] = {moved(place->at, place->heading, size), moved(tail, side, 0.75 * size),
                                  moved(place->at, place->heading, -size / 2),
                                  moved(tail, side, -0.75 * size)};
    for (int k = 0; k < 4; k++)
        cairo_line_to(page, corners[k].x, corners[k].y);
    cairo_fill(page);
}

/* Knot k of the line in hand, counted from its upstream end. */
static const knot *in_order(const tracer *t, int upstream, int k)
{
    return &t->knots[k < upstream ? t->count - 1 - k : t->seed + k - upstream];
}

static void paint_line(cairo_t *page, const tracer *t, bool closed)
{
    const int length = t->count - t->seed, last_arc = t->knots[t->count - 1].arc;
    const int upstream = last_arc < 0 ? -last_arc : 0;
    for (int k = 0; k < length; k++)
        cairo_line_to(page, in_order(t, upstream, k)->at.x, in_order(t, upstream, k)->at.y);
    if (closed) cairo_close_path(page);
    const double width = 0.6 + t->gap / 40;
    if (!t->dark) { /* a shadow keeps a white line visible on yellow */
        draw_set_colour(page, DRAW_INK, 0.2);
        cairo_set_line_width(page, width + 1.6);
        cairo_stroke_preserve(page);
    }
    draw_set_colour(page, t->dark ? DRAW_INK : DRAW_WHITE, t->dark ? 0.55 : 0.85);
    cairo_set_line_width(page, width);
    cairo_stroke(page);
    const int arrows = 1 + (int)(length * stride / (16 * t->gap));
    for (int k = 0; k < arrows; k++)
        paint_arrowhead(page, in_order(t, upstream, (2 * k + 1) * length / (2 * arrows)), 2 + t->gap / 8);
}

static void try_seed(cairo_t *page, tracer *t, draw_point at)
{
    knot seed = {.at = at};
    t->seed = t->count;
    if (t->count == t->capacity || !heading_at(t, at, &seed.heading) || !is_clear(t, at, 0, 0.95 * t->gap))
        return;
    add_knot(t, seed);
    const bool closed = follow(t, 1);
    if (!closed) follow(t, -1);
    if ((t->count - t->seed) * stride >= 2 * t->gap) {
        paint_line(page, t, closed);
        return;
    }
    while (t->count > t->seed) {
        const knot *stub = &t->knots[--t->count];
        *cell_of(t, stub->at) = stub->next;
    }
}

static void paint_lines(cairo_t *page, tracer *t)
{
    /* A lattice of seeds, from the centre on, reaches the parts that no line leads to. */
    const int columns = 2 * t->columns + 1, points = columns * (2 * t->rows + 1);
    int parent = 0;
    for (int k = 0; k < points; k++) {
        const div_t place = div((k + points / 2) % points, columns);
        try_seed(page, t,
                 (draw_point){(place.rem + 0.5) * t->width / columns,
                              (place.quot + 0.5) * t->height / (2 * t->rows + 1)});
        for (; parent < t->count; parent += 3) {
            const knot old = t->knots[parent];
            const draw_point side = {-old.heading.y, old.heading.x};
            try_seed(page, t, moved(old.at, side, t->gap));
            try_seed(page, t, moved(old.at, side, -t->gap));
        }
    }
}

/* Sheets of the velocity on the page, whose axes may differ in scale. The fastest part is about 1. */
static void make_flow(tracer *t, const emarch_picture *picture, const draw_frame *frame)
{
    const double stretch =
        frame->box.height / frame->box.width *
        ((frame->x.range.high - frame->x.range.low) / (frame->y.range.high - frame->y.range.low));
    const draw_range u = draw_layer_extent(picture, DRAW_FLOW_X), v = draw_layer_extent(picture, DRAW_FLOW_Y);
    const double fastest = fmax(fmax(-u.low, u.high), stretch * fmax(-v.low, v.high));
    const draw_range unit = draw_range_of(0, fastest, false);
    t->flow[0] = draw_sheet_make(picture, DRAW_FLOW_X, unit, frame);
    t->flow[1] = draw_sheet_make(picture, DRAW_FLOW_Y, (draw_range){0, unit.high / stretch, false}, frame);
}

bool draw_streamlines(cairo_t *page, const emarch_picture *picture, const draw_frame *frame,
                      cairo_surface_t *domain)
{
    cairo_surface_flush(domain);
    tracer t = {.dark = picture->diverging,
                .domain = cairo_image_surface_get_data(domain),
                .width = cairo_image_surface_get_width(domain),
                .height = cairo_image_surface_get_height(domain),
                .row_bytes = cairo_image_surface_get_stride(domain)};
    if (!t.domain) return false;
    /* Lines come closer in a narrow domain, and among many holes. */
    const double passage = sqrt((double)t.width * t.height / (double)(picture->wall_count + 1));
    t.gap = fmin(fmax(fmin(passage / 4, fmin(t.width, t.height) / 8), 10), 22);
    t.columns = (int)(t.width / t.gap) + 3;
    t.rows = (int)(t.height / t.gap) + 3;
    t.capacity = t.columns * t.rows * (int)(3 * t.gap / stride);
    t.cells = calloc((size_t)t.columns * (size_t)t.rows, sizeof *t.cells);
    t.knots = calloc((size_t)t.capacity, sizeof *t.knots);
    make_flow(&t, picture, frame);

    const bool allocated = t.cells && t.knots && t.flow[0].values && t.flow[1].values;
    if (allocated) {
        for (int k = 0; k < t.columns * t.rows; k++)
            t.cells[k] = -1;
        cairo_set_line_join(page, CAIRO_LINE_JOIN_BEVEL);
        paint_lines(page, &t);
    }
    free(t.cells);
    free(t.knots);
    free(t.flow[0].values);
    free(t.flow[1].values);
    return allocated;
}
