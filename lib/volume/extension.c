#include "volume/extension.h"

#include "base/arrays.h"
#include "volume/patch.h"
#include <math.h>
#include <stdlib.h>

/* Lengths are in cells. */
#define PATCH_SPACING 9.0 /* along a straight wall */
#define BLEND_WIDTH 3.0
#define BLEND_CUT 3e-2 /* a patch has no share where its Gaussian is this much under the largest */

enum { BAND_ROWS = 16 };

/* The strips that one patch paints in one band of rows. A band belongs to one thread. */
typedef struct {
    size_t patch, first_strip, strip_count, first_share;
} stroke;

typedef struct {
    size_t first, count;
} span;

typedef struct {
    emarch_list spans; /* of the points that are not deep */
    emarch_list strokes, strips, shares;
} band;

struct emarch_extension {
    emarch_basis basis;
    size_t patch_count, band_count;
    emarch_patch *patch;
    emarch_polynomial *fit; /* [patch][component] */
    band *band;
};

/* A patch's claim on the points round it: first their squared distance, then its Gaussian. */
typedef struct {
    size_t node;
    long corner[2];
    float of[WINDOW][WINDOW];
} claim;

/* A node's arc length in patches. They stand closer where the wall bends, up to a radius of 4 cells. */
static double patch_share(const ksplit_nodes *nodes, size_t j, double spacing)
{
    return nodes->weight[j] / (PATCH_SPACING * spacing) *
           (1 + fmin(2, 8 * fabs(nodes->curvature[j]) * spacing));
}

static bool place_patches(const emarch_walls *walls, double spacing, emarch_list *claims)
{
    for (const emarch_curve *wall = walls->wall; wall < walls->wall + walls->count; wall++) {
        const ksplit_nodes *nodes = ksplit_curve_nodes(wall->curve);
        double total = 0;
        for (size_t j = 0; j < wall->nodes; j++)
            total += patch_share(nodes, j, spacing);
        const double step = total / fmax(3, ceil(total));
        double ahead = step / 2.1;
        for (size_t node = wall->first_node; node < wall->first_node + wall->nodes; node++) {
            ahead -= patch_share(nodes, node - wall->first_node, spacing);
            if (ahead > 0) continue;
            ahead += step;
            claim *added = EMARCH_APPEND(claims, claim, 1);
            if (!added) return false;
            added->node = node;
        }
    }
    return true;
}

/* A point belongs to the side of its nearest wall, so a detour to that wall counts against the patch. */
static void stake_claim(const emarch_neighbourhood *around, const emarch_walls *walls, claim *claimed)
{
    const emarch_lattice *lattice = around->lattice;
    for (size_t j = 0; j < WINDOW; j++)
        for (size_t i = 0; i < WINDOW; i++) {
            const size_t index = emarch_neighbourhood_index(around, i, j);
            claimed->of[j][i] = INFINITY;
            if (index == SIZE_MAX || emarch_is_deep(lattice->flags[index])) continue;
            if (lattice->distance[index] >= lattice->reach) continue;
            const size_t foot = lattice->foot[index];
            double straight = 0;
            const double way =
                emarch_distance_to_wall(around, walls->point + 2 * foot, walls->normal + 2 * foot, &straight);
            const double dx = (double)i - around->centre[0], dy = (double)j - around->centre[1];
            claimed->of[j][i] = (float)(dx * dx + dy * dy + (way - straight) * (way + straight));
        }
    claimed->corner[0] = around->corner[0];
    claimed->corner[1] = around->corner[1];
}

static bool build_patches(emarch_extension *extension, const emarch_lattice *lattice,
                          const emarch_outline *outline, const double *transfer, claim *claims)
{
    const emarch_walls *walls = outline->walls;
    bool built = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : built)
    for (size_t p = 0; p < extension->patch_count; p++) {
        emarch_neighbourhood around;
        const size_t node = claims[p].node;
        if (!emarch_neighbourhood_explore(lattice, walls->point + 2 * node, walls->normal + 2 * node,
                                          &around))
            continue;
        built =
            emarch_patch_build(&extension->basis, &around, outline, transfer, &extension->patch[p]) && built;
        stake_claim(&around, walls, &claims[p]);
    }
    return built;
}

