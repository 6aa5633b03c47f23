#include "volume/patch.h"

#include "base/arrays.h"
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

#define RADIUS 14.0     /* of the data, in cells */
#define WALL_WEIGHT 3.0 /* without wall rows, BDF4 grows slowly at large alpha h */

/* Chebyshev polynomials of (cell - WINDOW_HALF) / RADIUS, and their slopes per cell. */
static void chebyshev(double cell, double *value, double *slope)
{
    const double x = (cell - WINDOW_HALF) / RADIUS;
    value[0] = 1;
    value[1] = x;
    slope[0] = 0;
    slope[1] = 1 / RADIUS;
    for (size_t k = 2; k < TERMS; k++) {
        value[k] = 2 * x * value[k - 1] - value[k - 2];
        slope[k] = 2 * x * slope[k - 1] + 2 / RADIUS * value[k - 1] - slope[k - 2];
    }
}

void emarch_basis_fill(emarch_basis *basis)
{
    for (size_t i = 0; i < TABLE; i++) {
        double slope[TERMS];
        chebyshev((double)i, basis->by_line[i], slope);
        for (size_t k = 0; k < TERMS; k++)
            basis->by_term[k][i] = basis->by_line[i][k];
    }
    for (int degree = 0, k = 0; degree < TERMS; degree++)
        for (int px = 0; px <= degree; px++, k++) {
            basis->px[k] = (unsigned char)px;
            basis->py[k] = (unsigned char)(degree - px);
            basis->penalty[k] = degree > 3 ? 1e-3 * pow(10, degree - (TERMS - 1)) : 0;
        }
}

static double squared_weight(double distance)
{
    return distance < RADIUS ? exp(-6 * distance * distance / (RADIUS * RADIUS)) : 0;
}

static bool gather_lattice_rows(const emarch_neighbourhood *around, emarch_patch *patch)
{
    emarch_list weights = {0};
    double nearest = INFINITY;
    for (size_t j = 0; j < WINDOW; j++) {
        float line[TABLE] = {0};
        size_t first = WINDOW, last = 0;
        for (size_t i = 0; i < WINDOW; i++) {
            const double distance = emarch_distance_to_point(around, i, j);
            const size_t index = emarch_neighbourhood_index(around, i, j);
            if (!(distance < RADIUS) || !emarch_is_deep(around->lattice->flags[index])) continue;
            line[i] = (float)squared_weight(distance);
            first = emarch_min(first, i);
            last = i;
            if (distance < nearest) patch->reference = index;
            nearest = fmin(nearest, distance);
        }
        if (first == WINDOW) continue;
        const size_t chunks = (last - first) / 4 + 1;
        float *added = EMARCH_APPEND(&weights, float, 4 * chunks);
        patch->weight = weights.items;
        if (!added) return false;
        for (size_t k = 0; k < 4 * chunks; k++)
            added[k] = line[first + k];
        patch->strip[patch->strip_count++] =
            (emarch_strip){(uint32_t)emarch_neighbourhood_index(around, first, j), (uint8_t)first, (uint8_t)j,
                           (uint8_t)chunks};
    }
    return true;
}

typedef struct {
    const emarch_neighbourhood *around;
    const emarch_walls *walls;
    const double *transfer;
    emarch_list rows, terms;
    bool failed;
} wall_search;

static bool within_radius(void *context, const emarch_box *box)
{
    const emarch_neighbourhood *around = ((const wall_search *)context)->around;
    double low[2], high[2];
    emarch_lattice_cell(around->lattice, box->low, low);
    emarch_lattice_cell(around->lattice, box->high, high);
    for (size_t a = 0; a < 2; a++) {
        const double centre = (double)around->corner[a] + around->centre[a];
        if (low[a] > centre + RADIUS || high[a] < centre - RADIUS) return false;
    }
    return true;
}

