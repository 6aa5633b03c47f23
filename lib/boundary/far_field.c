#include "boundary/far_field.h"

#include "base/team.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NEGLIGIBLE 0.3 /* of the tolerance */

size_t emarch_leaf_of(const emarch_far_field *far, const double x[2])
{
    size_t at[2];
    for (size_t a = 0; a < 2; a++)
        at[a] = (size_t)((x[a] - far->frame.origin[a]) / far->frame.spacing + 0.5) / LEAF_SIDE;
    return at[1] * far->level[0].boxes[0] + at[0];
}

void emarch_leaf_centre(const emarch_far_field *far, size_t leaf, double centre[2])
{
    const size_t at[2] = {leaf % far->level[0].boxes[0], leaf / far->level[0].boxes[0]};
    for (size_t a = 0; a < 2; a++)
        centre[a] =
            far->frame.origin[a] + far->frame.spacing * ((double)(at[a] * LEAF_SIDE) + (LEAF_SIDE - 1) / 2.0);
}

static bool reserve_boxes(emarch_tree_level *level, size_t nx, size_t ny, double side)
{
    *level = (emarch_tree_level){.boxes = {nx, ny},
                                 .side = side,
                                 .source_slot = EMARCH_NEW(uint32_t, nx * ny),
                                 .target_slot = EMARCH_NEW(uint32_t, nx * ny)};
    return level->source_slot && level->target_slot;
}

static void mark_leaves(emarch_far_field *far, size_t count, const double *points)
{
    emarch_tree_level *leaves = far->level;
    const emarch_frame *frame = &far->frame;
    for (size_t j = 0; j < frame->side[1]; j++)
        for (size_t i = 0; i < frame->side[0]; i++)
            if (frame->flags[j * frame->side[0] + i] & frame->wanted)
                leaves->target_slot[j / LEAF_SIDE * leaves->boxes[0] + i / LEAF_SIDE] = 1;
    for (size_t k = 0; k < count; k++)
        leaves->target_slot[emarch_leaf_of(far, points + 2 * k)] = 1;
    for (size_t node = 0; node < far->layer->walls->nodes; node++) {
        const size_t leaf = emarch_leaf_of(far, far->layer->source[node].point);
        leaves->source_slot[leaf] = leaves->target_slot[leaf] = 1;
    }
}

static bool mark_parents(const emarch_tree_level *child, emarch_tree_level *parent)
{
    if (!reserve_boxes(parent, (child->boxes[0] + 1) / 2, (child->boxes[1] + 1) / 2, 2 * child->side))
        return false;
    for (size_t j = 0; j < child->boxes[1]; j++)
        for (size_t i = 0; i < child->boxes[0]; i++) {
            const size_t box = j * child->boxes[0] + i, above = j / 2 * parent->boxes[0] + i / 2;
            parent->source_slot[above] |= child->source_slot[box] != 0;
            parent->target_slot[above] |= child->target_slot[box] != 0;
        }
    return true;
}

static bool number_slots(const emarch_tree_level *level, uint32_t *slot, size_t rank, emarch_vectors *vectors)
{
    for (size_t box = 0; box < level->boxes[0] * level->boxes[1]; box++)
        if (slot[box]) slot[box] = (uint32_t)++vectors->count;
    vectors->stride = emarch_round_up(rank, CHUNK);
    vectors->value = EMARCH_NEW(double, vectors->count * vectors->stride);
    return vectors->value != NULL;
}

/* Slots count from 1; a pair with an empty one is left out. */
static bool add_pair(emarch_translation *translation, uint32_t from, uint32_t to)
{
    if (!from || !to) return true;
    emarch_pair *pair = EMARCH_APPEND(&translation->pairs, emarch_pair, 1);
    if (pair) *pair = (emarch_pair){from - 1, to - 1};
    return pair != NULL;
}

/* A box hears the children of its parent's neighbours that are not its own neighbours. */
static bool link_across(const emarch_layer *layer, emarch_tree_level *level, size_t offset)
{
    const long di = (long)(offset % 7) - 3, dj = (long)(offset / 7) - 3;
    const long nx = (long)level->boxes[0], ny = (long)level->boxes[1];
    const double gap = hypot(fmax(0, (double)labs(di) - 1), fmax(0, (double)labs(dj) - 1)) * level->side;
    if (gap == 0 || gap > layer->range) return true;
    emarch_translation *translation = &level->across[offset];
    for (long j = 0; j < ny; j++)
        for (long i = 0; i < nx; i++) {
            if (i + di < 0 || i + di >= nx || j + dj < 0 || j + dj >= ny) continue;
            if (labs((i + di) / 2 - i / 2) > 1 || labs((j + dj) / 2 - j / 2) > 1) continue;
            if (!add_pair(translation, level->source_slot[(j + dj) * nx + i + di],
                          level->target_slot[j * nx + i]))
                return false;
        }
    const double shift[2] = {-(double)di * level->side, -(double)dj * level->side};
    emarch_matrix matrix = {0};
    if (!translation->pairs.count) return true;
    const bool made = emarch_across_matrix(layer, &level->outgoing, &level->incoming, shift, &matrix);
    return made && emarch_tile(&matrix, NEGLIGIBLE * layer->options.tolerance, &translation->matrix);
}

