#include "volume/blend.h"

#include <math.h>
#include <stdlib.h>

#define PAST 2.0
#define BLEND_WIDTH 2.5 /* cells */
#define BLEND_CUT 3e-2  /* a patch has no share where its Gaussian is this much under the largest */

enum { BAND_ROWS = 32 };

typedef struct {
    uint32_t patch;
    emarch_strip strip;
} stroke;

typedef struct {
    size_t first, count;
} span;

/* In a slit, a point belongs to the side of its nearest wall, so a detour to that wall counts against the
 * patch. Elsewhere shares must be smooth, or a flow is unstable: they only fall off faster past the middle of
 * a hole, where the point lies deeper behind the patch than it does from the walls. */
void emarch_find_shares(const emarch_neighbourhood *around, const emarch_walls *walls, bool faces_seam,
                        emarch_patch_shares *claim)
{
    const emarch_lattice *lattice = around->lattice;
    size_t known[WINDOW] = {0}; /* feet, each plus 1, whose detours are in `extra` */
    double extra[WINDOW] = {0};
    for (size_t j = 0; j < WINDOW; j++)
        for (size_t i = 0; i < WINDOW; i++) {
            const size_t index = emarch_neighbourhood_index(around, i, j);
            claim->of[j][i] = INFINITY;
            if (index == SIZE_MAX || emarch_is_deep(lattice->flags[index])) continue;
            if (lattice->distance[index] >= lattice->reach) continue;
            const size_t foot = lattice->foot[index];
            if (faces_seam && known[foot % WINDOW] != foot + 1) {
                double straight = 0;
                const double way = emarch_distance_to_wall(around, walls->point + 2 * foot,
                                                           walls->normal + 2 * foot, &straight);
                known[foot % WINDOW] = foot + 1;
                extra[foot % WINDOW] = (way - straight) * (way + straight);
            }
            const double dx = (double)i - around->centre[0], dy = (double)j - around->centre[1];
            const double past = dx * around->normal[0] + dy * around->normal[1] - lattice->distance[index];
            claim->of[j][i] =
                (float)(dx * dx + dy * dy + (past > 0 ? PAST * past * past : 0) + extra[foot % WINDOW]);
        }
    claim->is_staked = true;
    claim->corner[0] = around->corner[0];
    claim->corner[1] = around->corner[1];
}

static size_t claimed_index(const emarch_lattice *lattice, const emarch_patch_shares *claim, size_t i,
                            size_t j)
{
    return ((size_t)claim->corner[1] + j) * lattice->side[0] + (size_t)claim->corner[0] + i;
}

static void note_nearest(const emarch_lattice *lattice, const emarch_patch_shares *claim, float *nearest)
{
    for (size_t j = 0; j < WINDOW; j++)
        for (size_t i = 0, index = claimed_index(lattice, claim, 0, j); i < WINDOW; i++, index++)
            if (claim->of[j][i] < INFINITY && claim->of[j][i] < nearest[index])
                nearest[index] = claim->of[j][i];
}

/* Turns distances into Gaussians, and adds them to `total`. */
static void weigh(const emarch_lattice *lattice, emarch_patch_shares *claim, const float *nearest,
                  double *total)
{
    const double spread = 2 * BLEND_WIDTH * BLEND_WIDTH, furthest = -spread * log(BLEND_CUT);
    for (size_t j = 0; j < WINDOW; j++)
        for (size_t i = 0, index = claimed_index(lattice, claim, 0, j); i < WINDOW; i++, index++) {
            float *value = &claim->of[j][i];
            const bool has_share = *value < INFINITY && *value - nearest[index] < furthest;
            *value = has_share ? (float)fmax(0, exp((nearest[index] - *value) / spread) - BLEND_CUT) : 0;
            if (has_share) total[index] += *value;
        }
}

static float claim_at(const emarch_patch_shares *claim, size_t i, size_t j)
{
    return i < WINDOW ? claim->of[j][i] : 0;
}

