#include "boundary/translate.h"

#include "base/simd.h"

/* A tile of `vectors` vec4 rows by four right-hand sides stays in registers. */
EMARCH_INLINE void multiply_tile(const emarch_matrix *matrix, size_t row, size_t vectors,
                                 const double *const *in, double *const *out, size_t used)
{
    vec4 sum[4][3] = {{{0}}};
    const double *column = matrix->entry + row;
    for (size_t j = 0; j < matrix->width; j++, column += matrix->height)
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

EMARCH_VECTORISED void emarch_translate(const emarch_matrix *matrix, size_t count, const emarch_pair *pairs,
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
        size_t row = 0;
        for (; row + 12 <= matrix->height && row + 16 != matrix->height; row += 12)
            multiply_tile(matrix, row, 3, in, out, used);
        for (; row + 8 <= matrix->height; row += 8)
            multiply_tile(matrix, row, 2, in, out, used);
        if (row < matrix->height) multiply_tile(matrix, row, 1, in, out, used);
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