/* A flux row states (du/dn + beta u) h / (1 + beta h), which is of the size of u for any beta. */
static void add_wall_row(void *context, size_t node, const double *point, const double *next)
{
    (void)next;
    wall_search *search = context;
    const emarch_neighbourhood *around = search->around;
    const double *normal = search->walls->normal + 2 * node, h = around->lattice->spacing;
    double straight = 0;
    const double weight = squared_weight(emarch_distance_to_wall(around, point, normal, &straight));
    if (weight == 0) return;

    const bool is_flux = search->transfer && search->transfer[node] >= 0;
    emarch_wall_row *row = EMARCH_APPEND(&search->rows, emarch_wall_row, 1);
    emarch_wall_term *term = EMARCH_APPEND(&search->terms, emarch_wall_term, is_flux ? 2 : 1);
    search->failed |= !row || !term;
    if (search->failed) return;
    *row = (emarch_wall_row){node, 1, WALL_WEIGHT * WALL_WEIGHT * search->walls->weight[node] / h * weight, 1,
                             1};

    double cell[2], slope[2][TERMS];
    emarch_lattice_cell(around->lattice, point, cell);
    chebyshev(cell[0] - (double)around->corner[0], term->in_x, slope[0]);
    chebyshev(cell[1] - (double)around->corner[1], term->in_y, slope[1]);
    if (!is_flux) return;
    const double share = 1 / (1 + search->transfer[node] * h);
    row->terms = 2;
    row->scale = share * h;
    row->of_constant = row->scale * search->transfer[node];
    for (size_t k = 0; k < TERMS; k++) {
        term[1].in_x[k] = term[0].in_x[k];
        term[1].in_y[k] = share * normal[1] * slope[1][k];
        term[0].in_x[k] = share * normal[0] * slope[0][k] + row->of_constant * term[0].in_x[k];
    }
}

/* Adds weight in_x[px] in_y[py] to a row of a column-major matrix. */
static void add_product(const emarch_basis *basis, double weight, const double *in_x, const double *in_y,
                        size_t height, double *row)
{
    for (size_t k = 0; k < COEFFICIENTS; k++)
        row[k * height] += weight * in_x[basis->px[k]] * in_y[basis->py[k]];
}

static void fill_matrix(const emarch_basis *basis, const emarch_patch *patch, size_t height, double *row)
{
    const float *weight = patch->weight;
    for (const emarch_strip *strip = patch->strip; strip < patch->strip + patch->strip_count; strip++)
        for (size_t k = 0; k < (size_t)4 * strip->chunks; k++, weight++)
            if (*weight > 0)
                add_product(basis, sqrt((double)*weight), basis->by_line[strip->i + k],
                            basis->by_line[strip->j], height, row++);
    const emarch_wall_term *term = patch->term;
    for (size_t r = 0; r < patch->row_count; r++, row++)
        for (size_t k = 0; k < patch->row[r].terms; k++, term++)
            add_product(basis, sqrt(patch->row[r].weight), term->in_x, term->in_y, height, row);
}

static bool factorise(const emarch_basis *basis, emarch_patch *patch)
{
    enum { BLOCK = 13 };
    size_t height = patch->row_count;
    const float *weight = patch->weight;
    for (size_t s = 0; s < patch->strip_count; s++)
        for (size_t k = 0; k < (size_t)4 * patch->strip[s].chunks; k++)
            height += *weight++ > 0;
    double *matrix = EMARCH_NEW(double, (height + COEFFICIENTS + (size_t)2 * BLOCK) * COEFFICIENTS);
    patch->factor = EMARCH_NEW(double, FACTOR_SIZE);
    if (!matrix || !patch->factor) {
        free(matrix);
        return false;
    }
    double *r = matrix + height * COEFFICIENTS, *reflectors = r + (size_t)COEFFICIENTS * COEFFICIENTS;
    fill_matrix(basis, patch, height, matrix);
    for (size_t k = 0; k < COEFFICIENTS; k++)
        r[k * (COEFFICIENTS + 1)] = basis->penalty[k] > 0 ? basis->penalty[k] : 1e-12; /* never singular */
    LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, (int)height, COEFFICIENTS, 0, BLOCK, r, COEFFICIENTS, matrix,
                        (int)height, reflectors, BLOCK, reflectors + (size_t)BLOCK * COEFFICIENTS);
    LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', COEFFICIENTS, r, COEFFICIENTS);
    for (size_t column = 0; column < COEFFICIENTS; column++) {
        const size_t block = column / 4;
        double *packed = patch->factor + 8 * block * (block + 1) + 4 * (column % 4);
        for (size_t row = 0; row <= column; row++)
            packed[row / 4 * 16 + row % 4] = r[column * COEFFICIENTS + row];
    }
    free(matrix);
    return true;
}

bool emarch_patch_build(const emarch_basis *basis, const emarch_neighbourhood *around,
                        const emarch_outline *outline, const double *transfer, emarch_patch *patch)
{
    if (!gather_lattice_rows(around, patch)) return false;
    if (!patch->strip_count) return true;
    wall_search search = {.around = around, .walls = outline->walls, .transfer = transfer};
    emarch_outline_search(outline, &(emarch_search){within_radius, add_wall_row, &search});
    patch->row = search.rows.items;
    patch->row_count = search.rows.count;
    patch->term = search.terms.items;
    return !search.failed && factorise(basis, patch);
}

void emarch_patch_free(emarch_patch *patch)
{
    free(patch->weight);
    free(patch->row);
    free(patch->term);
    free(patch->factor);
}