static bool link_children(const emarch_layer *layer, const emarch_tree_level *child,
                          emarch_tree_level *parent, size_t quarter)
{
    const size_t right = quarter % 2, upper = quarter / 2;
    for (size_t j = upper; j < child->boxes[1]; j += 2)
        for (size_t i = right; i < child->boxes[0]; i += 2) {
            const size_t box = j * child->boxes[0] + i, above = j / 2 * parent->boxes[0] + i / 2;
            if (!add_pair(&parent->up[quarter], child->source_slot[box], parent->source_slot[above]) ||
                !add_pair(&parent->down[quarter], parent->target_slot[above], child->target_slot[box]))
                return false;
        }
    const double to_child[2] = {((double)right - 0.5) * child->side, ((double)upper - 0.5) * child->side};
    emarch_matrix matrix;
    if (!emarch_gather_matrix(layer, &parent->outgoing, (double[2]){-to_child[0], -to_child[1]},
                              &child->outgoing.columns, &matrix))
        return false;
    emarch_take_coefficients(&child->outgoing, &matrix);
    if (!emarch_tile(&matrix, 0, &parent->up[quarter].matrix) ||
        !emarch_spread_matrix(layer, &parent->incoming, child->incoming.rank, child->incoming.sample,
                              to_child, &matrix))
        return false;
    emarch_give_coefficients(&child->incoming, &matrix);
    return emarch_tile(&matrix, 0, &parent->down[quarter].matrix);
}

/* Boxes are needed while some are not neighbours, and while the kernel reaches across one. */
static bool build_levels(emarch_far_field *far)
{
    size_t depth = 0;
    for (emarch_tree_level *level = far->level; level->boxes[0] > 2 || level->boxes[1] > 2;
         level++, depth++) {
        if (level->side > far->layer->range) break;
        if (!mark_parents(level, level + 1)) return false;
    }
    bool built = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : built)
    for (size_t k = 0; k < 2 * depth; k++) {
        emarch_tree_level *level = &far->level[k / 2];
        built = emarch_box_basis_build(far->layer, level->side, k % 2,
                                       k % 2 ? &level->outgoing : &level->incoming) &&
                built;
    }
    for (emarch_tree_level *level = far->level; built && far->depth < depth; level++, far->depth++) {
        if (!level->outgoing.rank || !level->incoming.rank) break;
        built = number_slots(level, level->source_slot, level->outgoing.rank, &level->strengths) &&
                number_slots(level, level->target_slot, level->incoming.rank, &level->samples);
    }
    return built;
}

static bool link_levels(emarch_far_field *far)
{
    enum { LINKS = 49 + 4 };
    bool linked = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : linked)
    for (size_t k = 0; k < LINKS * far->depth; k++) {
        emarch_tree_level *level = &far->level[k / LINKS];
        if (k % LINKS < 49)
            linked = link_across(far->layer, level, k % LINKS) && linked;
        else if (k >= LINKS)
            linked = link_children(far->layer, level - 1, level, k % LINKS - 49) && linked;
    }
    return linked;
}

static bool link_nodes(emarch_far_field *far)
{
    const emarch_layer *layer = far->layer;
    emarch_list runs = {0};
    for (size_t node = 0, leaf = SIZE_MAX; node < layer->walls->nodes; node++) {
        const size_t before = leaf;
        leaf = emarch_leaf_of(far, layer->source[node].point);
        if (leaf == before) continue;
        emarch_node_run *run = EMARCH_APPEND(&runs, emarch_node_run, 1);
        far->run = runs.items;
        if (!run) return false;
        *run = (emarch_node_run){.first_node = node, .slot = far->level[0].source_slot[leaf] - 1};
    }
    far->run_count = runs.count;
    bool linked = true;
#pragma omp parallel for schedule(dynamic, 8) reduction(&& : linked)
    for (size_t k = 0; k < runs.count; k++) {
        emarch_node_run *run = &far->run[k];
        const size_t end = k + 1 < runs.count ? run[1].first_node : layer->walls->nodes;
        const emarch_columns nodes = {end - run->first_node, layer->source + run->first_node, NULL};
        double centre[2];
        emarch_leaf_centre(far, emarch_leaf_of(far, nodes.source->point), centre);
        linked = emarch_gather_matrix(layer, &far->level[0].outgoing, centre, &nodes, &run->matrix) && linked;
    }
    return linked;
}