static size_t claimed_index(const emarch_lattice *lattice, const claim *claimed, size_t i, size_t j)
{
    return ((size_t)claimed->corner[1] + j) * lattice->side[0] + (size_t)claimed->corner[0] + i;
}

/* Turns distances into Gaussians, and leaves their sum at each point in `total`. */
static void weigh_claims(const emarch_extension *extension, const emarch_lattice *lattice, claim *claims,
                         float *nearest, double *total)
{
    for (size_t index = 0; index < lattice->size; index++)
        nearest[index] = INFINITY;
    for (int pass = 0; pass < 2; pass++)
        for (size_t p = 0; p < extension->patch_count; p++)
            for (size_t k = 0; extension->patch[p].factor && k < (size_t)WINDOW * WINDOW; k++) {
                float *value = &claims[p].of[k / WINDOW][k % WINDOW];
                const size_t index = claimed_index(lattice, &claims[p], k % WINDOW, k / WINDOW);
                if (isinf(*value)) {
                    if (pass) *value = 0;
                } else if (pass) {
                    const double gaussian = exp((nearest[index] - *value) / (2 * BLEND_WIDTH * BLEND_WIDTH));
                    *value = (float)fmax(0, gaussian - BLEND_CUT);
                    total[index] += *value;
                } else {
                    nearest[index] = fminf(nearest[index], *value);
                }
            }
}

static bool add_strip(emarch_extension *extension, const emarch_lattice *lattice, const double *total,
                      size_t p, const claim *claimed, size_t j)
{
    size_t first = 0, end = WINDOW;
    while (first < end && claimed->of[j][first] == 0)
        first++;
    while (first < end && claimed->of[j][end - 1] == 0)
        end--;
    if (first == end) return true;
    /* The last vector must not pass the end of the row, which may be another thread's. */
    const size_t width = emarch_round_up(end - first, 4),
                 room = lattice->side[0] - (size_t)claimed->corner[0];
    if (first + width > room) first = room - width;

    const size_t index = claimed_index(lattice, claimed, first, j);
    band *rows = &extension->band[index / lattice->side[0] / BAND_ROWS];
    stroke *last = rows->strokes.count ? (stroke *)rows->strokes.items + rows->strokes.count - 1 : NULL;
    if (!last || last->patch != p) {
        last = EMARCH_APPEND(&rows->strokes, stroke, 1);
        if (!last) return false;
        *last = (stroke){p, rows->strips.count, 0, rows->shares.count};
    }
    emarch_strip *strip = EMARCH_APPEND(&rows->strips, emarch_strip, 1);
    double *share = EMARCH_APPEND(&rows->shares, double, width);
    if (!strip || !share) return false;
    last->strip_count++;
    *strip = (emarch_strip){(uint32_t)index, (uint8_t)first, (uint8_t)j, (uint8_t)(width / 4)};
    for (size_t k = 0; first + k < end; k++)
        if (claimed->of[j][first + k] > 0) share[k] = claimed->of[j][first + k] / total[index + k];
    return true;
}

static bool blend(emarch_extension *extension, const emarch_lattice *lattice, claim *claims)
{
    float *nearest = EMARCH_NEW(float, lattice->size);
    double *total = EMARCH_NEW(double, lattice->size);
    bool done = nearest && total;
    if (done) weigh_claims(extension, lattice, claims, nearest, total);
    for (size_t p = 0; p < extension->patch_count; p++)
        for (size_t j = 0; done && extension->patch[p].factor && j < WINDOW; j++)
            done = add_strip(extension, lattice, total, p, &claims[p], j);
    free(nearest);
    free(total);
    return done;
}

static bool list_spans(emarch_extension *extension, const emarch_lattice *lattice)
{
    const size_t band_size = BAND_ROWS * lattice->side[0];
    span *open = NULL;
    for (size_t index = 0; index < lattice->size; index++) {
        const bool deep = emarch_is_deep(lattice->flags[index]);
        if (deep || index % band_size == 0) open = NULL;
        if (deep) continue;
        if (!open) {
            open = EMARCH_APPEND(&extension->band[index / band_size].spans, span, 1);
            if (!open) return false;
            open->first = index;
        }
        open->count++;
    }
    return true;
}

