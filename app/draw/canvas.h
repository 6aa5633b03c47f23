/* The page that pictures and plots are drawn on, and its text. Lengths are in pixels, and y points down. */
#ifndef EMARCH_DRAW_CANVAS_H
#define EMARCH_DRAW_CANVAS_H

#include "draw/colours.h"
#include "draw/draw.h"

#include <cairo.h>

enum { DRAW_TEXT_BYTES = 256, DRAW_MARGIN = 24, DRAW_HEADER = 64 };
enum { DRAW_SMALL_FONT = 16, DRAW_LABEL_FONT = 18, DRAW_TITLE_FONT = 22 };

typedef struct {
    double x, y;
} draw_point;

typedef struct {
    double left, top, width, height;
} draw_box;

/* Neither returns NULL: cairo remembers a failure, and draw_finish reports it. */
cairo_t *draw_begin(double width, double height); /* a white page */
cairo_t *draw_ruler(void);                        /* for measuring text before the page's size is known */

/* Encodes the page, and destroys it. */
emarch_status draw_finish(cairo_t *page, emarch_png *png, emarch_error *error);

void draw_set_colour(cairo_t *page, draw_colour colour, double opacity);

typedef struct {
    double size;
    double align; /* the part of the text that lies before its position: 0, 0.5 or 1 */
    double angle; /* clockwise */
    double room;  /* longer text is cut; 0 means no limit */
    bool faint, halo;
} draw_font;

/* `at` is on the text's middle line. */
void draw_text(cairo_t *page, const char *text, draw_point at, draw_font font);
double draw_text_width(cairo_t *page, const char *text, draw_font font);

/* Above the box: the title on the left, and a note on the right. */
void draw_header(cairo_t *page, const char *title, const char *note, draw_box box);

/* Copies as much of `text` as fits, as one line of valid UTF-8. */
void draw_clean_text(const char *text, char clean[DRAW_TEXT_BYTES]);

#endif
