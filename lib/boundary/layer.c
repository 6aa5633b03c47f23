#include "boundary/layer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The single and the double layer's kernel. */
static const ksplit_kernel *kernel_of(const emarch_layer *layer, emarch_quantity quantity, bool dipole)
{
    switch (quantity) {
    case LAYER_FLUX:
        return &ksplit_helmholtz_adjoint;
    case LAYER_PRESSURE:
        return dipole ? &ksplit_pressure_double : &ksplit_pressure_single;
    case LAYER_VORTICITY:
        return dipole ? &ksplit_vorticity_double : &ksplit_vorticity_single;
    default:
        if (layer->options.flow) return dipole ? &ksplit_stokes_double : &ksplit_stokes_single;
        return dipole ? &ksplit_helmholtz_double : &ksplit_helmholtz_single;
    }
}

/* A double layer cannot make the field of a source in a hole of radius a when alpha a is small, and its
 * condition number grows as (alpha a)^-2. So such a hole gets sources of strength -density / a too. They
 * are spread over its wall, not gathered at a centre, since a thin or bent hole has no centre far from
 * its wall. */
static void place_sources(emarch_layer *layer, size_t k)
{
    const emarch_walls *walls = layer->walls;
    const emarch_curve *wall = &walls->wall[k];
    const double radius = wall->length / (2 * M_PI), alpha = layer->options.alpha;
    double single = k != walls->outer && alpha * radius < 3 ? -1 / radius : 0, dipole = 1;
    if (layer->options.single_only) {
        single = alpha + 1 / radius;
        dipole = 0;
    }
    for (size_t j = wall->first_node; j < wall->first_node + wall->nodes; j++) {
        if (layer->options.is_piecewise && j % PANEL_NODES == 0)
            single = alpha + 2 / emarch_panel_length(walls, j / PANEL_NODES);
        layer->source[j] = (emarch_point_source){{walls->point[2 * j], walls->point[2 * j + 1]},
                                                 {walls->normal[2 * j], walls->normal[2 * j + 1]},
                                                 single * walls->weight[j],
                                                 dipole * walls->weight[j]};
    }
}

emarch_status emarch_layer_build(const emarch_walls *walls, const emarch_layer_options *options,
                                 emarch_layer *layer, emarch_error *error)
{
    *layer =
        (emarch_layer){.walls = walls,
                       .options = *options,
                       .dim = options->flow ? 2 : 1,
                       .source = EMARCH_NEW(emarch_point_source, walls->nodes),
                       .reach = EMARCH_NEW(emarch_disc, walls->panels),
                       .range = options->flow ? INFINITY : (2 - log(options->tolerance)) / options->alpha};
    if (!layer->source || !layer->reach) return EMARCH_NO_MEMORY(error);
    const ksplit_options quadrature = {
        .alpha = options->alpha, .tolerance = options->tolerance, .no_subdivision = options->no_subdivision};
    ksplit_error cause;
    const ksplit_status status = ksplit_rule_create(PANEL_NODES, &quadrature, &layer->rule, &cause);
    if (status != KSPLIT_OK)
        return EMARCH_FAIL(error, status == KSPLIT_BAD_INPUT ? EMARCH_BAD_INPUT : EMARCH_FAILED, "%s",
                           cause.text);
    for (size_t k = 0; k < walls->count; k++)
        place_sources(layer, k);
    for (size_t p = 0; p < walls->panels; p++) {
        size_t local = 0;
        const ksplit_curve *curve = emarch_panel_curve(walls, p, &local);
        layer->reach[p].radius = ksplit_panel_reach(layer->rule, curve, local, layer->reach[p].centre);
        layer->longest_reach = fmax(layer->longest_reach, layer->reach[p].radius);
    }
    return emarch_segment_tree_build(walls, &layer->outline, error);
}

void emarch_layer_free(emarch_layer *layer)
{
    ksplit_rule_destroy(layer->rule);
    emarch_segment_tree_free(&layer->outline);
    free(layer->source);
    free(layer->reach);
    *layer = (emarch_layer){0};
}

ksplit_target emarch_node_target(const emarch_walls *walls, size_t node)
{
    return (ksplit_target){{walls->point[2 * node], walls->point[2 * node + 1]},
                           {walls->normal[2 * node], walls->normal[2 * node + 1]},
                           KSPLIT_AT_NODE,
                           node};
}

