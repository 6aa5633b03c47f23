/* Colours, as 0xRRGGBB, and colour maps. */
#ifndef EMARCH_DRAW_COLOURS_H
#define EMARCH_DRAW_COLOURS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t draw_colour;

enum {
    DRAW_WHITE = 0xffffff,
    DRAW_INK = 0x1c2026,
    DRAW_FAINT_INK = 0x565e69,
    DRAW_RULE = 0x9aa1aa,
    DRAW_GRID = 0xe6e8ec,
    DRAW_SOLID = 0xcfd3d9 /* fills the holes */
};

/* Red, green or blue, as channel 0, 1 or 2; from 0 to 1. */
static inline double draw_channel(draw_colour colour, int channel)
{
    return (colour >> (16 - 8 * channel) & 0xff) / 255.0;
}

/* `level` runs from 0 to 1. */
draw_colour draw_map_colour(bool diverging, double level);

/* The colour of the series at `place`, from 0, among `count`. */
draw_colour draw_series_colour(size_t place, size_t count);

/* The Catmull-Rom weights of four values a unit apart, at `t` past the second. */
static inline void draw_cubic_weights(double t, double weights[4])
{
    weights[0] = t * (t * (2 - t) - 1) / 2;
    weights[1] = (t * t * (3 * t - 5) + 2) / 2;
    weights[2] = t * (t * (4 - 3 * t) + 1) / 2;
    weights[3] = t * t * (t - 1) / 2;
}

#endif
