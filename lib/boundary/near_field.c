#include "boundary/near_field.h"

#include <math.h>
#include <stdlib.h>

#define PACKED_TOLERANCE 1e-10

typedef struct {
    const emarch_far_field *far;
    emarch_quantity quantity;
    emarch_list candidates; /* panels */
    emarch_list adjacent;   /* for each, a bit for every node that the far field leaves out */
    emarch_list special, special_weights;
    emarch_list kept; /* one target's weights */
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

static bool keep_chunk(builder *with, size_t first, size_t width, const double *weights,
                       emarch_near_line *current, emarch_near_field *near)
{
    emarch_near_run *last = current->runs ? (emarch_near_run *)near->runs.items + near->runs.count - 1 : NULL;
    if (!last || last->first + (size_t)CHUNK * last->chunks != first) {
        last = EMARCH_APPEND(&near->runs, emarch_near_run, 1);
        if (!last) return false;
        last->first = (uint32_t)first;
        current->runs++;
    }
    last->chunks++;
    double *added = EMARCH_APPEND(&with->kept, double, CHUNK * near->rows);
    for (size_t k = 0; added && k < CHUNK * near->rows; k++)
        added[k] = weights[k / CHUNK * width + k % CHUNK];
    return added != NULL;
}

static bool keep_panel(builder *with, size_t panel, const double *weights, emarch_near_line *current,
                       emarch_near_field *near)
{
    const emarch_layer *layer = with->far->layer;
    const size_t width = PANEL_NODES * layer->dim;
    const double negligible = with->quantity == LAYER_POTENTIAL ? 0.02 * layer->options.tolerance : 0;
    for (size_t k = 0; k < width; k += CHUNK) {
        bool matters = false;
        for (size_t i = 0; i < CHUNK * near->rows; i++)
            matters |= !(fabs(weights[i / CHUNK * width + k + i % CHUNK]) <= negligible);
        if (matters && !keep_chunk(with, panel * width + k, width, weights + k, current, near)) return false;
    }
    return true;
}

static size_t weight_size(const emarch_near_field *near)
{
    return near->is_packed ? sizeof(int32_t) : sizeof(double);
}

static bool store_line(const emarch_list *kept, emarch_near_line current, emarch_near_field *near)
{
    const double *weights = kept->items;
    emarch_near_line *line = EMARCH_APPEND(&near->lines, emarch_near_line, 1);
    void *stored = emarch_list_append(&near->weights, kept->count, weight_size(near));
    if (!line || !stored) return false;
    *line = current;
    line->unit = near->is_packed ? emarch_largest(kept->count, weights) / (INT32_MAX - 1) : 1;
    for (size_t k = 0; k < kept->count; k++) {
        if (near->is_packed)
            ((int32_t *)stored)[k] = (int32_t)lrint(weights[k] / line->unit);
        else
            ((double *)stored)[k] = weights[k];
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

    emarch_near_line current = {.slot = (uint32_t)at->slot};
    with->kept.count = 0;
    for (size_t k = 0, next = 0; k < with->candidates.count; k++) {
        const unsigned adjacent = ((const unsigned *)with->adjacent.items)[k];
        const bool is_special = next < count && special[next] == panel[k];
        if (!is_special && !adjacent) continue;
        double zeros[4 * PANEL_NODES] = {0}, *weights = is_special ? exact + next++ * block : zeros;
        add_plain(with, &at->target, panel[k], is_special ? ~adjacent : adjacent, is_special ? -1 : 1,
                  weights);
        if (!keep_panel(with, panel[k], weights, &current, near)) return false;
    }
    return !current.runs || store_line(&with->kept, current, near);
}

bool emarch_near_field_build(const emarch_far_field *far, emarch_quantity quantity, size_t leaf, size_t count,
                             const emarch_slotted_target *targets, emarch_near_field *near)
{
    *near = (emarch_near_field){.rows = emarch_quantity_rows(far->layer, quantity),
                                .is_packed = quantity == LAYER_POTENTIAL &&
                                             far->layer->options.tolerance >= PACKED_TOLERANCE};
    builder with = {.far = far, .quantity = quantity};
    bool built = find_candidates(&with, leaf);
    for (size_t k = 0; built && with.candidates.count && k < count; k++)
        if (is_in_range(&with, targets[k].target.point)) built = add_target(&with, &targets[k], near);
    emarch_list_trim(&near->weights, weight_size(near));
    free(with.candidates.items);
    free(with.adjacent.items);
    free(with.special.items);
    free(with.kept.items);
    free(with.special_weights.items);
    return built;
}

void emarch_near_field_free(emarch_near_field *near)
{
    free(near->lines.items);
    free(near->runs.items);
    free(near->weights.items);
}
