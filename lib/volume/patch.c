#include "volume/patch.h"

#include "base/arrays.h"
#include "volume/triangle.h"
#include <math.h>
#include <stdlib.h>

/* Lengths are in cells. A narrower weight is more accurate, and amplifies noise more. */
#define RADIUS 10.5
#define WEIGHT_WIDTH 3.6
#define TAMED_WIDTH 6.0 /* under a penalty of TAMED_FROM or more, which then costs fewer digits */
#define TAMED_FROM 0.03
#define WALL_WEIGHT 2.0 /* without wall rows, BDF4 grows slowly at large alpha h */

/* The penalty on the coefficients of top degree, for a basis of the scale of Chebyshev's on this radius.
 * Where the data are shallow, as in a narrow gap, it must be larger for the march to be stable. */
#define BASIS_RADIUS 14.0
#define DEEP_PENALTY 1e-4
#define DEEP_FROM 7.0
#define SHALLOW_PENALTY 1e-2
#define SHALLOW_UP_TO 3.5
#define SHARP_PENALTY 0.03 /* next to a bend of radius SHARP_RADIUS or less */
#define SHARP_RADIUS 2.0

typedef struct {
    size_t node;
    double cell[2], weight;
} wall_datum;

/* p_0 = 1 and p_(k+1) = gain_k (x - centre_k) p_k - back_k p_(k-1) */
typedef struct {
    double gain[TERMS], centre[TERMS], back[TERMS];
} recurrence;

typedef struct {
    const emarch_neighbourhood *around;
    const emarch_walls *walls;
    const double *transfer;
    float weight[WINDOW][WINDOW];
    double mass[2][WINDOW]; /* the weights, summed over the other axis */
    double width, deepest, least_penalty;
    emarch_list wall_data;
    bool has_flux, failed;
    recurrence basis[2];
} builder;

static double squared_weight(const builder *with, double distance)
{
    return distance < RADIUS ? exp(-distance * distance / (with->width * with->width)) : 0;
}

/* Returns the nearest lattice point with a weight, or SIZE_MAX. */
static size_t weigh_lattice(builder *with)
{
    const emarch_neighbourhood *around = with->around;
    const size_t first = WINDOW_HALF - (size_t)RADIUS - 1, end = WINDOW - first;
    size_t nearest = SIZE_MAX;
    float most = 0;
    for (size_t j = first; j < end; j++)
        for (size_t i = first; i < end; i++) {
            const double distance = emarch_distance_to_point(around, i, j);
            const size_t index = emarch_neighbourhood_index(around, i, j);
            if (!(distance < RADIUS) || !emarch_is_deep(around->lattice->flags[index])) continue;
            const float weight = with->weight[j][i] = (float)squared_weight(with, distance);
            with->mass[0][i] += weight;
            with->mass[1][j] += weight;
            with->deepest = fmax(with->deepest, around->lattice->distance[index]);
            if (weight > most) nearest = index;
            most = fmaxf(most, weight);
        }
    return nearest;
}

static void cut_strips(const builder *with, emarch_patch *patch)
{
    size_t used = 0;
    for (size_t chunk = 0; chunk < TABLE / CHUNK; chunk++) {
        const size_t left = (size_t)emarch_first_chunk(with->around->corner[0]) + chunk * CHUNK;
        emarch_strip strip = {0};
        for (size_t j = 0; j < WINDOW; j++)
            for (size_t l = 0; l < CHUNK; l++) {
                if (left + l >= WINDOW || with->weight[j][left + l] == 0) continue;
                emarch_strip_include(&strip, emarch_neighbourhood_index(with->around, left + l, j), chunk, j);
                patch->weight[used + j - strip.j][l] = with->weight[j][left + l];
            }
        used += strip.rows;
        if (strip.rows) patch->strip[patch->strip_count++] = strip;
    }
}

static bool within_radius(void *context, const emarch_box *box)
{
    const emarch_neighbourhood *around = ((const builder *)context)->around;
    double low[2], high[2];
    emarch_neighbourhood_cell(around, box->low, low);
    emarch_neighbourhood_cell(around, box->high, high);
    for (size_t a = 0; a < 2; a++)
        if (low[a] > around->centre[a] + RADIUS || high[a] < around->centre[a] - RADIUS) return false;
    return true;
}

static void weigh_node(void *context, size_t node, const double *point, const double *next)
{
    (void)next;
    builder *with = context;
    double straight = 0;
    const double weight = squared_weight(
        with, emarch_distance_to_wall(with->around, point, with->walls->normal + 2 * node, &straight));
    if (weight == 0) return;
    wall_datum *added = EMARCH_APPEND(&with->wall_data, wall_datum, 1);
    with->failed |= !added;
    if (!added) return;
    added->node = node;
    added->weight =
        WALL_WEIGHT * WALL_WEIGHT * with->walls->weight[node] / with->around->lattice->spacing * weight;
    emarch_neighbourhood_cell(with->around, point, added->cell);
    for (size_t a = 0; a < 2; a++)
        with->mass[a][lround(added->cell[a])] += added->weight;
    if (fabs(emarch_curvature(with->walls, node)) * with->around->lattice->spacing * SHARP_RADIUS > 1)
        with->least_penalty = fmax(with->least_penalty, SHARP_PENALTY);
    with->has_flux |= with->transfer && with->transfer[node] >= 0;
}

