/* From a page to PNG bytes, and from those to a file. */
#include "draw/canvas.h"

#include <errno.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static void give_up(png_structp writer, png_const_charp message)
{
    (void)message;
    png_longjmp(writer, 1);
}

/* cairo's own writer tries every filter at a high compression level, which costs more than the drawing. */
static bool write_rows(png_structp writer, png_infop info, cairo_surface_t *surface, FILE *stream)
{
    if (setjmp(png_jmpbuf(writer))) return false;
    const int height = cairo_image_surface_get_height(surface);
    const ptrdiff_t stride = cairo_image_surface_get_stride(surface);
    png_init_io(writer, stream);
    png_set_IHDR(writer, info, (png_uint_32)cairo_image_surface_get_width(surface), (png_uint_32)height, 8,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE, PNG_FILTER_TYPE_BASE);
    png_set_filter(writer, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_level(writer, Z_BEST_SPEED);
    png_write_info(writer, info);
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    png_set_filler(writer, 0, PNG_FILLER_AFTER);
    png_set_bgr(writer);
#else
    png_set_filler(writer, 0, PNG_FILLER_BEFORE);
#endif
    for (int row = 0; row < height; row++)
        png_write_row(writer, cairo_image_surface_get_data(surface) + row * stride);
    png_write_end(writer, info);
    return true;
}

static emarch_status encode(cairo_surface_t *surface, emarch_png *png, emarch_error *error)
{
    char *bytes = NULL;
    FILE *stream = open_memstream(&bytes, &png->size);
    if (!stream) return EMARCH_NO_MEMORY(error);
    cairo_surface_flush(surface);
    png_structp writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, give_up, NULL);
    png_infop info = png_create_info_struct(writer);
    const bool written = info && write_rows(writer, info, surface, stream);
    png_destroy_write_struct(&writer, &info);
    const bool closed = fclose(stream) == 0;
    png->bytes = (unsigned char *)bytes;
    if (written && closed && bytes) return EMARCH_OK;
    emarch_png_free(png);
    return EMARCH_NO_MEMORY(error);
}

emarch_status draw_finish(cairo_t *page, emarch_png *png, emarch_error *error)
{
    const cairo_status_t drawn = cairo_status(page);
    emarch_status status = EMARCH_FAILED;
    if (drawn == CAIRO_STATUS_SUCCESS)
        status = encode(cairo_get_target(page), png, error);
    else
        emarch_describe(error, "cannot draw a picture: %s", cairo_status_to_string(drawn));
    cairo_destroy(page);
    return status;
}

emarch_status emarch_png_write(const emarch_png *png, const char *path, emarch_error *error)
{
    FILE *file = fopen(path, "wb");
    if (file) {
        const bool written = fwrite(png->bytes, 1, png->size, file) == png->size;
        if (fclose(file) == 0 && written) return EMARCH_OK;
    }
    return EMARCH_FAIL(error, EMARCH_FAILED, "cannot write %s: %s", path, strerror(errno));
}

void emarch_png_free(emarch_png *png)
{
    free(png->bytes);
    *png = (emarch_png){0};
}
