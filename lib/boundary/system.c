#include "boundary/system.h"

#include "walls/corner_leaks.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static double transfer_at(const emarch_system *system, size_t node)
{
    return system->transfer ? system->transfer[node] : -1;
}

static bool has_other_rows(const emarch_system *system, size_t node)
{
    return system->layer->options.flow && transfer_at(system, node) != -1;
}

/* Graded panels differ in length by many orders, and matter alike. So there each panel has the weight 1. */
static double norm_weight(const emarch_layer *layer, size_t node)
{
    const emarch_walls *walls = layer->walls;
    return walls->weight[node] /
           (layer->options.is_piecewise ? emarch_panel_length(walls, node / PANEL_NODES) : 1);
}

static void add_other_rows(const emarch_system *system, size_t node)
{
    const emarch_layer *layer = system->layer;
    const emarch_near_row *row = &system->near[node];
    for (size_t k = 0; k < row->count; k++) {
        double *weights = row->weights + 4 * PANEL_NODES * k;
        const size_t first = row->panel[k] * PANEL_NODES;
        layer->options.other_rows.near(layer->options.other_rows.context, node, row->panel[k], weights);
        for (size_t i = 0; i < 4 * PANEL_NODES; i++)
            weights[i] *= layer->source[first].single / layer->walls->weight[first];
    }
}

static bool add_near_weights(const emarch_system *system, size_t node, emarch_quantity quantity,
                             double factor)
{
    const emarch_layer *layer = system->layer;
    const emarch_near_row *row = &system->near[node];
    const ksplit_target target = emarch_node_target(layer->walls, node);
    emarch_list store = {0};
    const double *weights = emarch_near_weights(layer, quantity, &target, row->count, row->panel, &store);
    const bool found = weights != NULL;
    for (size_t k = 0; found && k < row->count * layer->dim * PANEL_NODES * layer->dim; k++)
        row->weights[k] += factor * weights[k];
    free(store.items);
    return found;
}

/* From the domain, a double layer jumps by -s/2 and a single layer's normal derivative by s/2. */
static bool build_row(emarch_system *system, size_t node)
{
    const emarch_layer *layer = system->layer;
    const emarch_point_source *own = &layer->source[node];
    const size_t dim = layer->dim, width = PANEL_NODES * dim;
    const double beta = transfer_at(system, node), weight = layer->walls->weight[node];
    system->root_weight[node] = sqrt(norm_weight(layer, node));
    system->row_scale[node] = system->root_weight[node] / (beta < 0 ? 1 : own->single / weight + beta);

    emarch_near_row *row = &system->near[node];
    emarch_list panels = {0};
    const bool listed = emarch_near_panels(layer, own->point, &panels);
    *row = (emarch_near_row){panels.count, panels.items, EMARCH_NEW(double, panels.count *dim *width)};
    if (!listed || !row->weights) return false;
    if (has_other_rows(system, node)) {
        add_other_rows(system, node);
        return true;
    }
    if (beta != 0 && !add_near_weights(system, node, LAYER_POTENTIAL, beta < 0 ? 1 : beta)) return false;
    if (beta >= 0 && !add_near_weights(system, node, LAYER_FLUX, 1)) return false;
    for (size_t k = 0; k < row->count; k++)
        for (size_t c = 0; row->panel[k] == node / PANEL_NODES && c < dim; c++)
            row->weights[(k * dim + c) * width + node % PANEL_NODES * dim + c] +=
                (beta < 0 ? -own->dipole : own->single) / (2 * weight);
    return true;
}