/* Stieltjes's procedure. A trace of mass on every line keeps it going where the data span too few. */
static void orthogonalise(const double *mass, recurrence *basis)
{
    double now[WINDOW], before[WINDOW] = {0}, last_norm = INFINITY;
    for (size_t i = 0; i < WINDOW; i++)
        now[i] = 1;
    for (size_t k = 0; k < TERMS; k++) {
        double norm = 0, moment = 0;
        for (size_t i = 0; i < WINDOW; i++) {
            const double trace = fabs((double)i - WINDOW_HALF) < RADIUS ? 1e-12 : 0;
            norm += (mass[i] + trace) * now[i] * now[i];
            moment += (mass[i] + trace) * now[i] * now[i] * (double)i;
        }
        basis->gain[k] = (k ? 2 : 1) / BASIS_RADIUS;
        basis->centre[k] = moment / norm;
        basis->back[k] = k ? basis->gain[k] / basis->gain[k - 1] * norm / last_norm : 0;
        last_norm = norm;
        for (size_t i = 0; i < WINDOW; i++) {
            const double next =
                basis->gain[k] * ((double)i - basis->centre[k]) * now[i] - basis->back[k] * before[i];
            before[i] = now[i];
            now[i] = next;
        }
    }
}

static void evaluate(const recurrence *basis, double cell, double *value, double *slope)
{
    value[0] = 1;
    slope[0] = 0;
    for (size_t k = 0; k + 1 < TERMS; k++) {
        const double x = cell - basis->centre[k];
        value[k + 1] = basis->gain[k] * x * value[k] - (k ? basis->back[k] * value[k - 1] : 0);
        slope[k + 1] = basis->gain[k] * (x * slope[k] + value[k]) - (k ? basis->back[k] * slope[k - 1] : 0);
    }
}

static void fill_tables(const builder *with, emarch_patch *patch)
{
    double value[TERMS], slope[TERMS];
    for (size_t i = 0; i < TABLE; i++) {
        evaluate(&with->basis[0], (double)(emarch_first_chunk(with->around->corner[0]) + (long)i), value,
                 slope);
        for (size_t k = 0; k < TERMS; k++)
            patch->in_x[i / CHUNK][k][i % CHUNK] = value[k];
    }
    for (size_t j = 0; j < WINDOW; j++)
        evaluate(&with->basis[1], (double)j, patch->in_y[j], slope);
}

/* A flux row states (du/dn + beta u) h / (1 + beta h), which is of the size of u for any beta. */
static void fill_wall_row(const builder *with, size_t k, emarch_patch *patch)
{
    const wall_datum *datum = (const wall_datum *)with->wall_data.items + k;
    const double *normal = with->walls->normal + 2 * datum->node, h = with->around->lattice->spacing;
    const double beta = with->transfer ? with->transfer[datum->node] : -1;
    const double of_slope = beta < 0 ? 0 : 1 / (1 + beta * h), of_value = beta < 0 ? 1 : of_slope * h * beta;
    emarch_wall_rows *rows = &patch->wall[k / CHUNK];
    emarch_wall_term *term = &patch->term[k / CHUNK * patch->terms_each];
    const size_t l = k % CHUNK;
    rows->node[l] = (uint32_t)datum->node;
    rows->weight[l] = datum->weight;
    rows->scale[l] = beta < 0 ? 1 : of_slope * h;
    rows->of_constant[l] = of_value;

    double value[2][TERMS], slope[2][TERMS];
    for (size_t a = 0; a < 2; a++)
        evaluate(&with->basis[a], datum->cell[a], value[a], slope[a]);
    for (size_t p = 0; p < TERMS; p++) {
        term[0].in_x[p][l] = of_slope * normal[0] * slope[0][p] + of_value * value[0][p];
        term[0].in_y[p][l] = value[1][p];
        if (!with->has_flux) continue;
        term[1].in_x[p][l] = value[0][p];
        term[1].in_y[p][l] = of_slope * normal[1] * slope[1][p];
    }
}

static void fill_penalty(const builder *with, emarch_patch *patch)
{
    const double shallow = fmin(1, fmax(0, (DEEP_FROM - with->deepest) / (DEEP_FROM - SHALLOW_UP_TO)));
    double by_degree[TERMS], penalty = DEEP_PENALTY * pow(SHALLOW_PENALTY / DEEP_PENALTY, shallow);
    penalty = fmax(penalty, with->least_penalty);
    for (int degree = 0; degree < TERMS; degree++) /* never zero, so that the fit is never singular */
        by_degree[degree] = degree > 3 ? penalty * penalty * pow(100, degree - (TERMS - 1)) : 1e-24;
    for (size_t py = 0, k = 0; py < TERMS; py++)
        for (size_t px = 0; px + py < TERMS; px++)
            patch->penalty[k++] = by_degree[px + py];
}

