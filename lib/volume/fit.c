/* What a patch does at every step. Lanes run along x, or over wall nodes. */
#include "base/lanes.h"
#include "volume/patch.h"

enum { BATCH = 12 };

/* Products, in_x[px] in_y[py], that wait to be summed over the batch and the lanes. */
typedef struct {
    size_t count;
    const double *in_x[BATCH];
    vec in_y[BATCH][TERMS];
} product_batch;

EMARCH_INLINE size_t first_of_row(size_t py)
{
    return py * (2 * TERMS + 1 - py) / 2;
}

/* The polynomials in y that are left at a vector of x. */
EMARCH_INLINE void fix_x(const emarch_polynomial *fit, const double *in_x, vec *left)
{
    UNROLLED_FOR (size_t py = 0; py < TERMS; py++)
        left[py] = (vec){0};
    UNROLLED_FOR (size_t px = 0; px < TERMS; px++) {
        const vec x = vec_load(in_x + px * CHUNK);
        UNROLLED_FOR (size_t py = 0; py < TERMS - px; py++)
            left[py] += fit->of[first_of_row(py) + px] * x;
    }
}

EMARCH_INLINE vec fix_y(const vec *left, const double *in_y)
{
    vec even = left[0], odd = in_y[1] * left[1];
    UNROLLED_FOR (size_t py = 2; py < TERMS; py += 2) {
        even += in_y[py] * left[py];
        odd += in_y[py + 1] * left[py + 1];
    }
    return even + odd;
}

/* The rows `first` to before `end`, whose sums fit in the registers. */
EMARCH_INLINE void sum_rows(const product_batch *batch, size_t first, size_t end, vec *sums)
{
    vec total[2 * TERMS];
    const size_t start = first_of_row(first), count = first_of_row(end) - start;
    UNROLLED_FOR (size_t k = 0; k < count; k++)
        total[k] = (vec){0};
    for (size_t k = 0; k < batch->count; k++)
        UNROLLED_FOR (size_t px = 0; px < TERMS - first; px++) {
            const vec x = vec_load(batch->in_x[k] + px * CHUNK);
            UNROLLED_FOR (size_t py = first; py < end; py++)
                if (px + py < TERMS) total[first_of_row(py) - start + px] += x * batch->in_y[k][py];
        }
    UNROLLED_FOR (size_t k = 0; k < count; k++)
        sums[start + k] = total[k];
}

static void flush(product_batch *batch, double *moments)
{
    vec sums[PADDED];
    sums[COEFFICIENTS] = sums[COEFFICIENTS + 1] = (vec){0};
    if (LANES == 8) {
        sum_rows(batch, 0, 2, sums);
        sum_rows(batch, 2, 4, sums);
        sum_rows(batch, 4, 7, sums);
        sum_rows(batch, 7, TERMS, sums);
    } else {
        UNROLLED_FOR (size_t py = 0; py < 6; py++)
            sum_rows(batch, py, py + 1, sums);
        sum_rows(batch, 6, 8, sums);
        sum_rows(batch, 8, TERMS, sums);
    }
    for (size_t k = 0; k < PADDED; k += LANES)
        vec_add_to(moments + k, vec_sums(sums + k));
    batch->count = 0;
}

EMARCH_INLINE vec *next_product(product_batch *batch, const double *in_x, double *moments)
{
    if (batch->count == BATCH) flush(batch, moments);
    batch->in_x[batch->count] = in_x;
    return batch->in_y[batch->count++];
}

EMARCH_INLINE void strip_moments(const emarch_patch *patch, emarch_strip strip, size_t lane,
                                 const float *weight, const double *box, const emarch_polynomial *fit,
                                 vec *sums)
{
    const double reference = box[patch->reference], *data = box + strip.index + lane;
    vec residual[MOST_ROWS], each[TERMS];
    if (fit) fix_x(fit, patch->in_x[strip.chunk][0] + lane, each);
    for (size_t j = 0; j < strip.rows; j++) {
        residual[j] = vec_load(data + j * patch->line) - reference;
        if (fit) residual[j] -= fix_y(each, patch->in_y[strip.j + j]);
    }
    UNROLLED_FOR (size_t py = 0; py < TERMS; py++)
        each[py] = (vec){0};
    for (size_t j = 0; j < strip.rows; j++) {
        const vec weighted = residual[j] * vec_widen(weight + j * CHUNK);
        UNROLLED_FOR (size_t py = 0; py < TERMS; py++)
            each[py] += patch->in_y[strip.j + j][py] * weighted;
    }
    UNROLLED_FOR (size_t py = 0; py < TERMS; py++)
        sums[py] = each[py];
}

