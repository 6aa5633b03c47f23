#include "volume/extension.h"

#include "base/team.h"
#include "volume/blend.h"
#include <math.h>
#include <stdlib.h>

#define PATCH_SPACING 8.0 /* cells, along a straight wall */
#define ONE_PASS_NOISE 2e-10

enum { VISIT_ROWS = 32 };

struct emarch_extension {
    int passes;
    size_t patch_count;
    emarch_patch **patch;   /* NULL where there are no data */
    emarch_polynomial *fit; /* [component][patch] */
    emarch_keyed *visit;    /* the patches, up the grid */
    emarch_blend blend;
    emarch_seams seams;
};

/* A node's arc length in patches. They stand closer on bends, from a radius of 16 cells to one of 4. */
static double patch_share(const ksplit_nodes *nodes, size_t j, double spacing)
{
    return nodes->weight[j] / (PATCH_SPACING * spacing) *
           (1 + fmin(2, fmax(0, 10 * fabs(nodes->curvature[j]) * spacing - 0.6)));
}

/* Each patch owns an equal share of the wall, and stands on the node at its middle. */
static bool place_patches(const emarch_curve *wall, double spacing, emarch_list *centres, uint32_t *owner)
{
    const ksplit_nodes *nodes = ksplit_curve_nodes(wall->curve);
    double total = 0, passed = 0;
    for (size_t j = 0; j < wall->nodes; j++)
        total += patch_share(nodes, j, spacing);
    const size_t first = centres->count, count = (size_t)fmax(3, ceil(total));
    size_t *centre = EMARCH_APPEND(centres, size_t, count);
    for (size_t j = 0, placed = 0; centre && j < wall->nodes; j++) {
        const double share = patch_share(nodes, j, spacing) * (double)count / total;
        owner[wall->first_node + j] = (uint32_t)(first + emarch_min((size_t)(passed + share / 2), count - 1));
        passed += share;
        while (placed < count && passed > (double)placed + 0.487) /* not 0.5, which symmetry would tie */
            centre[placed++] = wall->first_node + j;
    }
    return centre != NULL;
}

/* A stout hole has little of a seam, and is better off without ghosts. The bounds are those of ellipses with
 * axes of 3 to 1 for a flow, and 3 to 2 for heat. */
static bool is_stout(const emarch_walls *walls, size_t node, bool flow)
{
    const emarch_curve *wall = &walls->wall[emarch_wall_of_node(walls, node)];
    return wall->area < 0 && wall->length * wall->length < (flow ? 1.51 : 1.06) * 4 * M_PI * -wall->area;
}

static bool build_patches(emarch_extension *extension, const emarch_lattice *lattice,
                          const emarch_segment_tree *outline, const emarch_extension_options *options,
                          const size_t *centres, emarch_patch_shares *claims)
{
    const emarch_walls *walls = outline->walls;
    bool built = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : built)
    for (size_t k = 0; k < extension->patch_count; k++) {
        const size_t p = extension->visit[k].item; /* so that they lie in memory as they are read */
        emarch_neighbourhood around;
        if (!emarch_neighbourhood_explore(lattice, walls->point + 2 * centres[p],
                                          walls->normal + 2 * centres[p], &around))
            continue;
        emarch_seam **seam = &extension->seams.of_patch[p];
        built = (is_stout(walls, centres[p], options->flow) ||
                 emarch_seam_create(&around, walls, options->flow, seam)) &&
                emarch_patch_create(&around, outline, options->transfer,
                                    emarch_taming_penalty(lattice, outline, centres[p], *seam, options),
                                    &extension->patch[p]) &&
                built;
        if (extension->patch[p]) emarch_find_shares(&around, walls, *seam != NULL, &claims[p]);
    }
    return built;
}

/* Within a band of rows they keep their order along the walls, since neighbours share data. */
static void order_visits(emarch_extension *extension, const emarch_lattice *lattice,
                         const emarch_walls *walls, const size_t *centres)
{
    for (size_t p = 0; p < extension->patch_count; p++) {
        double cell[2];
        emarch_lattice_cell(lattice, walls->point + 2 * centres[p], cell);
        extension->visit[p] = (emarch_keyed){floor(cell[1] / VISIT_ROWS), p};
    }
    emarch_sort_keyed(extension->patch_count, extension->visit);
}