enum { BATCH = 64 };

/* Adds one of the two layers, for sources `first` to before `end` of the `count`. */
static void add_plain_layer(const emarch_layer *layer, emarch_quantity quantity, bool dipole,
                            const ksplit_target *target, const emarch_point_source *source,
                            const size_t *pick, const size_t range[2], size_t count, double *values)
{
    double points[BATCH][2], normals[BATCH][2], strength[BATCH], kernel[4 * BATCH];
    size_t slot[BATCH], used = 0;
    for (size_t k = range[0]; k < range[1]; k++) {
        const emarch_point_source *from = &source[pick ? pick[k] : k];
        strength[used] = dipole ? from->dipole : from->single;
        if (strength[used] == 0) continue;
        memcpy(points[used], from->point, sizeof from->point);
        memcpy(normals[used], from->normal, sizeof from->normal);
        slot[used++] = k;
    }
    if (!used) return;
    ksplit_kernel_values(kernel_of(layer, quantity, dipole), layer->options.alpha, target, used, points[0],
                         normals[0], kernel);
    const size_t dim = layer->dim;
    for (size_t row = 0; row < emarch_quantity_rows(layer, quantity); row++)
        for (size_t k = 0; k < used; k++) {
            double *to = values + (row * count + slot[k]) * dim;
            const double *from = kernel + (row * used + k) * dim;
            to[0] += strength[k] * from[0];
            if (dim == 2) to[1] += strength[k] * from[1];
        }
}

void emarch_plain_values(const emarch_layer *layer, emarch_quantity quantity, const ksplit_target *target,
                         const emarch_point_source *source, const size_t *pick, size_t count, double *values)
{
    memset(values, 0, emarch_quantity_rows(layer, quantity) * count * layer->dim * sizeof *values);
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t range[2] = {first, emarch_min(first + BATCH, count)};
        add_plain_layer(layer, quantity, false, target, source, pick, range, count, values);
        add_plain_layer(layer, quantity, true, target, source, pick, range, count, values);
    }
}

typedef struct {
    const emarch_layer *layer;
    const emarch_disc *disc;
    emarch_list *panels;
    bool failed;
} reach_search;

static bool may_reach(void *context, const emarch_box *box)
{
    const reach_search *search = context;
    const double extent = 3 * (box->high[0] - box->low[0] + box->high[1] - box->low[1]);
    const double margin = search->disc->radius + fmin(extent, 2 * search->layer->longest_reach);
    for (size_t a = 0; a < 2; a++)
        if (search->disc->centre[a] < box->low[a] - margin || search->disc->centre[a] > box->high[a] + margin)
            return false;
    return true;
}

static bool within(const emarch_disc *disc, const double x[2], double margin)
{
    const double dx = x[0] - disc->centre[0], dy = x[1] - disc->centre[1];
    return dx * dx + dy * dy <= (disc->radius + margin) * (disc->radius + margin);
}

static void insert_panel(void *context, size_t segment, const double *from, const double *to)
{
    (void)from;
    (void)to;
    reach_search *search = context;
    const size_t panel = segment / PANEL_NODES;
    if (segment % PANEL_NODES ||
        !within(&search->layer->reach[panel], search->disc->centre, search->disc->radius))
        return;
    size_t *place = EMARCH_APPEND(search->panels, size_t, 1);
    search->failed |= !place;
    if (!place) return;
    for (; place > (size_t *)search->panels->items && place[-1] > panel; place--)
        place[0] = place[-1];
    *place = panel;
}

bool emarch_panels_in_reach(const emarch_layer *layer, const emarch_disc *disc, emarch_list *panels)
{
    reach_search search = {layer, disc, panels, false};
    panels->count = 0;
    emarch_segment_tree_search(&layer->outline, &(emarch_search){may_reach, insert_panel, &search});
    return !search.failed;
}

bool emarch_panel_is_near(const emarch_layer *layer, size_t panel, const double x[2])
{
    size_t local = 0;
    const ksplit_curve *curve = emarch_panel_curve(layer->walls, panel, &local);
    return within(&layer->reach[panel], x, 0) && ksplit_panel_is_near(layer->rule, curve, local, x);
}