static bool build(emarch_extension *extension, const emarch_lattice *lattice, const emarch_outline *outline,
                  const double *transfer)
{
    emarch_list claims = {0};
    const size_t bands = (lattice->side[1] + BAND_ROWS - 1) / BAND_ROWS;
    bool done = place_patches(outline->walls, lattice->spacing, &claims);
    extension->patch = EMARCH_NEW(emarch_patch, claims.count);
    extension->fit = EMARCH_NEW(emarch_polynomial, 2 * claims.count);
    extension->band = EMARCH_NEW(band, bands);
    done = done && extension->patch && extension->fit && extension->band;
    if (done) {
        extension->patch_count = claims.count;
        extension->band_count = bands;
        done = build_patches(extension, lattice, outline, transfer, claims.items) &&
               blend(extension, lattice, claims.items) && list_spans(extension, lattice);
    }
    free(claims.items);
    return done;
}

emarch_status emarch_extension_create(const emarch_lattice *lattice, const emarch_walls *walls,
                                      const double *transfer, emarch_extension **extension,
                                      emarch_error *error)
{
    emarch_extension *made = *extension = EMARCH_NEW(emarch_extension, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    emarch_basis_fill(&made->basis);
    emarch_outline outline;
    const bool built =
        emarch_outline_build(walls, &outline, error) == EMARCH_OK && build(made, lattice, &outline, transfer);
    emarch_outline_free(&outline);
    if (built) return EMARCH_OK;
    emarch_extension_destroy(made);
    *extension = NULL;
    return EMARCH_NO_MEMORY(error);
}

void emarch_extension_destroy(emarch_extension *extension)
{
    if (!extension) return;
    for (size_t p = 0; p < extension->patch_count; p++)
        emarch_patch_free(&extension->patch[p]);
    for (size_t b = 0; b < extension->band_count; b++) {
        free(extension->band[b].spans.items);
        free(extension->band[b].strokes.items);
        free(extension->band[b].strips.items);
        free(extension->band[b].shares.items);
    }
    free(extension->patch);
    free(extension->fit);
    free(extension->band);
    free(extension);
}

static void paint_band(const emarch_extension *extension, const band *rows, size_t component,
                       double background, double *box)
{
    const span *spans = rows->spans.items;
    for (size_t s = 0; s < rows->spans.count; s++)
        for (size_t k = 0; k < spans[s].count; k++)
            box[spans[s].first + k] = background;
    const stroke *strokes = rows->strokes.items;
    for (size_t s = 0; s < rows->strokes.count; s++)
        emarch_patch_paint(&extension->basis, &extension->fit[2 * strokes[s].patch + component], background,
                           strokes[s].strip_count,
                           (const emarch_strip *)rows->strips.items + strokes[s].first_strip,
                           (const double *)rows->shares.items + strokes[s].first_share, box);
}

/* Beyond the reach lies the mean near the walls, not zero: that keeps a constant field exact. */
static double background_of(const emarch_extension *extension, const double *box)
{
    double first = 0, sum = 0, count = 0;
    for (const emarch_patch *patch = extension->patch; patch < extension->patch + extension->patch_count;
         patch++) {
        if (!patch->factor) continue;
        if (count++ == 0) first = box[patch->reference];
        sum += box[patch->reference] - first;
    }
    return first + sum / fmax(1, count);
}

void emarch_extend(emarch_extension *extension, size_t components, size_t stride, const double *wall,
                   double *box)
{
    const double background[2] = {background_of(extension, box),
                                  components > 1 ? background_of(extension, box + stride) : 0};
#pragma omp parallel
    {
#pragma omp for schedule(dynamic, 8)
        for (size_t p = 0; p < extension->patch_count; p++)
            for (size_t c = 0; c < components && extension->patch[p].factor; c++)
                emarch_patch_fit(&extension->basis, &extension->patch[p], box + c * stride, wall + c * stride,
                                 &extension->fit[2 * p + c]);
#pragma omp for schedule(dynamic)
        for (size_t b = 0; b < extension->band_count; b++)
            for (size_t c = 0; c < components; c++)
                paint_band(extension, &extension->band[b], c, background[c], box + c * stride);
    }
}