EMARCH_INLINE vec wall_residual(const emarch_patch *patch, size_t chunk, size_t lane, double reference,
                                const double *wall, const emarch_polynomial *fit)
{
    const emarch_wall_rows *rows = &patch->wall[chunk];
    vec residual;
    UNROLLED_FOR (size_t l = 0; l < LANES; l++)
        residual[l] = wall[rows->node[lane + l]];
    residual = residual * vec_load(rows->scale + lane) - reference * vec_load(rows->of_constant + lane);
    for (size_t k = 0; fit && k < patch->terms_each; k++) {
        const emarch_wall_term *term = &patch->term[chunk * patch->terms_each + k];
        vec left[TERMS], sum[2] = {{0}};
        fix_x(fit, term->in_x[0] + lane, left);
        UNROLLED_FOR (size_t py = 0; py < TERMS; py++)
            sum[py % 2] += left[py] * vec_load(term->in_y[py] + lane);
        residual -= sum[0] + sum[1];
    }
    return residual * vec_load(rows->weight + lane);
}

/* moments += A^T W (data - A fit). `fit` may be NULL, for zero. */
EMARCH_INLINE void add_moments(const emarch_patch *patch, const double *box, const double *wall,
                               const emarch_polynomial *fit, double *moments)
{
    product_batch batch;
    batch.count = 0;
    for (size_t lane = 0; lane < CHUNK; lane += LANES) {
        const float *weight = patch->weight[0] + lane;
        for (size_t s = 0; s < patch->strip_count; weight += CHUNK * patch->strip[s++].rows) {
            const emarch_strip strip = patch->strip[s];
            strip_moments(patch, strip, lane, weight, box, fit,
                          next_product(&batch, patch->in_x[strip.chunk][0] + lane, moments));
        }
        for (size_t chunk = 0; chunk < patch->wall_chunks; chunk++) {
            const vec residual = wall_residual(patch, chunk, lane, box[patch->reference], wall, fit);
            for (size_t k = 0; k < patch->terms_each; k++) {
                const emarch_wall_term *term = &patch->term[chunk * patch->terms_each + k];
                vec *in_y = next_product(&batch, term->in_x[0] + lane, moments);
                UNROLLED_FOR (size_t py = 0; py < TERMS; py++)
                    in_y[py] = residual * vec_load(term->in_y[py] + lane);
            }
        }
    }
    flush(&batch, moments);
}

/* Twice for each vector of a factor's rows, this covers a whole factor. */
EMARCH_INLINE const double *fetch_some(const double *later)
{
    if (!later) return NULL;
    emarch_prefetch(later, sizeof(vec[CHUNK / 2]));
    return later + LANES * CHUNK / 2;
}

/* out += U U^T in, for the upper triangle U: each column is used twice while it is in cache. */
static void apply_factor(const double *factor, const double *later, const double *in, double *out)
{
    for (size_t height = CHUNK; height <= PADDED; factor += CHUNK * height, height += CHUNK) {
        vec dot[CHUNK] = {{0}};
        for (size_t row = 0; row < height; row += LANES) {
            const double *block = factor + row / CHUNK * CHUNK * CHUNK + row % CHUNK;
            later = fetch_some(later);
            UNROLLED_FOR (size_t c = 0; c < CHUNK; c++)
                dot[c] += vec_load(block + c * CHUNK) * vec_load(in + row);
        }
        double z[CHUNK];
        UNROLLED_FOR (size_t c = 0; c < CHUNK; c += LANES)
            vec_store(z + c, vec_sums(dot + c));
        for (size_t row = 0; row < height; row += LANES) {
            const double *block = factor + row / CHUNK * CHUNK * CHUNK + row % CHUNK;
            later = fetch_some(later);
            vec sum = z[0] * vec_load(block);
            UNROLLED_FOR (size_t c = 1; c < CHUNK; c++)
                sum += z[c] * vec_load(block + c * CHUNK);
            vec_add_to(out + row, sum);
        }
    }
}

void EMARCH_FOR_LANES(emarch_patch_fit)(const emarch_patch *patch, const emarch_patch *next, int passes,
                                        const double *box, const double *wall, emarch_polynomial *fit)
{
    _Alignas(vec) double moments[PADDED] = {0};
    *fit = (emarch_polynomial){{0}};
    add_moments(patch, box, wall, NULL, moments);
    apply_factor(patch->factor, next ? next->factor : NULL, moments, fit->of);
    for (int pass = 1; pass < passes; pass++) {
        for (size_t k = 0; k < PADDED; k++)
            moments[k] = -patch->penalty[k] * fit->of[k];
        add_moments(patch, box, wall, fit, moments);
        apply_factor(patch->factor, NULL, moments, fit->of);
    }
    fit->of[0] += box[patch->reference];
}

void EMARCH_FOR_LANES(emarch_patch_paint)(const emarch_patch *patch, const emarch_polynomial *fit,
                                          double offset, emarch_strip strip, const double *share, size_t line,
                                          double *to)
{
    for (size_t lane = 0; lane < CHUNK; lane += LANES) {
        vec left[TERMS];
        fix_x(fit, patch->in_x[strip.chunk][0] + lane, left);
        left[0] -= offset;
        for (size_t j = 0; j < strip.rows; j++)
            vec_add_to(to + j * line + lane,
                       vec_load(share + j * CHUNK + lane) * fix_y(left, patch->in_y[strip.j + j]));
    }
}
