/* A PNG, decoded, for tests that read a drawing as a person would. */
#ifndef TESTS_DRAW_IMAGE_H
#define TESTS_DRAW_IMAGE_H

#include "draw/colours.h"
#include "draw/draw.h"

typedef struct {
    int width, height;
    unsigned char *rgb;
} image;

typedef struct {
    int left, top, right, bottom; /* the last pixels that belong to it */
} image_box;

/* Frees the PNG. A failed drawing, or one that cannot be decoded, ends the test. */
image image_decode(emarch_status status, emarch_png *png);
draw_colour image_pixel(const image *picture, int x, int y);

/* The frame around the data: the first long rule from the top, and the rule down from its left end. */
image_box image_frame(const image *picture);

/* The sum of the channels' differences. */
int colour_distance(draw_colour a, draw_colour b);

#endif
