#include "image.h"

#include "check.h"

#include <png.h>
#include <stdlib.h>

image image_decode(emarch_status status, emarch_png *png)
{
    png_image reader = {.version = PNG_IMAGE_VERSION};
    CU_ASSERT_EQUAL_FATAL(status, EMARCH_OK);
    CU_ASSERT_FATAL(png_image_begin_read_from_memory(&reader, png->bytes, png->size));
    reader.format = PNG_FORMAT_RGB;
    const image decoded = {(int)reader.width, (int)reader.height,
                           malloc((size_t)3 * reader.width * reader.height)};
    CU_ASSERT_FATAL(png_image_finish_read(&reader, NULL, decoded.rgb, 0, NULL));
    emarch_png_free(png);
    return decoded;
}

draw_colour image_pixel(const image *picture, int x, int y)
{
    const unsigned char *pixel = picture->rgb + 3 * ((ptrdiff_t)y * picture->width + x);
    return (draw_colour)(pixel[0] << 16 | pixel[1] << 8 | pixel[2]);
}

static int rule_length(const image *picture, int x, int y, int dx, int dy)
{
    int length = 0;
    for (; x < picture->width && y < picture->height && image_pixel(picture, x, y) == DRAW_RULE;
         x += dx, y += dy)
        length++;
    return length;
}

image_box image_frame(const image *picture)
{
    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++) {
            const int width = rule_length(picture, x, y, 1, 0), height = rule_length(picture, x, y, 0, 1);
            if (width > 50 && height > 50) return (image_box){x, y, x + width - 1, y + height - 1};
        }
    }
    CU_FAIL_FATAL("the drawing has no frame");
    return (image_box){0};
}

int colour_distance(draw_colour a, draw_colour b)
{
    int distance = 0;
    for (int shift = 0; shift <= 16; shift += 8)
        distance += abs((int)(a >> shift & 0xff) - (int)(b >> shift & 0xff));
    return distance;
}
