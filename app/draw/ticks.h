/* Round numbers along an axis, and how they are written. */
#ifndef EMARCH_DRAW_TICKS_H
#define EMARCH_DRAW_TICKS_H

#include <stdbool.h>
#include <stddef.h>

enum { DRAW_MAX_TICKS = 128, DRAW_NUMBER_BYTES = 48 };

/* Numbers are held within this, so that their differences are finite. */
#define DRAW_LARGEST 1e300

typedef struct {
    double low, high; /* low < high */
    bool log;
} draw_range;

typedef struct {
    double value;
    char text[DRAW_NUMBER_BYTES]; /* empty for a minor tick */
} draw_tick;

/* A tick's text shows (value - offset) / 10^exponent. */
typedef struct {
    size_t count;
    draw_tick tick[DRAW_MAX_TICKS];
    double offset;
    int exponent;
} draw_ticks;

/* The range of data from `low` to `high`. It is widened if they differ only by round-off, or are in the
 * wrong order because there are no data. */
draw_range draw_range_of(double low, double high, bool log);

/* 0 at the range's low end, and 1 at its high end. */
double draw_fraction(draw_range range, double value);

/* The least of 1, 2 or 5 times a power of ten that is not under `length`. */
double draw_round_step(double length);

/* Chooses ticks with about `most` gaps between their texts, or fewer; `most` is from 2 to 12. */
void draw_choose_ticks(draw_range range, double most, draw_ticks *ticks);

/* Writes at most `digits` significant digits, as in 0.25 or −1.5×10⁻⁷. */
void draw_format_number(double value, int digits, char text[DRAW_NUMBER_BYTES]);

/* Writes seven digits, or more where a late start needs them, as in 1000000.01. */
void draw_format_time(double time, char text[DRAW_NUMBER_BYTES]);

#endif
