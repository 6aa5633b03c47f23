#include "volume/seams.h"

#include "base/arrays.h"
#include <math.h>
#include <stdlib.h>

#define FOREIGN_DETOUR 3.0 /* cells */
#define SLIT_RATIO 1.3
#define GHOST_RANGE 20.0

struct emarch_seam {
    long corner[2];
    double distance; /* from the patch's centre to the nearest ghost */
    size_t line, first_ghost, ghost_count, strip_count;
    emarch_strip strip[TABLE / CHUNK];
    double *mask; /* [ghost_count]: 1 beyond the seam; the other ghosts only fill the strips */
    int16_t ghost[WINDOW][WINDOW]; /* -1 for none */
};

static double distance_from_centre(const emarch_neighbourhood *around, size_t i, size_t j)
{
    const double dx = (double)i - around->centre[0], dy = (double)j - around->centre[1];
    return sqrt(dx * dx + dy * dy);
}

/* Whether the point belongs to a side that is more than `ratio` times as far through the domain as it is
 * straight across. */
static bool is_foreign(const emarch_neighbourhood *around, const emarch_walls *walls, size_t i, size_t j,
                       double ratio)
{
    const emarch_lattice *lattice = around->lattice;
    const size_t index = emarch_neighbourhood_index(around, i, j);
    if (index == SIZE_MAX) return false;
    double straight = distance_from_centre(around, i, j), way = 0;
    if (emarch_is_deep(lattice->flags[index])) {
        way = emarch_distance_to_point(around, i, j);
    } else if (lattice->distance[index] < lattice->reach) {
        const size_t foot = lattice->foot[index];
        way = emarch_distance_to_wall(around, walls->point + 2 * foot, walls->normal + 2 * foot, &straight);
    }
    return way > ratio * straight + FOREIGN_DETOUR;
}

/* Or `least`, if there is none nearer. */
static double distance_to_seam(const emarch_neighbourhood *around, const emarch_walls *walls, double least)
{
    const size_t first = WINDOW_HALF - (size_t)least - 1, end = WINDOW - first;
    for (size_t j = first; j < end; j++)
        for (size_t i = first; i < end; i++) {
            const double distance = distance_from_centre(around, i, j);
            if (distance < least && is_foreign(around, walls, i, j, SLIT_RATIO)) least = distance;
        }
    return least;
}

static void add_strip(const emarch_neighbourhood *around, const emarch_walls *walls, long left,
                      emarch_seam *seam)
{
    emarch_strip *strip = &seam->strip[seam->strip_count];
    for (size_t j = 0; j < WINDOW; j++)
        for (size_t l = 0; l < CHUNK; l++) {
            const size_t i = (size_t)left + l;
            if (i >= WINDOW || distance_from_centre(around, i, j) > GHOST_RANGE ||
                !is_foreign(around, walls, i, j, 1))
                continue;
            emarch_strip_include(strip, emarch_neighbourhood_index(around, i, j),
                                 (size_t)(left + CHUNK - 1) / CHUNK, j);
            seam->ghost[j][i] = (int16_t)(seam->ghost_count + (j - strip->j) * CHUNK + l);
        }
    seam->ghost_count += (size_t)CHUNK * strip->rows;
    seam->strip_count += strip->rows > 0;
}

bool emarch_seam_create(const emarch_neighbourhood *around, const emarch_walls *walls, bool flow,
                        emarch_seam **seam)
{
    *seam = NULL;
    const double range = flow ? FLOW_SEAM_RANGE : SEAM_RANGE,
                 distance = distance_to_seam(around, walls, range);
    if (distance >= range) return true;
    emarch_seam *made = *seam = EMARCH_NEW(emarch_seam, 1);
    if (!made) return false;
    made->distance = distance;
    made->corner[0] = around->corner[0];
    made->corner[1] = around->corner[1];
    made->line = around->lattice->side[0];
    for (size_t k = 0; k < WINDOW * WINDOW; k++)
        made->ghost[k / WINDOW][k % WINDOW] = -1;
    for (long left = emarch_first_chunk(around->corner[0]); left < WINDOW; left += CHUNK)
        add_strip(around, walls, left, made);
    made->mask = EMARCH_NEW(double, made->ghost_count);
    for (size_t k = 0; made->mask && k < WINDOW * WINDOW; k++)
        if (made->ghost[k / WINDOW][k % WINDOW] >= 0) made->mask[made->ghost[k / WINDOW][k % WINDOW]] = 1;
    return made->mask != NULL;
}

double emarch_seam_distance(const emarch_seam *seam)
{
    return seam->distance;
}

void emarch_seams_number(emarch_seams *seams)
{
    for (size_t p = 0; p < seams->patch_count; p++) {
        if (!seams->of_patch[p]) continue;
        seams->of_patch[p]->first_ghost = seams->ghost_count;
        seams->ghost_count += seams->of_patch[p]->ghost_count;
    }
}

void emarch_seams_free(emarch_seams *seams)
{
    for (size_t p = 0; p < seams->patch_count; p++) {
        if (seams->of_patch[p]) free(seams->of_patch[p]->mask);
        free(seams->of_patch[p]);
    }
    free(seams->of_patch);
    free(seams->owner);
}

const emarch_seam *emarch_seam_of(const emarch_seams *seams, size_t node)
{
    return seams->of_patch[seams->owner[node]];
}

size_t emarch_ghost_at(const emarch_seam *seam, size_t index)
{
    const size_t i = index % seam->line - (size_t)seam->corner[0],
                 j = index / seam->line - (size_t)seam->corner[1];
    if (i >= WINDOW || j >= WINDOW || seam->ghost[j][i] < 0) return SIZE_MAX;
    return seam->first_ghost + (size_t)seam->ghost[j][i];
}

void emarch_seam_fill(const emarch_seam *seam, const emarch_patch *patch, const emarch_polynomial *fit,
                      const double *box, double *gaps)
{
    const double *mask = seam->mask;
    gaps += seam->first_ghost;
    for (const emarch_strip *strip = seam->strip; strip < seam->strip + seam->strip_count; strip++) {
        const size_t count = (size_t)CHUNK * strip->rows;
        for (size_t k = 0; k < count; k++)
            gaps[k] = -mask[k] * box[strip->index + k / CHUNK * seam->line + k % CHUNK];
        EMARCH_BEST(emarch_patch_paint)(patch, fit, 0, *strip, mask, CHUNK, gaps);
        gaps += count;
        mask += count;
    }
}