emarch_status emarch_far_field_build(const emarch_layer *layer, const emarch_frame *frame, size_t count,
                                     const double *points, emarch_far_field *far, emarch_error *error)
{
    memset(far, 0, sizeof *far);
    far->layer = layer;
    far->frame = *frame;
    if (!reserve_boxes(far->level, frame->side[0] / LEAF_SIDE, frame->side[1] / LEAF_SIDE,
                       LEAF_SIDE * frame->spacing))
        return EMARCH_NO_MEMORY(error);
    mark_leaves(far, count, points);
    const bool built = build_levels(far) && link_levels(far) && (!far->depth || link_nodes(far));
    return built ? EMARCH_OK : EMARCH_NO_MEMORY(error);
}

static void free_translations(emarch_translation *translation, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        free(translation[k].matrix.entry);
        free(translation[k].pairs.items);
    }
}

void emarch_far_field_free(emarch_far_field *far)
{
    for (emarch_tree_level *level = far->level; level < far->level + MAX_TREE_LEVELS; level++) {
        free(level->source_slot);
        free(level->target_slot);
        emarch_box_basis_free(&level->outgoing);
        emarch_box_basis_free(&level->incoming);
        free(level->strengths.value);
        free(level->samples.value);
        free_translations(level->up, 4);
        free_translations(level->down, 4);
        free_translations(level->across, 49);
    }
    for (size_t k = 0; k < far->run_count; k++)
        free(far->run[k].matrix.entry);
    free(far->run);
    memset(far, 0, sizeof *far);
}

static size_t first_pair_to(const emarch_list *pairs, size_t slot)
{
    size_t low = 0, high = pairs->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (((const emarch_pair *)pairs->items)[middle].to < slot)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Threads share out the results, so each is summed in one order. Call it from all of them. */
static void translate_all(const emarch_translation *translation, size_t count, const emarch_vectors *from,
                          const emarch_vectors *to, bool clear)
{
    const size_t threads = (size_t)omp_get_num_threads();
    const size_t parts = emarch_round_up(to->count / 512 + 1, threads);
#pragma omp for
    for (size_t part = 0; part < parts; part++) {
        const size_t first = to->count * part / parts, end = to->count * (part + 1) / parts;
        if (clear) memset(to->value + first * to->stride, 0, (end - first) * to->stride * sizeof(double));
        for (const emarch_translation *each = translation; each < translation + count; each++) {
            const size_t low = first_pair_to(&each->pairs, first), high = first_pair_to(&each->pairs, end);
            if (low < high) EMARCH_BEST(emarch_translate)
            (&each->matrix, high - low, (const emarch_pair *)each->pairs.items + low, from, to);
        }
    }
}

/* Each thread takes the runs of its own leaves. */
static void gather_nodes(emarch_far_field *far, const double *density)
{
    const emarch_vectors *leaves = &far->level[0].strengths;
    const size_t parts = (size_t)omp_get_num_threads();
#pragma omp for
    for (size_t part = 0; part < parts; part++) {
        const size_t first = leaves->count * part / parts, end = leaves->count * (part + 1) / parts;
        memset(leaves->value + first * leaves->stride, 0, (end - first) * leaves->stride * sizeof(double));
        for (const emarch_node_run *run = far->run; run < far->run + far->run_count; run++)
            if (run->slot >= first && run->slot < end) EMARCH_BEST(emarch_multiply)
        (&run->matrix, density + run->first_node * far->layer->dim,
         leaves->value + run->slot * leaves->stride);
    }
}

static void sum_far_field(emarch_far_field *far, const double *density)
{
    const emarch_tree_level *level = far->level;
    gather_nodes(far, density);
    for (size_t l = 1; l < far->depth; l++)
        translate_all(level[l].up, 4, &level[l - 1].strengths, &level[l].strengths, true);
    for (size_t l = far->depth; l-- > 0;) {
        translate_all(level[l].across, 49, &level[l].strengths, &level[l].samples, true);
        if (l + 1 < far->depth)
            translate_all(level[l + 1].down, 4, &level[l + 1].samples, &level[l].samples, false);
    }
}

void emarch_far_field_apply(emarch_far_field *far, const double *density)
{
    if (far->depth) EMARCH_IN_TEAM(true, sum_far_field(far, density));
}