static bool build_null_vector(emarch_system *system)
{
    const emarch_layer *layer = system->layer;
    const emarch_walls *walls = layer->walls;
    system->is_null_by_wall = layer->options.flow && layer->options.single_only;
    system->null_vector = EMARCH_NEW(double, layer->dim * walls->nodes);
    if (!system->null_vector) return false;
    double total = 0;
    for (const emarch_curve *wall = walls->wall; wall < walls->wall + walls->count; wall++)
        total += layer->options.is_piecewise ? (double)wall->nodes / PANEL_NODES : wall->length;
    for (const emarch_curve *wall = walls->wall; wall < walls->wall + walls->count; wall++) {
        const size_t first = wall->first_node * layer->dim, end = first + wall->nodes * layer->dim;
        bool is_open = false; /* then its pressure is felt */
        for (size_t k = first; layer->options.flow && k < end; k++)
            is_open |= transfer_at(system, k / 2) >= 0;
        if (system->is_null_by_wall) total = (double)wall->nodes / PANEL_NODES;
        for (size_t k = first; !is_open && k < end; k++)
            system->null_vector[k] = (layer->options.flow ? walls->normal[k] : 1) *
                                     sqrt(norm_weight(layer, k / layer->dim) / total);
    }
    return true;
}

/* Each leak is spread evenly over the flux rows of its panel. */
static bool add_corner_leaks(const emarch_system *system)
{
    const emarch_layer *layer = system->layer;
    emarch_list list = {0};
    emarch_panel_map analysis;
    emarch_analysis_map(&analysis);
    const bool found = emarch_find_corner_leaks(layer->walls, layer->options.alpha, &list);
    for (size_t i = 0; found && i < list.count * PANEL_NODES; i++) {
        const emarch_corner_leak *leak = (const emarch_corner_leak *)list.items + i / PANEL_NODES;
        const size_t node = leak->panel * PANEL_NODES + i % PANEL_NODES, first = leak->source * PANEL_NODES;
        const emarch_near_row *row = &system->near[node];
        const double factor = layer->source[first].single /
                              (layer->walls->weight[first] * emarch_panel_length(layer->walls, leak->panel));
        for (size_t k = 0; transfer_at(system, node) >= 0 && k < row->count; k++)
            for (size_t j = 0; row->panel[k] == leak->source && j < PANEL_NODES; j++)
                for (size_t n = 0; n < PANEL_NODES; n++)
                    row->weights[k * PANEL_NODES + j] += factor * leak->of_term[n] * analysis.column[j][n];
    }
    free(list.items);
    return found;
}

bool emarch_system_build(const emarch_layer *layer, const double *transfer, emarch_system *system)
{
    const size_t nodes = layer->walls->nodes;
    *system = (emarch_system){.layer = layer,
                              .transfer = transfer,
                              .near = EMARCH_NEW(emarch_near_row, nodes),
                              .row_scale = EMARCH_NEW(double, nodes),
                              .root_weight = EMARCH_NEW(double, nodes)};
    if (!system->near || !system->row_scale || !system->root_weight) return false;
    bool built = !(layer->options.flow || layer->options.adds_constant) || build_null_vector(system);
#pragma omp parallel for schedule(dynamic, PANEL_NODES) reduction(&& : built)
    for (size_t node = 0; node < nodes; node++)
        built = build_row(system, node) && built;
    return built &&
           (layer->options.flow || !layer->options.is_piecewise || !transfer || add_corner_leaks(system));
}

void emarch_system_free(emarch_system *system)
{
    for (size_t node = 0; system->near && node < system->layer->walls->nodes; node++) {
        free(system->near[node].panel);
        free(system->near[node].weights);
    }
    free(system->near);
    free(system->row_scale);
    free(system->root_weight);
    free(system->null_vector);
}

