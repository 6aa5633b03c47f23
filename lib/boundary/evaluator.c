#include "boundary/evaluator.h"

#include "base/team.h"
#include "boundary/near_field.h"
#include <stdlib.h>
#include <string.h>

enum { GROUP = 8 }; /* leaves that are evaluated together */

typedef struct {
    size_t leaf, corner;  /* corner: its first point of the frame */
    size_t first, count;  /* its targets, in `sorted` */
    emarch_matrix spread; /* from the leaf's samples to those targets */
    emarch_near_field near;
} leaf_plan;

typedef struct {
    size_t leaf, slot;
} placed_target;

struct emarch_evaluator {
    const emarch_far_field *far;
    emarch_quantity quantity;
    size_t rows, leaf_count;
    leaf_plan *leaf;
    placed_target *sorted; /* NULL on the grid */
    double *results;       /* of each leaf's `spread` */
    emarch_tiles spread;   /* on the grid, one serves every leaf */
};

static size_t leaf_corner(const emarch_far_field *far, size_t leaf)
{
    const size_t across = far->level[0].boxes[0];
    return (leaf / across * far->frame.side[0] + leaf % across) * LEAF_SIDE;
}

static ksplit_target grid_target(const double origin[2], double spacing, size_t i, size_t j)
{
    return (ksplit_target){.point = {origin[0] + (double)i * spacing, origin[1] + (double)j * spacing},
                           .placement = KSPLIT_DOMAIN_SIDE};
}

/* The matrix has the rows [row][target]. */
static bool build_spread(const emarch_evaluator *evaluator, size_t count,
                         const emarch_slotted_target *targets, const double centre[2], emarch_matrix *spread)
{
    const emarch_far_field *far = evaluator->far;
    if (!far->depth) return true;
    const size_t rows = evaluator->rows;
    emarch_sample *sample = EMARCH_NEW(emarch_sample, count * rows);
    if (!sample) return false;
    for (size_t k = 0; k < count * rows; k++)
        sample[k] = (emarch_sample){targets[k % count].target, evaluator->quantity, k / count, 1};
    const bool built = emarch_spread_matrix(far->layer, &far->level[0].incoming, count * rows, sample,
                                            (double[2]){-centre[0], -centre[1]}, spread);
    free(sample);
    return built;
}

static bool plan_grid_leaf(const emarch_evaluator *evaluator, leaf_plan *plan)
{
    const emarch_frame *frame = &evaluator->far->frame;
    emarch_slotted_target targets[LEAF_POINTS];
    plan->corner = leaf_corner(evaluator->far, plan->leaf);
    for (size_t k = 0; k < LEAF_POINTS; k++) {
        const size_t index = plan->corner + k / LEAF_SIDE * frame->side[0] + k % LEAF_SIDE;
        if (!(frame->flags[index] & frame->wanted)) continue;
        targets[plan->count++] = (emarch_slotted_target){
            grid_target(frame->origin, frame->spacing, index % frame->side[0], index / frame->side[0]),
            index};
    }
    return emarch_near_field_build(evaluator->far, evaluator->quantity, plan->leaf, plan->count, targets,
                                   &plan->near);
}

static bool plan_point_leaf(const emarch_evaluator *evaluator, const ksplit_target *all, leaf_plan *plan)
{
    emarch_slotted_target *targets = EMARCH_NEW(emarch_slotted_target, plan->count);
    if (!targets) return false;
    for (size_t k = 0; k < plan->count; k++) {
        const size_t slot = evaluator->sorted[plan->first + k].slot;
        targets[k] = (emarch_slotted_target){all[slot], slot};
    }
    double centre[2];
    emarch_leaf_centre(evaluator->far, plan->leaf, centre);
    const bool built = emarch_near_field_build(evaluator->far, evaluator->quantity, plan->leaf, plan->count,
                                               targets, &plan->near) &&
                       build_spread(evaluator, plan->count, targets, centre, &plan->spread);
    free(targets);
    return built;
}

static bool list_grid_leaves(emarch_evaluator *evaluator)
{
    const emarch_tree_level *leaves = evaluator->far->level;
    const size_t boxes = leaves->boxes[0] * leaves->boxes[1];
    evaluator->leaf = EMARCH_NEW(leaf_plan, boxes);
    if (!evaluator->leaf) return false;
    for (size_t leaf = 0; leaf < boxes; leaf++)
        if (leaves->target_slot[leaf]) evaluator->leaf[evaluator->leaf_count++].leaf = leaf;
    const double spacing = evaluator->far->frame.spacing, middle = spacing * (LEAF_SIDE - 1) / 2;
    emarch_slotted_target targets[LEAF_POINTS];
    for (size_t k = 0; k < LEAF_POINTS; k++)
        targets[k].target = grid_target((double[2]){0, 0}, spacing, k % LEAF_SIDE, k / LEAF_SIDE);
    emarch_matrix spread = {0};
    return build_spread(evaluator, LEAF_POINTS, targets, (double[2]){middle, middle}, &spread) &&
           emarch_tile(&spread, 0, &evaluator->spread);
}

static int by_leaf(const void *first, const void *second)
{
    const placed_target *a = first, *b = second;
    if (a->leaf != b->leaf) return a->leaf < b->leaf ? -1 : 1;
    return a->slot < b->slot ? -1 : 1;
}

