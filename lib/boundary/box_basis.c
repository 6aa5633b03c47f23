#include "boundary/box_basis.h"

#include "base/simd.h"
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool same_reading(const emarch_sample *a, const emarch_sample *b)
{
    return a->quantity == b->quantity && a->target.point[0] == b->target.point[0] &&
           a->target.point[1] == b->target.point[1] && a->target.node == b->target.node;
}

static bool sample_matrix(const emarch_layer *layer, size_t count, const emarch_sample *sample,
                          const double shift[2], const emarch_columns *columns, emarch_matrix *matrix)
{
    const size_t dim = layer->dim;
    matrix->height = emarch_round_up(count, CHUNK);
    matrix->width = columns->count * (columns->component ? 1 : dim);
    matrix->entry = EMARCH_NEW(double, matrix->height * matrix->width);
    double *values = EMARCH_NEW(double, dim *dim * columns->count);
    const bool allocated = matrix->entry && values;
    for (size_t i = 0; allocated && i < count; i++) {
        if (i == 0 || !same_reading(&sample[i - 1], &sample[i])) {
            ksplit_target target = sample[i].target;
            target.point[0] += shift[0];
            target.point[1] += shift[1];
            emarch_plain_values(layer, sample[i].quantity, &target, columns->source, NULL, columns->count,
                                values);
        }
        const double *row = values + sample[i].row * columns->count * dim;
        for (size_t j = 0; j < matrix->width; j++)
            matrix->entry[j * matrix->height + i] =
                sample[i].scale * row[columns->component ? j * dim + columns->component[j] : j];
    }
    free(values);
    if (allocated) return true;
    free(matrix->entry);
    matrix->entry = NULL;
    return false;
}

void emarch_take_coefficients(const emarch_box_basis *outgoing, emarch_matrix *matrix)
{
    const int rank = (int)outgoing->rank, height = (int)matrix->height;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasUnit, height, rank, 1,
                outgoing->factors, rank, matrix->entry, height);
}

void emarch_give_coefficients(const emarch_box_basis *incoming, emarch_matrix *matrix)
{
    const int rank = (int)incoming->rank;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, rank, (int)matrix->width, 1,
                incoming->factors, rank, matrix->entry, (int)matrix->height);
}

bool emarch_gather_matrix(const emarch_layer *layer, const emarch_box_basis *outgoing, const double shift[2],
                          const emarch_columns *columns, emarch_matrix *matrix)
{
    if (!sample_matrix(layer, outgoing->rank, outgoing->sample, shift, columns, matrix)) return false;
    emarch_give_coefficients(outgoing, matrix);
    for (size_t k = 0; k < outgoing->rank; k++)
        cblas_dscal((int)matrix->width, 1 / outgoing->factors[k * (outgoing->rank + 1)], matrix->entry + k,
                    (int)matrix->height);
    return true;
}

bool emarch_across_matrix(const emarch_layer *layer, const emarch_box_basis *outgoing,
                          const emarch_box_basis *incoming, const double shift[2], emarch_matrix *matrix)
{
    if (!sample_matrix(layer, incoming->rank, incoming->sample, shift, &outgoing->columns, matrix))
        return false;
    emarch_take_coefficients(outgoing, matrix);
    emarch_give_coefficients(incoming, matrix);
    return true;
}

bool emarch_spread_matrix(const emarch_layer *layer, const emarch_box_basis *incoming, size_t count,
                          const emarch_sample *sample, const double shift[2], emarch_matrix *matrix)
{
    if (!sample_matrix(layer, count, sample, shift, &incoming->columns, matrix)) return false;
    emarch_take_coefficients(incoming, matrix);
    for (size_t k = 0; k < incoming->rank; k++)
        cblas_dscal((int)matrix->height, 1 / incoming->factors[k * (incoming->rank + 1)],
                    matrix->entry + k * matrix->height, 1);
    return true;
}

/* Point k of `count` round a square, corners included, and the normal there. */
static emarch_point_source on_square(double side, size_t k, size_t count)
{
    const size_t per_edge = count / 4;
    emarch_point_source at = {.point = {side / 2, side * ((double)(k % per_edge) / (double)per_edge - 0.5)},
                              .normal = {1, 0}};
    for (size_t turn = 0; turn < k / per_edge; turn++)
        at = (emarch_point_source){.point = {-at.point[1], at.point[0]},
                                   .normal = {-at.normal[1], at.normal[0]}};
    return at;
}

/* Strengths make every kernel of size 1 at one box's distance. A flow's velocity does not show a
 * constant pressure, so an incoming basis may sample the pressure too. */
