/* The products of stored matrices with vectors, in which the boundary solve and the fast sum spend a step. */
#include "base/lanes.h"
#include "boundary/near_field.h"

enum { WIDEST = LANES == 8 ? 8 : 4 }; /* right-hand sides at a time */

/* Rows of `vectors` vectors, by `sides` right-hand sides, stay in registers. */
EMARCH_INLINE void multiply_rows(const double *column, size_t height, size_t width, size_t row,
                                 size_t vectors, size_t sides, const double *const *in, double *const *out)
{
    vec sum[WIDEST][2] = {{{0}}};
    for (size_t j = 0; j < width; j++, column += height)
        UNROLLED_FOR (size_t k = 0; k < sides; k++)
            UNROLLED_FOR (size_t v = 0; v < vectors; v++)
                sum[k][v] += in[k][j] * vec_load(column + v * LANES);
    UNROLLED_FOR (size_t k = 0; k < sides; k++)
        UNROLLED_FOR (size_t v = 0; v < vectors; v++)
            vec_add_to(out[k] + row + v * LANES, sum[k][v]);
}

EMARCH_INLINE void translate_some(const emarch_tiles *matrix, size_t sides, const emarch_pair *pairs,
                                  const emarch_vectors *from, const emarch_vectors *to)
{
    const double *in[WIDEST], *entry = matrix->entry;
    double *out[WIDEST];
    UNROLLED_FOR (size_t k = 0; k < sides; k++) {
        in[k] = from->value + pairs[k].from * from->stride;
        out[k] = to->value + pairs[k].to * to->stride;
    }
    for (size_t k = 0, row = 0; k < matrix->count; k++) {
        const size_t height = matrix->band[k].height, width = matrix->band[k].width;
        if (width && height == LANES) multiply_rows(entry, height, width, row, 1, sides, in, out);
        for (size_t i = 0; width && i + 2 * LANES <= height; i += 2 * LANES)
            multiply_rows(entry + i, height, width, row + i, 2, sides, in, out);
        row += height;
        entry += height * width;
    }
}

void EMARCH_FOR_LANES(emarch_translate)(const emarch_tiles *matrix, size_t count, const emarch_pair *pairs,
                                        const emarch_vectors *from, const emarch_vectors *to)
{
    for (; count >= WIDEST; count -= WIDEST, pairs += WIDEST)
        translate_some(matrix, WIDEST, pairs, from, to);
    if (WIDEST > 4 && count >= 4) translate_some(matrix, 4, pairs, from, to);
    pairs += count & 4U;
    if (count % 4 == 3) translate_some(matrix, 3, pairs, from, to);
    if (count % 4 == 2) translate_some(matrix, 2, pairs, from, to);
    if (count % 4 == 1) translate_some(matrix, 1, pairs, from, to);
}

EMARCH_INLINE void add_columns(const double *column, size_t height, size_t count, const double *in,
                               double *out)
{
    double x[4];
    UNROLLED_FOR (size_t k = 0; k < count; k++)
        x[k] = in[k];
    for (size_t i = 0; i < height; i += LANES) {
        if (i % CHUNK == 0) emarch_prefetch(column + 8 * height + i * count, count * CACHE_LINE);
        vec sum = x[0] * vec_load(column + i);
        UNROLLED_FOR (size_t k = 1; k < count; k++)
            sum += x[k] * vec_load(column + k * height + i);
        vec_add_to(out + i, sum);
    }
}

void EMARCH_FOR_LANES(emarch_multiply)(const emarch_matrix *matrix, const double *in, double *out)
{
    const size_t height = matrix->height, width = matrix->width;
    size_t j = 0;
    for (; j + 4 <= width; j += 4)
        add_columns(matrix->entry + j * height, height, 4, in + j, out);
    for (; j < width; j++)
        add_columns(matrix->entry + j * height, height, 1, in + j, out);
}

EMARCH_INLINE void apply_lines(const emarch_near_field *near, size_t rows, bool is_packed,
                               const double *density, size_t stride, double *values)
{
    const emarch_near_line *line = near->lines.items, *end = line + near->lines.count;
    const emarch_near_run *run = near->runs.items;
    const int32_t *packed = near->weights.items;
    const double *plain = near->weights.items;
    for (size_t at = 0; line < end; line++) {
        vec sum[2] = {{0}};
        for (const emarch_near_run *last = run + line->runs; run < last; run++)
            for (size_t c = 0; c < run->chunks; c++, at += rows * CHUNK) {
                emarch_prefetch((is_packed ? (const char *)(packed + at) : (const char *)(plain + at)) +
                                    PREFETCH_AHEAD,
                                rows * CHUNK * (is_packed ? sizeof *packed : sizeof *plain));
                UNROLLED_FOR (size_t l = 0; l < CHUNK; l += LANES)
                    UNROLLED_FOR (size_t row = 0; row < rows; row++)
                        sum[row] += vec_load(density + run->first + c * CHUNK + l) *
                                    (is_packed ? vec_unpack(packed + at + row * CHUNK + l)
                                               : vec_load(plain + at + row * CHUNK + l));
            }
        UNROLLED_FOR (size_t row = 0; row < rows; row++)
            values[row * stride + line->slot] += line->unit * vec_sum(sum[row]);
    }
}

void EMARCH_FOR_LANES(emarch_near_field_apply)(const emarch_near_field *near, const double *density,
                                               size_t stride, double *values)
{
    if (near->rows == 1 && near->is_packed) apply_lines(near, 1, true, density, stride, values);
    if (near->rows == 1 && !near->is_packed) apply_lines(near, 1, false, density, stride, values);
    if (near->rows == 2 && near->is_packed) apply_lines(near, 2, true, density, stride, values);
    if (near->rows == 2 && !near->is_packed) apply_lines(near, 2, false, density, stride, values);
}
