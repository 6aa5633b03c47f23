#include "boundary/near_field.h"

#include "base/simd.h"
#include <math.h>
#include <stdlib.h>

typedef struct {
    uint32_t slot, runs;
} line;

/* Weights come in chunks of [rows][4]. */
typedef struct {
    uint32_t first, chunks;
} run;

typedef struct {
    const emarch_far_field *far;
    emarch_quantity quantity;
    emarch_list candidates; /* panels */
    emarch_list adjacent;   /* for each, a bit for every node that the far field leaves out */
    emarch_list special, special_weights;
} builder;

static bool find_candidates(builder *with, size_t leaf)
{
    const emarch_far_field *far = with->far;
    const size_t across = far->level[0].boxes[0];
    emarch_disc around = {.radius = 1.5 * M_SQRT2 * far->level[0].side};
    emarch_leaf_centre(far, leaf, around.centre);
    if (!emarch_panels_in_reach(far->layer, &around, &with->candidates)) return false;
    unsigned *adjacent = EMARCH_APPEND(&with->adjacent, unsigned, with->candidates.count);
    const size_t *panel = with->candidates.items;
    for (size_t k = 0; adjacent && k < with->candidates.count; k++)
        for (unsigned j = 0; j < PANEL_NODES; j++) {
            const size_t other = emarch_leaf_of(far, far->layer->source[panel[k] * PANEL_NODES + j].point);
            if (other % across + 1 - leaf % across <= 2 && other / across + 1 - leaf / across <= 2)
                adjacent[k] |= 1U << j;
        }
    return adjacent != NULL;
}

/* No point of a panel is further from a node than that node's weight. */
static bool is_in_range(const builder *with, const double x[2])
{
    const emarch_layer *layer = with->far->layer;
    if (isinf(layer->range)) return true;
    for (size_t k = 0; k < with->candidates.count * PANEL_NODES; k++) {
        const size_t node =
            ((const size_t *)with->candidates.items)[k / PANEL_NODES] * PANEL_NODES + k % PANEL_NODES;
        const double dx = layer->source[node].point[0] - x[0], dy = layer->source[node].point[1] - x[1];
        const double reach = layer->range + 0.6 * layer->walls->weight[node];
        if (dx * dx + dy * dy < reach * reach) return true;
    }
    return false;
}

/* weights += sign times the plain weights of the nodes in `mask`. */
static void add_plain(const builder *with, const ksplit_target *target, size_t panel, unsigned mask,
                      double sign, double *weights)
{
    const emarch_layer *layer = with->far->layer;
    size_t pick[PANEL_NODES], count = 0;
    double plain[4 * PANEL_NODES];
    for (unsigned j = 0; j < PANEL_NODES; j++)
        if (mask >> j & 1U) pick[count++] = j;
    emarch_plain_values(layer, with->quantity, target, layer->source + panel * PANEL_NODES, pick, count,
                        plain);
    for (size_t row = 0; row < emarch_quantity_rows(layer, with->quantity); row++)
        for (size_t k = 0; k < count; k++)
            for (size_t c = 0; c < layer->dim; c++)
                weights[(row * PANEL_NODES + pick[k]) * layer->dim + c] +=
                    sign * plain[(row * count + k) * layer->dim + c];
}

static bool store_chunk(emarch_near_field *near, size_t first, size_t width, const double *weights,
                        line *current)
{
    run *last = current->runs ? (run *)near->runs.items + near->runs.count - 1 : NULL;
    if (!last || last->first + (size_t)4 * last->chunks != first) {
        last = EMARCH_APPEND(&near->runs, run, 1);
        if (!last) return false;
        last->first = (uint32_t)first;
        current->runs++;
    }
    last->chunks++;
    void *added =
        emarch_list_append(&near->weights, 4 * near->rows, near->in_floats ? sizeof(float) : sizeof(double));
    for (size_t k = 0; added && k < 4 * near->rows; k++) {
        if (near->in_floats)
            ((float *)added)[k] = (float)weights[k / 4 * width + k % 4];
        else
            ((double *)added)[k] = weights[k / 4 * width + k % 4];
    }
    return added != NULL;
}