bool emarch_near_panels(const emarch_layer *layer, const double x[2], emarch_list *panels)
{
    if (!emarch_panels_in_reach(layer, &(emarch_disc){{x[0], x[1]}, 0}, panels)) return false;
    size_t *panel = panels->items, kept = 0;
    for (size_t k = 0; k < panels->count; k++)
        if (emarch_panel_is_near(layer, panel[k], x)) panel[kept++] = panel[k];
    panels->count = kept;
    return true;
}

/* Adds the weights of `count` panels of one wall, numbered within it. */
static void add_wall_weights(const emarch_layer *layer, emarch_quantity quantity, const ksplit_target *target,
                             const emarch_curve *wall, size_t count, const size_t *panels, double *part,
                             double *weights)
{
    ksplit_target local = *target;
    local.node -= wall->first_node;
    if (local.placement == KSPLIT_AT_NODE && local.node >= wall->nodes) local.placement = KSPLIT_DOMAIN_SIDE;
    const emarch_point_source *first = &layer->source[wall->first_node];
    const size_t size = count * emarch_quantity_rows(layer, quantity) * PANEL_NODES * layer->dim;
    for (int dipole = 0; dipole < 2; dipole++) {
        const double strength =
            (dipole ? first->dipole : first->single) / layer->walls->weight[wall->first_node];
        if (strength == 0) continue;
        (layer->options.is_piecewise ? ksplit_piecewise_weights : ksplit_weights)(
            layer->rule, kernel_of(layer, quantity, dipole), wall->curve, &local, count, panels, part);
        for (size_t i = 0; i < count; i++) {
            const size_t node = wall->first_node + panels[i] * PANEL_NODES;
            const double own = layer->options.is_piecewise
                                   ? layer->source[node].single / layer->walls->weight[node]
                                   : strength;
            for (size_t k = i * size / count; k < (i + 1) * size / count; k++)
                weights[k] += own * part[k];
        }
    }
}

double *emarch_near_weights(const emarch_layer *layer, emarch_quantity quantity, const ksplit_target *target,
                            size_t count, const size_t *panels, emarch_list *weights)
{
    const emarch_walls *walls = layer->walls;
    const size_t block = emarch_quantity_rows(layer, quantity) * PANEL_NODES * layer->dim;
    weights->count = 0;
    double *result = EMARCH_APPEND(weights, double, 2 * count * block);
    size_t *local = malloc((count + 1) * sizeof *local);
    for (size_t first = 0, end = 0; result && local && first < count; first = end) {
        const size_t wall = walls->wall_of_panel[panels[first]];
        for (; end < count && walls->wall_of_panel[panels[end]] == wall; end++)
            emarch_panel_curve(walls, panels[end], &local[end]);
        add_wall_weights(layer, quantity, target, &walls->wall[wall], end - first, local + first,
                         result + count * block, result + first * block);
    }
    if (!local) result = NULL;
    free(local);
    return result;
}

emarch_status emarch_layer_direct(const emarch_layer *layer, emarch_quantity quantity,
                                  const ksplit_target *target, const double *density, double *values,
                                  emarch_error *error)
{
    const size_t rows = emarch_quantity_rows(layer, quantity), width = PANEL_NODES * layer->dim;
    emarch_list near = {0}, store = {0};
    const double *special = emarch_near_panels(layer, target->point, &near)
                                ? emarch_near_weights(layer, quantity, target, near.count, near.items, &store)
                                : NULL;
    memset(values, 0, rows * sizeof *values);
    for (size_t p = 0, next = 0; special && p < layer->walls->panels; p++) {
        double plain[4 * PANEL_NODES];
        const double *weights = plain;
        if (next < near.count && ((const size_t *)near.items)[next] == p)
            weights = special + next++ * rows * width;
        else
            emarch_plain_values(layer, quantity, target, layer->source + p * PANEL_NODES, NULL, PANEL_NODES,
                                plain);
        for (size_t row = 0; row < rows; row++)
            for (size_t k = 0; k < width; k++)
                values[row] += weights[row * width + k] * density[p * width + k];
    }
    const bool summed = special != NULL;
    free(near.items);
    free(store.items);
    return summed ? EMARCH_OK : EMARCH_NO_MEMORY(error);
}
