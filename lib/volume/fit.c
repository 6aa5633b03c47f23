/* What a patch does at every step. A polynomial's row py has 3, 2 or 1 vectors for py below 4, 8 or 12. */
#include "base/simd.h"
#include "volume/patch.h"

enum { BATCH = 64 };

/* Rank-one terms, in_x[px] in_y[py], that wait to be summed. */
typedef struct {
    size_t count;
    double in_x[BATCH][TERMS];
    const double *in_y[BATCH];
} term_batch;

/* The polynomial in x that is left at one y. */
EMARCH_INLINE void restrict_to_line(const emarch_polynomial *fit, const double *in_y, double *line)
{
    vec4 low = {0}, other_low = {0}, middle = {0}, high = {0};
    for (size_t py = 0; py < 4; py++) {
        low += in_y[py] * vec4_load(fit->of[py]);
        middle += in_y[py] * vec4_load(fit->of[py] + 4);
        high += in_y[py] * vec4_load(fit->of[py] + 8);
        other_low += in_y[py + 4] * vec4_load(fit->of[py + 4]) + in_y[py + 8] * vec4_load(fit->of[py + 8]);
        middle += in_y[py + 4] * vec4_load(fit->of[py + 4] + 4);
    }
    vec4_store(line, low + other_low);
    vec4_store(line + 4, middle);
    vec4_store(line + 8, high);
}

/* Its values at four lattice points from i on. */
EMARCH_INLINE vec4 line_values(const emarch_basis *basis, const double *line, size_t i)
{
    vec4 even = line[0] + line[2] * vec4_load(basis->by_term[2] + i);
    vec4 odd = line[1] * vec4_load(basis->by_term[1] + i) + line[3] * vec4_load(basis->by_term[3] + i);
    for (size_t px = 4; px < TERMS; px += 2) {
        even += line[px] * vec4_load(basis->by_term[px] + i);
        odd += line[px + 1] * vec4_load(basis->by_term[px + 1] + i);
    }
    return even + odd;
}

/* Sums four rows of `vectors` vectors each, in registers. */
EMARCH_INLINE void sum_rows(const term_batch *batch, size_t first_row, size_t vectors, emarch_polynomial *sum)
{
    vec4 total[4][3] = {{{0}}};
    for (size_t k = 0; k < batch->count; k++)
#pragma GCC unroll 4
        for (size_t py = 0; py < 4; py++)
#pragma GCC unroll 3
            for (size_t v = 0; v < vectors; v++)
                total[py][v] += batch->in_y[k][first_row + py] * vec4_load(batch->in_x[k] + 4 * v);
#pragma GCC unroll 4
    for (size_t py = 0; py < 4; py++)
#pragma GCC unroll 3
        for (size_t v = 0; v < vectors; v++) {
            double *to = sum->of[first_row + py] + 4 * v;
            vec4_store(to, vec4_load(to) + total[py][v]);
        }
}

EMARCH_INLINE void flush(term_batch *batch, emarch_polynomial *sum)
{
    sum_rows(batch, 0, 3, sum);
    sum_rows(batch, 4, 2, sum);
    sum_rows(batch, 8, 1, sum);
    batch->count = 0;
}

/* The weighted residuals of the strips, one after another. `fit` may be NULL, for zero. */
EMARCH_INLINE void strip_residuals(const emarch_basis *basis, const emarch_patch *patch, const double *box,
                                   const emarch_polynomial *fit, double *residual)
{
    const double reference = box[patch->reference];
    const float *weight = patch->weight;
    for (const emarch_strip *strip = patch->strip; strip < patch->strip + patch->strip_count; strip++) {
        double line[TERMS];
        if (fit) restrict_to_line(fit, basis->by_line[strip->j], line);
        for (size_t k = 0; k < (size_t)4 * strip->chunks; k += 4, weight += 4, residual += 4) {
            vec4 datum = vec4_load(box + strip->index + k) - reference;
            if (fit) datum -= line_values(basis, line, strip->i + k);
            vec4_store(residual, datum * vec4_widen(weight));
        }
    }
}

EMARCH_INLINE void strip_moments(const emarch_basis *basis, const emarch_patch *patch, const double *residual,
                                 term_batch *batch)
{
    /* The factor is needed next, and is too large to have stayed in cache since the last step. */
    const double *ahead = patch->factor, *end = patch->factor + FACTOR_SIZE - 16;
    for (const emarch_strip *strip = patch->strip; strip < patch->strip + patch->strip_count; strip++) {
        vec4 total[2][3] = {{{0}}};
        for (size_t i = strip->i; i < strip->i + (size_t)4 * strip->chunks; i += 2, residual += 2) {
            __builtin_prefetch(ahead, 0, 2);
            __builtin_prefetch(ahead + 8, 0, 2);
            ahead += ahead < end ? 16 : 0;
#pragma GCC unroll 6
            for (size_t k = 0; k < 6; k++)
                total[k / 3][k % 3] += residual[k / 3] * vec4_load(basis->by_line[i + k / 3] + 4 * (k % 3));
        }
#pragma GCC unroll 3
        for (size_t v = 0; v < 3; v++)
            vec4_store(batch->in_x[batch->count] + 4 * v, total[0][v] + total[1][v]);
        batch->in_y[batch->count++] = basis->by_line[strip->j];
    }
}