static bool store_panel(const builder *with, size_t panel, const double *weights, line *current,
                        emarch_near_field *near)
{
    const emarch_layer *layer = with->far->layer;
    const size_t width = PANEL_NODES * layer->dim;
    const double negligible = with->quantity == LAYER_POTENTIAL ? 0.02 * layer->options.tolerance : 0;
    for (size_t k = 0; k < width; k += 4) {
        bool matters = false;
        for (size_t i = 0; i < 4 * near->rows; i++)
            matters |= !(fabs(weights[i / 4 * width + k + i % 4]) <= negligible);
        if (matters && !store_chunk(near, panel * width + k, width, weights + k, current)) return false;
    }
    return true;
}

static bool add_target(builder *with, const emarch_slotted_target *at, emarch_near_field *near)
{
    const emarch_layer *layer = with->far->layer;
    const size_t *panel = with->candidates.items, block = near->rows * PANEL_NODES * layer->dim;
    with->special.count = 0;
    size_t *special = EMARCH_APPEND(&with->special, size_t, with->candidates.count), count = 0;
    if (!special) return false;
    for (size_t k = 0; k < with->candidates.count; k++)
        if (emarch_panel_is_near(layer, panel[k], at->target.point)) special[count++] = panel[k];
    double *exact =
        emarch_near_weights(layer, with->quantity, &at->target, count, special, &with->special_weights);
    if (!exact) return false;

    line current = {(uint32_t)at->slot, 0};
    for (size_t k = 0, next = 0; k < with->candidates.count; k++) {
        const unsigned adjacent = ((const unsigned *)with->adjacent.items)[k];
        const bool is_special = next < count && special[next] == panel[k];
        if (!is_special && !adjacent) continue;
        double zeros[4 * PANEL_NODES] = {0}, *weights = is_special ? exact + next++ * block : zeros;
        add_plain(with, &at->target, panel[k], is_special ? ~adjacent : adjacent, is_special ? -1 : 1,
                  weights);
        if (!store_panel(with, panel[k], weights, &current, near)) return false;
    }
    if (!current.runs) return true;
    line *added = EMARCH_APPEND(&near->lines, line, 1);
    if (added) *added = current;
    return added != NULL;
}

bool emarch_near_field_build(const emarch_far_field *far, emarch_quantity quantity, size_t leaf, size_t count,
                             const emarch_slotted_target *targets, emarch_near_field *near)
{
    *near = (emarch_near_field){.rows = emarch_quantity_rows(far->layer, quantity),
                                .in_floats =
                                    quantity == LAYER_POTENTIAL && far->layer->options.tolerance >= 1e-7};
    builder with = {.far = far, .quantity = quantity};
    bool built = find_candidates(&with, leaf);
    for (size_t k = 0; built && with.candidates.count && k < count; k++)
        if (is_in_range(&with, targets[k].target.point)) built = add_target(&with, &targets[k], near);
    emarch_list_trim(&near->weights, near->in_floats ? sizeof(float) : sizeof(double));
    free(with.candidates.items);
    free(with.adjacent.items);
    free(with.special.items);
    free(with.special_weights.items);
    return built;
}

void emarch_near_field_free(emarch_near_field *near)
{
    free(near->lines.items);
    free(near->runs.items);
    free(near->weights.items);
}

EMARCH_INLINE void apply_lines(const emarch_near_field *near, size_t rows, bool in_floats,
                               const double *density, size_t stride, double *values)
{
    const line *lines = near->lines.items;
    const run *next = near->runs.items;
    size_t at = 0;
    for (size_t k = 0; k < near->lines.count; k++) {
        vec4 sum[2] = {{0}};
        for (const run *end = next + lines[k].runs; next < end; next++)
            for (size_t c = 0; c < next->chunks; c++)
                for (size_t row = 0; row < rows; row++, at += 4)
                    sum[row] += vec4_load(density + next->first + 4 * c) *
                                (in_floats ? vec4_widen((const float *)near->weights.items + at)
                                           : vec4_load((const double *)near->weights.items + at));
        for (size_t row = 0; row < rows; row++)
            values[row * stride + lines[k].slot] += vec4_sum(sum[row]);
    }
}

EMARCH_VECTORISED void emarch_near_field_apply(const emarch_near_field *near, const double *density,
                                               size_t stride, double *values)
{
    if (near->rows == 1 && near->in_floats) apply_lines(near, 1, true, density, stride, values);
    if (near->rows == 1 && !near->in_floats) apply_lines(near, 1, false, density, stride, values);
    if (near->rows == 2 && near->in_floats) apply_lines(near, 2, true, density, stride, values);
    if (near->rows == 2 && !near->in_floats) apply_lines(near, 2, false, density, stride, values);
}