/* Adds weight in_x[px] in_y[py] to a row of A. */
static void add_product(double weight, const double *in_x, const double *in_y, size_t y_step, double *row)
{
    for (size_t py = 0; py < TERMS; py++)
        for (size_t px = 0; px + py < TERMS; px++)
            *row++ += weight * in_y[py * y_step] * in_x[px * CHUNK];
}

static bool factorise(const builder *with, emarch_patch *patch)
{
    size_t height = with->wall_data.count;
    for (size_t k = 0; k < WINDOW * WINDOW; k++)
        height += with->weight[k / WINDOW][k % WINDOW] > 0;
    height += height % 2;
    double(*matrix)[PADDED] = emarch_allocate(height, sizeof *matrix), (*row)[PADDED] = matrix;
    if (!matrix) return false;
    const float *weight = patch->weight[0];
    for (const emarch_strip *strip = patch->strip; strip < patch->strip + patch->strip_count; strip++)
        for (size_t k = 0; k < (size_t)CHUNK * strip->rows; k++, weight++)
            if (*weight > 0)
                add_product(sqrt((double)*weight), patch->in_x[strip->chunk][0] + k % CHUNK,
                            patch->in_y[strip->j + k / CHUNK], 1, *row++);
    for (size_t k = 0; k < with->wall_data.count; k++, row++)
        for (size_t t = 0; t < patch->terms_each; t++) {
            const emarch_wall_term *term = &patch->term[k / CHUNK * patch->terms_each + t];
            add_product(sqrt(patch->wall[k / CHUNK].weight[k % CHUNK]), term->in_x[0] + k % CHUNK,
                        term->in_y[0] + k % CHUNK, CHUNK, *row);
        }
    EMARCH_BEST(emarch_invert_triangle)(height, matrix, patch->penalty, patch->factor);
    free(matrix);
    return true;
}

static bool build(builder *with, const emarch_segment_tree *outline, emarch_patch *patch)
{
    cut_strips(with, patch);
    emarch_segment_tree_search(outline, &(emarch_search){within_radius, weigh_node, with});
    patch->wall_chunks = emarch_round_up(with->wall_data.count, CHUNK) / CHUNK;
    patch->terms_each = with->has_flux ? 2 : 1;
    patch->wall = EMARCH_NEW(emarch_wall_rows, patch->wall_chunks);
    patch->term = EMARCH_NEW(emarch_wall_term, patch->wall_chunks * patch->terms_each);
    if (with->failed || !patch->wall || !patch->term) return false;
    for (size_t a = 0; a < 2; a++)
        orthogonalise(with->mass[a], &with->basis[a]);
    fill_tables(with, patch);
    for (size_t k = 0; k < with->wall_data.count; k++)
        fill_wall_row(with, k, patch);
    fill_penalty(with, patch);
    return factorise(with, patch);
}

bool emarch_patch_create(const emarch_neighbourhood *around, const emarch_segment_tree *outline,
                         const double *transfer, double least_penalty, emarch_patch **patch)
{
    builder with = {
        .around = around, .walls = outline->walls, .transfer = transfer, .least_penalty = least_penalty};
    with.width = least_penalty < TAMED_FROM ? WEIGHT_WIDTH : TAMED_WIDTH;
    const size_t reference = weigh_lattice(&with);
    *patch = NULL;
    if (reference == SIZE_MAX) return true;
    emarch_patch *made = *patch = EMARCH_NEW(emarch_patch, 1);
    if (!made) return false;
    made->reference = (uint32_t)reference;
    made->line = (uint16_t)around->lattice->side[0];
    const bool built = build(&with, outline, made);
    free(with.wall_data.items);
    return built;
}

void emarch_patch_destroy(emarch_patch *patch)
{
    if (!patch) return;
    free(patch->wall);
    free(patch->term);
    free(patch);
}

void emarch_patch_prefetch(const emarch_patch *patch, bool with_plan, const double *box)
{
    size_t rows = 0;
    for (const emarch_strip *strip = patch->strip; strip < patch->strip + patch->strip_count; strip++) {
        for (size_t j = 0; j < strip->rows; j++, rows++)
            emarch_prefetch(box + strip->index + j * patch->line, 1);
        if (with_plan) emarch_prefetch(patch->in_x[strip->chunk], sizeof patch->in_x[0]);
    }
    if (!with_plan) return;
    emarch_prefetch(patch->weight, rows * sizeof patch->weight[0]);
    emarch_prefetch(patch->in_y[WINDOW_HALF - MOST_ROWS / 2], MOST_ROWS * sizeof patch->in_y[0]);
    emarch_prefetch(patch->wall, patch->wall_chunks * sizeof *patch->wall);
    emarch_prefetch(patch->term, patch->wall_chunks * patch->terms_each * sizeof *patch->term);
}
