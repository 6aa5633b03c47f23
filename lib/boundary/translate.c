#include "boundary/translate.h"

#include "base/simd.h"
#include <stdlib.h>

static size_t width_that_matters(const emarch_matrix *matrix, size_t row, size_t height, double negligible)
{
    size_t width = matrix->width;
    while (width && emarch_largest(height, matrix->entry + (width - 1) * matrix->height + row) <= negligible)
        width--;
    return width;
}

bool emarch_tile(emarch_matrix *matrix, double negligible, emarch_tiles *tiles)
{
    size_t size = 0;
    *tiles = (emarch_tiles){0};
    for (size_t row = 0, height = 0; row < matrix->height; row += height) {
        const size_t left = matrix->height - row;
        height = left == 16 ? 8 : emarch_min(12, left);
        tiles->band[tiles->count].height = (uint16_t)height;
        tiles->band[tiles->count].width = (uint16_t)width_that_matters(matrix, row, height, negligible);
        size += height * tiles->band[tiles->count++].width;
    }
    double *to = tiles->entry = EMARCH_NEW(double, size);
    for (size_t k = 0, row = 0; to && k < tiles->count; row += tiles->band[k++].height)
        for (size_t j = 0; j < tiles->band[k].width; j++, to += tiles->band[k].height)
            memcpy(to, matrix->entry + j * matrix->height + row, tiles->band[k].height * sizeof *to);
    free(matrix->entry);
    matrix->entry = NULL;
    return tiles->entry != NULL;
}

/* A band of `vectors` vec4 rows by four right-hand sides stays in registers. */
EMARCH_INLINE void multiply_band(const double *column, size_t width, size_t row, size_t vectors,
                                 const double *const *in, double *const *out, size_t used)
{
    vec4 sum[4][3] = {{{0}}};
    for (size_t j = 0; j < width; j++, column += 4 * vectors)
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
#pragma GCC unroll 3
            for (size_t v = 0; v < vectors; v++)
                sum[k][v] += in[k][j] * vec4_load(column + 4 * v);
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; k++)
#pragma GCC unroll 3
        for (size_t v = 0; v < vectors; v++)
            if (k < used) vec4_store(out[k] + row + 4 * v, vec4_load(out[k] + row + 4 * v) + sum[k][v]);
}

EMARCH_VECTORISED void emarch_translate(const emarch_tiles *matrix, size_t count, const emarch_pair *pairs,
                                        const emarch_vectors *from, const emarch_vectors *to)
{
    for (size_t first = 0; first < count; first += 4) {
        const size_t used = emarch_min(4, count - first);
        const double *in[4];
        double *out[4];
        for (size_t k = 0; k < 4; k++) {
            const emarch_pair *pair = &pairs[first + (k < used ? k : 0)];
            in[k] = from->value + pair->from * from->stride;
            out[k] = to->value + pair->to * to->stride;
        }
        const double *entry = matrix->entry;
        for (size_t k = 0, row = 0; k < matrix->count; k++) {
            const size_t height = matrix->band[k].height, width = matrix->band[k].width;
            if (width && height == 12) multiply_band(entry, width, row, 3, in, out, used);
            if (width && height == 8) multiply_band(entry, width, row, 2, in, out, used);
            if (width && height == 4) multiply_band(entry, width, row, 1, in, out, used);
            row += height;
            entry += height * width;
        }
    }
}

EMARCH_VECTORISED void emarch_multiply(const emarch_matrix *matrix, const double *in, double *out)
{
    const size_t height = matrix->height;
    size_t j = 0;
    for (; j + 4 <= matrix->width; j += 4) {
        const double *column = matrix->entry + j * height, x[4] = {in[j], in[j + 1], in[j + 2], in[j + 3]};
        for (size_t i = 0; i < height; i += 4)
            vec4_store(out + i, vec4_load(out + i) +
                                    (x[0] * vec4_load(column + i) + x[1] * vec4_load(column + height + i) +
                                     x[2] * vec4_load(column + 2 * height + i) +
                                     x[3] * vec4_load(column + 3 * height + i)));
    }
    for (; j < matrix->width; j++)
        for (size_t i = 0; i < height; i += 4)
            vec4_store(out + i, vec4_load(out + i) + in[j] * vec4_load(matrix->entry + j * height + i));
}