/* Adds a chunk of one row, if the patch has a share in it. */
static bool add_chunk(const emarch_lattice *lattice, const double *total, size_t p,
                      const emarch_patch_shares *claim, long left, size_t j, emarch_blend *blend)
{
    float most = 0;
    for (size_t l = 0; l < CHUNK; l++)
        most += claim_at(claim, (size_t)left + l, j);
    if (most == 0) return true;
    const size_t index = claimed_index(lattice, claim, (size_t)left, j);
    emarch_band *band = &blend->band[index / lattice->side[0] / BAND_ROWS];
    stroke *last = band->strokes.count ? (stroke *)band->strokes.items + band->strokes.count - 1 : NULL;
    if (!last || last->patch != p || last->strip.index + last->strip.rows * lattice->side[0] != index) {
        last = EMARCH_APPEND(&band->strokes, stroke, 1);
        if (!last) return false;
        *last =
            (stroke){(uint32_t)p, {(uint32_t)index, (uint8_t)((left + CHUNK - 1) / CHUNK), (uint8_t)j, 0}};
    }
    last->strip.rows++;
    double *share = EMARCH_APPEND(&band->shares, double, CHUNK);
    for (size_t l = 0; share && l < CHUNK; l++) {
        const float own = claim_at(claim, (size_t)left + l, j);
        if (own > 0) share[l] = own / total[index + l];
    }
    return share != NULL;
}

static bool list_strokes(const emarch_lattice *lattice, size_t count, emarch_patch_shares *claims,
                         emarch_blend *blend)
{
    float *nearest = EMARCH_NEW(float, lattice->size);
    double *total = EMARCH_NEW(double, lattice->size);
    bool done = nearest && total;
    for (size_t index = 0; done && index < lattice->size; index++)
        nearest[index] = INFINITY;
    for (size_t p = 0; done && p < count; p++)
        if (claims[p].is_staked) note_nearest(lattice, &claims[p], nearest);
    for (size_t p = 0; done && p < count; p++)
        if (claims[p].is_staked) weigh(lattice, &claims[p], nearest, total);
    for (size_t p = 0; p < count; p++)
        for (long left = emarch_first_chunk(claims[p].corner[0]); claims[p].is_staked && left < WINDOW;
             left += CHUNK)
            for (size_t j = 0; done && j < WINDOW; j++)
                done = add_chunk(lattice, total, p, &claims[p], left, j, blend);
    free(nearest);
    free(total);
    return done;
}

static bool list_spans(const emarch_lattice *lattice, size_t first, size_t end, emarch_band *band)
{
    span *open = NULL;
    band->line = lattice->side[0];
    for (size_t index = first; index < end; index++) {
        if (emarch_is_deep(lattice->flags[index])) {
            open = NULL;
            continue;
        }
        if (!open) {
            open = EMARCH_APPEND(&band->spans, span, 1);
            if (!open) return false;
            open->first = index;
        }
        open->count++;
    }
    return true;
}

bool emarch_blend_build(const emarch_lattice *lattice, size_t count, emarch_patch_shares *claims,
                        emarch_blend *blend)
{
    const size_t bands = (lattice->side[1] + BAND_ROWS - 1) / BAND_ROWS, size = BAND_ROWS * lattice->side[0];
    blend->band = EMARCH_NEW(emarch_band, bands);
    if (!blend->band) return false;
    blend->band_count = bands;
    for (size_t b = 0; b < bands; b++)
        if (!list_spans(lattice, b * size, emarch_min((b + 1) * size, lattice->size), &blend->band[b]))
            return false;
    return list_strokes(lattice, count, claims, blend);
}

void emarch_blend_free(emarch_blend *blend)
{
    for (size_t b = 0; b < blend->band_count; b++) {
        free(blend->band[b].spans.items);
        free(blend->band[b].strokes.items);
        free(blend->band[b].shares.items);
    }
    free(blend->band);
}

EMARCH_VECTORISED static void fill_spans(size_t count, const span *spans, double value, double *box)
{
    for (size_t s = 0; s < count; s++)
        for (size_t k = 0; k < spans[s].count; k++)
            box[spans[s].first + k] = value;
}

void emarch_band_paint(const emarch_band *band, emarch_patch *const *patches, const emarch_polynomial *fits,
                       double background, double *box)
{
    fill_spans(band->spans.count, band->spans.items, background, box);
    const stroke *strokes = band->strokes.items;
    const double *share = band->shares.items;
    for (size_t s = 0; s < band->strokes.count; share += (size_t)CHUNK * strokes[s++].strip.rows) {
        const emarch_patch *patch = patches[strokes[s].patch];
        if (s + 2 < band->strokes.count) {
            const stroke *later = &strokes[s + 2];
            emarch_prefetch(patches[later->patch]->in_x[later->strip.chunk], sizeof patch->in_x[0]);
            emarch_prefetch(patches[later->patch]->in_y[later->strip.j],
                            later->strip.rows * sizeof patch->in_y[0]);
            emarch_prefetch(&fits[later->patch], sizeof *fits);
        }
        EMARCH_BEST(emarch_patch_paint)
        (patch, &fits[strokes[s].patch], background, strokes[s].strip, share, band->line,
         box + strokes[s].strip.index);
    }
}