EMARCH_INLINE double term_value(const emarch_polynomial *fit, const emarch_wall_term *term)
{
    double line[TERMS];
    restrict_to_line(fit, term->in_y, line);
    vec4 sum = {0};
    for (size_t px = 0; px < TERMS; px += 4)
        sum += vec4_load(line + px) * vec4_load(term->in_x + px);
    return vec4_sum(sum);
}

/* A^T W (data - A fit) */
EMARCH_INLINE void residual_moments(const emarch_basis *basis, const emarch_patch *patch, const double *box,
                                    const double *wall, const emarch_polynomial *fit,
                                    emarch_polynomial *moments)
{
    double residual[WINDOW * TABLE];
    term_batch batch;
    batch.count = 0;
    *moments = (emarch_polynomial){{{0}}};
    strip_residuals(basis, patch, box, fit, residual);
    strip_moments(basis, patch, residual, &batch);
    const emarch_wall_term *term = patch->term;
    for (const emarch_wall_row *row = patch->row; row < patch->row + patch->row_count; row++) {
        double datum = row->scale * wall[row->node] - row->of_constant * box[patch->reference];
        for (size_t k = 0; fit && k < row->terms; k++)
            datum -= term_value(fit, term + k);
        if (batch.count + row->terms > BATCH) flush(&batch, moments);
        for (size_t k = 0; k < row->terms; k++, term++) {
            for (size_t px = 0; px < TERMS; px += 4)
                vec4_store(batch.in_x[batch.count] + px, datum * row->weight * vec4_load(term->in_x + px));
            batch.in_y[batch.count++] = term->in_y;
        }
    }
    flush(&batch, moments);
}

/* out = U U^T in, for the upper triangle U: each column is used twice while it is in cache. */
EMARCH_INLINE void apply_factor(const double *factor, const double *in, double *out)
{
    for (size_t height = 4; height <= PADDED; factor += 4 * height, height += 4) {
        vec4 dot[4] = {{0}};
        for (size_t row = 0; row < height; row += 4)
#pragma GCC unroll 4
            for (size_t c = 0; c < 4; c++)
                dot[c] += vec4_load(factor + 4 * (row + c)) * vec4_load(in + row);
        const double z[4] = {vec4_sum(dot[0]), vec4_sum(dot[1]), vec4_sum(dot[2]), vec4_sum(dot[3])};
        for (size_t row = 0; row < height; row += 4) {
            const double *chunk = factor + 4 * row;
            vec4_store(out + row, vec4_load(out + row) + z[0] * vec4_load(chunk) +
                                      z[1] * vec4_load(chunk + 4) + z[2] * vec4_load(chunk + 8) +
                                      z[3] * vec4_load(chunk + 12));
        }
    }
}

EMARCH_VECTORISED void emarch_patch_fit(const emarch_basis *basis, const emarch_patch *patch,
                                        const double *box, const double *wall, emarch_polynomial *fit)
{
    double coefficient[PADDED] = {0};
    for (int pass = 0; pass < 2; pass++) {
        emarch_polynomial moments;
        residual_moments(basis, patch, box, wall, pass ? fit : NULL, &moments);
        double gradient[PADDED] = {0}, change[PADDED] = {0};
        for (size_t k = 0; k < COEFFICIENTS; k++)
            gradient[k] = moments.of[basis->py[k]][basis->px[k]] -
                          basis->penalty[k] * basis->penalty[k] * coefficient[k];
        apply_factor(patch->factor, gradient, change);
        for (size_t k = 0; k < COEFFICIENTS; k++)
            fit->of[basis->py[k]][basis->px[k]] = coefficient[k] += change[k];
    }
    fit->of[0][0] += box[patch->reference];
}

EMARCH_VECTORISED void emarch_patch_paint(const emarch_basis *basis, const emarch_polynomial *fit,
                                          double offset, size_t count, const emarch_strip *strips,
                                          const double *share, double *box)
{
    for (const emarch_strip *strip = strips; strip < strips + count; strip++) {
        double line[TERMS];
        restrict_to_line(fit, basis->by_line[strip->j], line);
        line[0] -= offset;
        for (size_t k = 0; k < (size_t)4 * strip->chunks; k += 4, share += 4) {
            double *to = box + strip->index + k;
            vec4_store(to, vec4_load(to) + vec4_load(share) * line_values(basis, line, strip->i + k));
        }
    }
}