static void list_candidates(const emarch_layer *layer, double side, bool outgoing, size_t points,
                            emarch_box_basis *all)
{
    const double stiffness = 1 + layer->options.alpha * side;
    for (size_t k = 0; k < points; k++) {
        const emarch_point_source at = on_square(outgoing ? 3 * side : side, k, points);
        for (size_t row = 0; row < layer->dim; row++)
            all->sample[all->rank++] =
                (emarch_sample){{.point = {at.point[0], at.point[1]}}, LAYER_POTENTIAL, row, 1};
        emarch_point_source from = on_square(outgoing ? side : 3 * side, k, points);
        from.single = layer->options.flow && !outgoing ? stiffness * stiffness : stiffness;
        all->columns.source[all->columns.count++] = from;
        from.single = 0;
        from.dipole = side;
        if (outgoing && !layer->options.single_only) all->columns.source[all->columns.count++] = from;
    }
    if (layer->options.flow && !outgoing)
        all->sample[all->rank++] =
            (emarch_sample){.quantity = LAYER_PRESSURE, .scale = side / (stiffness * stiffness)};
}

/* column -= factor pivot_column, over `count` values. Returns the largest square that is left. */
EMARCH_VECTORISED static double eliminate(size_t count, double factor, const double *restrict pivot_column,
                                          double *restrict column)
{
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < count; i++) {
        column[i] -= factor * pivot_column[i];
        const double square = column[i] * column[i];
        largest = square > largest ? square : largest;
    }
    return largest;
}

static void swap_indices(size_t *order, size_t a, size_t b)
{
    const size_t kept = order[a];
    order[a] = order[b];
    order[b] = kept;
}

/* Factorises in place until the pivots fall under the threshold, and returns their number. */
static size_t pivot_completely(emarch_matrix *matrix, double threshold, size_t *rows, size_t *columns)
{
    const size_t height = matrix->height, width = matrix->width;
    double *a = matrix->entry;
    if (!height) return 0;
    size_t best = cblas_idamax((int)(height * width), a, 1) / height, k = 0;
    threshold = fmax(threshold, 4e-16 * emarch_largest(height, a + best * height));
    for (; k < emarch_min(height, width); k++) {
        const size_t row = k + cblas_idamax((int)(height - k), a + best * height + k, 1);
        const double pivot = a[best * height + row];
        if (!(fabs(pivot) > threshold)) break;
        cblas_dswap((int)height, a + k * height, 1, a + best * height, 1);
        cblas_dswap((int)width, a + k, (int)height, a + row, (int)height);
        swap_indices(columns, k, best);
        swap_indices(rows, k, row);
        double *below = a + k * height + k + 1, largest = -1;
        for (size_t i = 0; i < height - k - 1; i++)
            below[i] /= pivot;
        for (size_t j = k + 1; j < width; j++) {
            const double left = eliminate(height - k - 1, a[j * height + k], below, a + j * height + k + 1);
            if (left > largest) best = j;
            largest = fmax(largest, left);
        }
    }
    return k;
}

static bool reserve(size_t samples, size_t sources, emarch_box_basis *basis)
{
    *basis = (emarch_box_basis){.sample = EMARCH_NEW(emarch_sample, samples),
                                .columns = {.source = EMARCH_NEW(emarch_point_source, sources)}};
    return basis->sample && basis->columns.source;
}

static bool select_basis(const emarch_layer *layer, const emarch_box_basis *all, emarch_matrix *kernel,
                         emarch_box_basis *basis)
{
    size_t *rows = EMARCH_NEW(size_t, kernel->height + kernel->width);
    if (!rows) return false;
    size_t *columns = rows + kernel->height;
    for (size_t k = 0; k < kernel->height + kernel->width; k++)
        rows[k] = k < kernel->height ? k : k - kernel->height;
    const size_t rank = pivot_completely(kernel, layer->options.tolerance, rows, columns);
    bool done = reserve(rank, rank, basis);
    basis->rank = basis->columns.count = rank;
    basis->columns.component = EMARCH_NEW(size_t, rank);
    basis->factors = EMARCH_NEW(double, rank *rank);
    done = done && basis->columns.component && basis->factors;
    for (size_t k = 0; done && k < rank; k++) {
        basis->sample[k] = all->sample[rows[k]];
        basis->columns.source[k] = all->columns.source[columns[k] / layer->dim];
        basis->columns.component[k] = columns[k] % layer->dim;
        memcpy(basis->factors + k * rank, kernel->entry + k * kernel->height, rank * sizeof(double));
        for (size_t i = 0; i < k; i++)
            basis->factors[k * rank + i] /= basis->factors[i * (rank + 1)];
    }
    free(rows);
    return done;
}

bool emarch_box_basis_build(const emarch_layer *layer, double side, bool outgoing, emarch_box_basis *basis)
{
    const size_t points = 4 * (size_t)ceil(4 - 1.5 * log10(layer->options.tolerance));
    emarch_box_basis all;
    emarch_matrix kernel = {0};
    bool done = reserve(2 * points + 1, 2 * points, &all);
    if (done) list_candidates(layer, side, outgoing, points, &all);
    done = done && sample_matrix(layer, all.rank, all.sample, (double[2]){0, 0}, &all.columns, &kernel) &&
           select_basis(layer, &all, &kernel, basis);
    free(kernel.entry);
    emarch_box_basis_free(&all);
    return done;
}

void emarch_box_basis_free(emarch_box_basis *basis)
{
    free(basis->sample);
    free(basis->columns.source);
    free(basis->columns.component);
    free(basis->factors);
    *basis = (emarch_box_basis){0};
}
