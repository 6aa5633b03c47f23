#include "volume/crossings.h"

#include "volume/differences.h"
#include <stdlib.h>

#define BEYOND_SEAM 2.0 /* cells; further out, as past the mouth of a slit, the ghosts are wild */

/* One term of the stencil at a lattice point. */
typedef struct {
    size_t index, ghost;
    size_t inside; /* the point's place among those inside, or SIZE_MAX */
    double first, second;
} crossing;

static bool add_stencil(const emarch_lattice *lattice, const emarch_seam *seam, size_t index, size_t inside,
                        emarch_crossings *crossings)
{
    for (size_t axis = 0; axis < 2; axis++)
        for (int j = -DIFFERENCE_RADIUS; j <= DIFFERENCE_RADIUS; j++) {
            const size_t ghost = emarch_ghost_at(seam, index + (size_t)j * (axis ? lattice->side[0] : 1));
            if (j == 0 || ghost == SIZE_MAX) continue;
            crossing *added = EMARCH_APPEND(&crossings->along[axis], crossing, 1);
            if (!added) return false;
            *added = (crossing){index, ghost, inside, (j < 0 ? -1 : 1) * emarch_first_weight(abs(j)),
                                emarch_second_weight(abs(j))};
        }
    return true;
}

emarch_status emarch_crossings_build(const emarch_lattice *lattice, const emarch_seams *seams,
                                     emarch_crossings *crossings, emarch_error *error)
{
    *crossings = (emarch_crossings){.spacing = lattice->spacing};
    for (size_t index = 0, count = 0; seams->ghost_count && index < lattice->size; index++) {
        const size_t inside = lattice->flags[index] & POINT_INSIDE ? count++ : SIZE_MAX;
        if (lattice->distance[index] >= lattice->reach) continue;
        const emarch_seam *seam = emarch_seam_of(seams, lattice->foot[index]);
        if (!seam || lattice->distance[index] > emarch_seam_distance(seam) + BEYOND_SEAM ||
            emarch_ghost_at(seam, index) != SIZE_MAX)
            continue;
        if (!add_stencil(lattice, seam, index, inside, crossings)) return EMARCH_NO_MEMORY(error);
    }
    return EMARCH_OK;
}

void emarch_crossings_free(emarch_crossings *crossings)
{
    free(crossings->along[0].items);
    free(crossings->along[1].items);
}

void emarch_add_gap_laplacian(const emarch_crossings *crossings, const double *gaps, double *box)
{
    const double scale = 1 / (crossings->spacing * crossings->spacing);
    for (size_t axis = 0; axis < 2; axis++) {
        const crossing *term = crossings->along[axis].items;
        for (size_t k = 0; k < crossings->along[axis].count; k++)
            box[term[k].index] += scale * term[k].second * gaps[term[k].ghost];
    }
}

void emarch_add_gap_slope(const emarch_crossings *crossings, size_t axis, double factor, const double *gaps,
                          double *box)
{
    const crossing *term = crossings->along[axis].items;
    const double scale = factor / crossings->spacing;
    for (size_t k = 0; k < crossings->along[axis].count; k++)
        box[term[k].index] += scale * term[k].first * gaps[term[k].ghost];
}

void emarch_add_gap_slope_inside(const emarch_crossings *crossings, size_t axis, const double *gaps,
                                 double *slope)
{
    const crossing *term = crossings->along[axis].items;
    const double scale = 1 / crossings->spacing;
    for (size_t k = 0; k < crossings->along[axis].count; k++)
        if (term[k].inside != SIZE_MAX) slope[term[k].inside] += scale * term[k].first * gaps[term[k].ghost];
}
