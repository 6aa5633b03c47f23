#include "draw/legend.h"

#include "draw/series.h"

#include <math.h>
#include <stdio.h>

enum { ROW_HEIGHT = 24, SAMPLE_WIDTH = 36, GAP = 10, MOST_COLUMNS = 4 };

static const draw_font font = {.size = DRAW_SMALL_FONT, .room = 320};

static bool has_hollow_markers(const emarch_plot *plot)
{
    for (size_t s = 0; s < plot->series_count; s++) {
        const emarch_series *series = &plot->series[s];
        draw_point point;
        for (size_t k = 0; series->markers && k < series->count; k++)
            if (draw_is_hollow(series, k) && draw_series_point(plot, series, k, &point)) return true;
    }
    return false;
}

/* The series with a place of their own. If there are more, the last place counts them. */
static size_t listed(const draw_legend *legend)
{
    const size_t places = MOST_COLUMNS * legend->rows - legend->explains_hollow;
    return legend->entries <= places ? legend->entries : places - 1;
}

static void count_the_rest(const draw_legend *legend, char text[DRAW_TEXT_BYTES])
{
    (void)snprintf(text, DRAW_TEXT_BYTES, "and %zu more", legend->entries - listed(legend));
}

draw_legend draw_legend_plan(const emarch_plot *plot, double height)
{
    draw_legend legend = {.rows = (size_t)(height / ROW_HEIGHT),
                          .explains_hollow = plot->hollow_name && has_hollow_markers(plot)};
    cairo_t *ruler = draw_ruler();
    double widest = legend.explains_hollow ? draw_text_width(ruler, plot->hollow_name, font) : 0;
    for (size_t s = 0; s < plot->series_count; s++)
        if (plot->series[s].name && legend.entries++ < MOST_COLUMNS * legend.rows)
            widest = fmax(widest, draw_text_width(ruler, plot->series[s].name, font));
    size_t places = listed(&legend) + legend.explains_hollow;
    if (listed(&legend) < legend.entries) {
        char rest[DRAW_TEXT_BYTES];
        count_the_rest(&legend, rest);
        widest = fmax(widest, draw_text_width(ruler, rest, font) - SAMPLE_WIDTH);
        places++;
    }
    cairo_destroy(ruler);
    legend.column_width = SAMPLE_WIDTH + GAP + ceil(widest) + 2 * GAP;
    legend.width = legend.column_width * ceil((double)places / (double)legend.rows);
    return legend;
}

static draw_point start_of(const draw_legend *legend, draw_point corner, size_t place)
{
    const size_t column = place / legend->rows, row = place % legend->rows;
    return (draw_point){corner.x + (double)column * legend->column_width,
                        corner.y + ((double)row + 0.5) * ROW_HEIGHT};
}

static void paint_entry(cairo_t *page, draw_point at, const emarch_series *series, draw_look look,
                        bool hollow)
{
    cairo_save(page);
    if (series->line != EMARCH_LINE_NONE) {
        draw_set_line(page, look, 0);
        cairo_move_to(page, at.x, at.y);
        cairo_rel_line_to(page, SAMPLE_WIDTH, 0);
        cairo_stroke(page);
    }
    if (series->markers) draw_marker(page, look, (draw_point){at.x + SAMPLE_WIDTH / 2.0, at.y}, hollow);
    cairo_restore(page);
    draw_text(page, series->name, (draw_point){at.x + SAMPLE_WIDTH + GAP, at.y}, font);
}

void draw_legend_paint(cairo_t *page, const emarch_plot *plot, const draw_legend *legend, draw_point corner)
{
    size_t place = 0;
    for (size_t s = 0; s < plot->series_count && place < listed(legend); s++)
        if (plot->series[s].name)
            paint_entry(page, start_of(legend, corner, place++), &plot->series[s], draw_look_of(plot, s),
                        false);
    if (place < legend->entries) {
        char rest[DRAW_TEXT_BYTES];
        count_the_rest(legend, rest);
        draw_text(page, rest, start_of(legend, corner, place++), font);
    }
    if (legend->explains_hollow) {
        const emarch_series key = {.name = plot->hollow_name, .line = EMARCH_LINE_NONE, .markers = true};
        paint_entry(page, start_of(legend, corner, place), &key, (draw_look){.colour = DRAW_FAINT_INK}, true);
    }
}