void emarch_system_plain_row(const emarch_system *system, size_t node, const emarch_point_source *source,
                             const size_t *pick, size_t count, double *values)
{
    const ksplit_target target = emarch_node_target(system->layer->walls, node);
    const double beta = transfer_at(system, node);
    const emarch_other_rows *other = &system->layer->options.other_rows;
    for (size_t k = 0; has_other_rows(system, node) && k < count; k++) {
        const emarch_point_source *from = &source[pick ? pick[k] : k];
        double matrix[2][2];
        other->plain(other->context, node, from->point, matrix);
        for (size_t i = 0; i < 4; i++)
            values[(i / 2 * count + k) * 2 + i % 2] = from->single * matrix[i / 2][i % 2];
    }
    if (has_other_rows(system, node)) return;
    emarch_plain_values(system->layer, beta < 0 ? LAYER_POTENTIAL : LAYER_FLUX, &target, source, pick, count,
                        values);
    if (beta <= 0) return;
    emarch_plain_values(system->layer, LAYER_POTENTIAL, &target, source, pick, count, values + count);
    for (size_t k = 0; k < count; k++)
        values[k] += beta * values[count + k];
}

/* One node's rows over the columns of a block. Column j is near[j][row * PANEL_NODES * dim] if near[j] is
 * not NULL, and else values[row * far_count * dim + place[j]]. */
typedef struct {
    const double **near;
    size_t *place, *far_node, far_count;
    double *values;
} row_parts;

static void find_row(const emarch_system *system, size_t node, const emarch_unknowns *columns,
                     row_parts *parts)
{
    const emarch_near_row *row = &system->near[node];
    const size_t dim = system->layer->dim, width = PANEL_NODES * dim, shift = dim - 1;
    const double *weights = NULL;
    parts->far_count = 0;
    for (size_t j = 0, panel = SIZE_MAX; j < columns->count; j++) {
        const size_t unknown = columns->index[j], source = unknown >> shift;
        if (source / PANEL_NODES != panel) {
            panel = source / PANEL_NODES;
            weights = NULL;
            for (size_t k = 0; k < row->count; k++)
                if (row->panel[k] == panel) weights = row->weights + k * dim * width;
        }
        parts->near[j] = weights ? weights + (unknown - panel * width) : NULL;
        if (weights) continue;
        if (!parts->far_count || parts->far_node[parts->far_count - 1] != source)
            parts->far_node[parts->far_count++] = source;
        parts->place[j] = (parts->far_count - 1) * dim + (unknown & shift);
    }
    emarch_system_plain_row(system, node, system->layer->source, parts->far_node, parts->far_count,
                            parts->values);
}

bool emarch_system_block(const emarch_system *system, const emarch_unknowns *rows,
                         const emarch_unknowns *columns, emarch_view block)
{
    const size_t dim = system->layer->dim, count = columns->count;
    row_parts parts = {.near = EMARCH_NEW(const double *, count),
                       .place = EMARCH_NEW(size_t, 2 * count),
                       .values = EMARCH_NEW(double, 6 * count)};
    const bool allocated = parts.near && parts.place && parts.values;
    double *column_scale = allocated ? parts.values + 4 * count : NULL;
    parts.far_node = allocated ? parts.place + count : NULL;
    for (size_t j = 0; allocated && j < count; j++)
        column_scale[j] = 1 / system->root_weight[columns->index[j] / dim];
    for (size_t i = 0; allocated && i < rows->count; i++) {
        const size_t node = rows->index[i] / dim, row = rows->index[i] % dim;
        if (i == 0 || node != rows->index[i - 1] / dim) find_row(system, node, columns, &parts);
        const double *far = parts.values + row * parts.far_count * dim, *null = system->null_vector;
        const emarch_curve *wall =
            &system->layer->walls->wall[emarch_wall_of_node(system->layer->walls, node)];
        const size_t first = system->is_null_by_wall ? wall->first_node * dim : 0,
                     span = system->is_null_by_wall ? wall->nodes * dim : SIZE_MAX;
        for (size_t j = 0; j < count; j++) {
            const double value = parts.near[j] ? parts.near[j][row * PANEL_NODES * dim] : far[parts.place[j]];
            block.entry[i * block.row_step + j * block.column_step] =
                system->row_scale[node] * value * column_scale[j] +
                (null && columns->index[j] - first < span ? null[rows->index[i]] * null[columns->index[j]]
                                                          : 0);
        }
    }
    free(parts.near);
    free(parts.place);
    free(parts.values);
    return allocated;
}