static bool list_point_leaves(emarch_evaluator *evaluator, size_t count, const ksplit_target *targets)
{
    placed_target *sorted = evaluator->sorted = EMARCH_NEW(placed_target, count);
    evaluator->leaf = EMARCH_NEW(leaf_plan, count);
    evaluator->results = EMARCH_NEW(double, CHUNK *count);
    if (!sorted || !evaluator->leaf || !evaluator->results) return false;
    for (size_t k = 0; k < count; k++)
        sorted[k] = (placed_target){emarch_leaf_of(evaluator->far, targets[k].point), k};
    qsort(sorted, count, sizeof *sorted, by_leaf);
    for (size_t k = 0; k < count; k++) {
        if (k == 0 || sorted[k].leaf != sorted[k - 1].leaf)
            evaluator->leaf[evaluator->leaf_count++] = (leaf_plan){.leaf = sorted[k].leaf, .first = k};
        evaluator->leaf[evaluator->leaf_count - 1].count++;
    }
    return true;
}

emarch_status emarch_evaluator_create(const emarch_far_field *far, emarch_quantity quantity, size_t count,
                                      const ksplit_target *targets, emarch_evaluator **evaluator,
                                      emarch_error *error)
{
    emarch_evaluator *made = *evaluator = EMARCH_NEW(emarch_evaluator, 1);
    if (!made) return EMARCH_NO_MEMORY(error);
    *made = (emarch_evaluator){
        .far = far, .quantity = quantity, .rows = emarch_quantity_rows(far->layer, quantity)};
    bool built = targets ? list_point_leaves(made, count, targets) : list_grid_leaves(made);
#pragma omp parallel for schedule(dynamic) reduction(&& : built)
    for (size_t k = 0; k < made->leaf_count; k++)
        built = (targets ? plan_point_leaf(made, targets, &made->leaf[k])
                         : plan_grid_leaf(made, &made->leaf[k])) &&
                built;
    if (built) return EMARCH_OK;
    emarch_evaluator_destroy(made);
    *evaluator = NULL;
    return EMARCH_NO_MEMORY(error);
}

void emarch_evaluator_destroy(emarch_evaluator *evaluator)
{
    if (!evaluator) return;
    for (size_t k = 0; k < evaluator->leaf_count; k++) {
        free(evaluator->leaf[k].spread.entry);
        emarch_near_field_free(&evaluator->leaf[k].near);
    }
    free(evaluator->leaf);
    free(evaluator->sorted);
    free(evaluator->results);
    free(evaluator->spread.entry);
    free(evaluator);
}

EMARCH_VECTORISED static void add_far_on_grid(const emarch_evaluator *evaluator, const leaf_plan *plan,
                                              size_t count, size_t stride, double *values)
{
    const emarch_far_field *far = evaluator->far;
    _Alignas(64) double results[GROUP][2 * LEAF_POINTS] = {{0}};
    emarch_pair pairs[GROUP] = {{0}};
    for (size_t k = 0; k < count; k++)
        pairs[k] = (emarch_pair){far->level[0].target_slot[plan[k].leaf] - 1, (uint32_t)k};
    EMARCH_BEST(emarch_translate)
    (&evaluator->spread, count, pairs, &far->level[0].samples,
     &(emarch_vectors){GROUP, (size_t)2 * LEAF_POINTS, results[0]});
    for (size_t k = 0; k < count; k++)
        for (size_t row = 0; row < evaluator->rows; row++) {
            double *restrict line = values + row * stride + plan[k].corner;
            for (size_t j = 0; j < LEAF_SIDE; j++, line += far->frame.side[0])
                for (size_t i = 0; i < LEAF_SIDE; i++)
                    line[i] += results[k][row * LEAF_POINTS + j * LEAF_SIDE + i];
        }
}

static void add_far_at_points(const emarch_evaluator *evaluator, const leaf_plan *plan, size_t stride,
                              double *values)
{
    const emarch_tree_level *leaves = evaluator->far->level;
    double *result = evaluator->results + CHUNK * plan->first;
    memset(result, 0, plan->spread.height * sizeof *result);
    EMARCH_BEST(emarch_multiply)
    (&plan->spread, leaves->samples.value + (leaves->target_slot[plan->leaf] - 1) * leaves->samples.stride,
     result);
    for (size_t row = 0; row < evaluator->rows; row++)
        for (size_t k = 0; k < plan->count; k++)
            values[row * stride + evaluator->sorted[plan->first + k].slot] += *result++;
}

static void add_leaves(const emarch_evaluator *evaluator, emarch_queue *leaves, const double *density,
                       size_t stride, double *values)
{
    EMARCH_FOR_BATCHES (group, leaves) {
        const leaf_plan *plan = evaluator->leaf + group.first;
        const size_t count = group.end - group.first;
        if (evaluator->far->depth && !evaluator->sorted)
            add_far_on_grid(evaluator, plan, count, stride, values);
        for (size_t k = 0; k < count; k++) {
            if (evaluator->far->depth && evaluator->sorted)
                add_far_at_points(evaluator, &plan[k], stride, values);
            if (group.first + k + 1 < evaluator->leaf_count) emarch_near_field_prefetch(&plan[k + 1].near);
            if (plan[k].near.lines.count)
                EMARCH_BEST(emarch_near_field_apply)(&plan[k].near, density, stride, values);
        }
    }
}

void emarch_evaluator_add(const emarch_evaluator *evaluator, const double *density, size_t stride,
                          double *values)
{
    emarch_queue leaves;
    emarch_queue_fill(&leaves, evaluator->leaf_count, GROUP);
    EMARCH_IN_TEAM(evaluator->leaf_count > (size_t)4 * GROUP,
                   add_leaves(evaluator, &leaves, density, stride, values));
}