static bool build(emarch_extension *extension, const emarch_lattice *lattice,
                  const emarch_segment_tree *outline, const emarch_extension_options *options)
{
    const emarch_walls *walls = outline->walls;
    emarch_seams *seams = &extension->seams;
    emarch_list centres = {0};
    seams->owner = EMARCH_NEW(uint32_t, walls->nodes);
    bool done = seams->owner != NULL;
    for (size_t k = 0; done && k < walls->count; k++)
        done = place_patches(&walls->wall[k], lattice->spacing, &centres, seams->owner);
    emarch_patch_shares *claims = EMARCH_NEW(emarch_patch_shares, centres.count);
    extension->patch = EMARCH_NEW(emarch_patch *, centres.count);
    extension->fit = EMARCH_NEW(emarch_polynomial, 2 * centres.count);
    seams->of_patch = EMARCH_NEW(emarch_seam *, centres.count);
    extension->visit = EMARCH_NEW(emarch_keyed, centres.count);
    done = done && claims && extension->visit && extension->patch && extension->fit && seams->of_patch;
    if (done) {
        extension->patch_count = seams->patch_count = centres.count;
        order_visits(extension, lattice, walls, centres.items);
        done = build_patches(extension, lattice, outline, options, centres.items, claims) &&
               emarch_blend_build(lattice, centres.count, claims, &extension->blend);
        emarch_seams_number(seams);
    }
    free(claims);
    free(centres.items);
    return done;
}

emarch_status emarch_extension_create(const emarch_lattice *lattice, const emarch_walls *walls,
                                      const emarch_extension_options *options, emarch_extension **extension,
                                      emarch_error *error)
{
    emarch_extension *made = *extension = EMARCH_NEW(emarch_extension, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    made->passes = options->tolerance < ONE_PASS_NOISE ? 2 : 1;
    emarch_segment_tree outline;
    const bool built = emarch_segment_tree_build(walls, &outline, error) == EMARCH_OK &&
                       build(made, lattice, &outline, options);
    emarch_segment_tree_free(&outline);
    if (built) return EMARCH_OK;
    emarch_extension_destroy(made);
    *extension = NULL;
    return EMARCH_NO_MEMORY(error);
}

void emarch_extension_destroy(emarch_extension *extension)
{
    if (!extension) return;
    for (size_t p = 0; p < extension->patch_count; p++)
        emarch_patch_destroy(extension->patch[p]);
    emarch_blend_free(&extension->blend);
    emarch_seams_free(&extension->seams);
    free(extension->patch);
    free(extension->fit);
    free(extension->visit);
    free(extension);
}

const emarch_seams *emarch_extension_seams(const emarch_extension *extension)
{
    return &extension->seams;
}

/* Beyond the reach lies the mean near the walls, not zero: that keeps a constant field exact. */
static double background_of(const emarch_extension *extension, const double *box)
{
    double first = 0, sum = 0, count = 0;
    for (size_t p = 0; p < extension->patch_count; p += 1 + extension->patch_count / 64) {
        if (!extension->patch[p]) continue;
        const double value = box[extension->patch[p]->reference];
        if (count++ == 0) first = value;
        sum += value - first;
    }
    return first + sum / fmax(1, count);
}

/* The arguments of emarch_extend. */
typedef struct {
    size_t components, stride;
    const double *wall;
    double *box, *gaps, background[2];
} task;

typedef struct {
    emarch_queue fits, bands, seams;
} extension_queues;

static void extend(emarch_extension *extension, const task *of, extension_queues *queues)
{
    const size_t patches = extension->patch_count, stride = of->stride;
    EMARCH_FOR_ITEMS (k, &queues->fits) {
        const size_t p = extension->visit[k].item;
        const emarch_patch *next = k + 1 < patches ? extension->patch[extension->visit[k + 1].item] : NULL;
        for (size_t c = 0; c < of->components && extension->patch[p]; c++) {
            if (next) emarch_patch_prefetch(next, c == 0, of->box + c * stride);
            EMARCH_BEST(emarch_patch_fit)
            (extension->patch[p], c == 0 ? next : NULL, extension->passes, of->box + c * stride,
             of->wall + c * stride, &extension->fit[c * patches + p]);
        }
    }
#pragma omp barrier
    EMARCH_FOR_ITEMS (b, &queues->bands)
        for (size_t c = 0; c < of->components; c++)
            emarch_band_paint(&extension->blend.band[b], extension->patch, extension->fit + c * patches,
                              of->background[c], of->box + c * stride);
    if (!extension->seams.ghost_count) return;
#pragma omp barrier
    EMARCH_FOR_ITEMS (k, &queues->seams) {
        const size_t p = extension->visit[k].item;
        for (size_t c = 0; c < of->components && extension->patch[p] && extension->seams.of_patch[p]; c++)
            emarch_seam_fill(extension->seams.of_patch[p], extension->patch[p],
                             &extension->fit[c * patches + p], of->box + c * stride, of->gaps + c * stride);
    }
}

void emarch_extend(emarch_extension *extension, size_t components, size_t stride, const double *wall,
                   double *box, double *gaps)
{
    task of = {components, stride, wall, box, gaps, {0}};
    for (size_t c = 0; c < components; c++)
        of.background[c] = background_of(extension, box + c * stride);
    extension_queues queues;
    emarch_queue_fill(&queues.fits, extension->patch_count, 4);
    emarch_queue_fill(&queues.bands, extension->blend.band_count, 1);
    emarch_queue_fill(&queues.seams, extension->patch_count, 4);
    EMARCH_IN_TEAM(true, extend(extension, &of, &queues));
}
