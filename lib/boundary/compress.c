/* Neighbours enter by their matrix entries. All that lies further away enters through sources and
 * targets on a circle round the cluster, which can mimic it by Green's theorem. */
#include "boundary/compress.h"

#include "base/simd.h"
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#define PROXY_RATIO 1.75 /* of the circle's radius to the cluster's */

enum { SLAB = 128, COPIES = 8 };

/* A short matrix with the same row space as a tall one, and nearly the same singular values: each row
 * that comes is added, with random signs, to a few random rows. The seed is fixed. */
typedef struct {
    size_t height, width, received;
    bool mixes;
    uint64_t seed;
    double *entry; /* row-major */
    double *slab;  /* [SLAB][width]: rows on their way in */
} sketch;

EMARCH_VECTORISED static void receive(sketch *into, size_t count)
{
    const size_t width = into->width, copies = into->mixes ? COPIES : 1;
    const double size = 1 / sqrt((double)copies);
    for (size_t i = 0; i < count; i++, into->received++)
        for (size_t copy = 0; copy < copies; copy++) {
            into->seed = into->seed * 6364136223846793005U + 1442695040888963407U;
            const size_t band = into->height / COPIES, random = (size_t)(into->seed >> 33U);
            double *restrict to =
                into->entry + (into->mixes ? copy * band + random / 2 % band : into->received) * width;
            const double *restrict from = into->slab + i * width, sign = random % 2 ? size : -size;
            for (size_t j = 0; j < width; j++)
                to[j] += sign * from[j];
        }
}

static double distance(const double *a, const double *b)
{
    return sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]));
}

/* Those within the circle, and those on panels that the cluster is near. */
static bool list_neighbours(const emarch_layer *layer, const emarch_cluster *level, size_t count,
                            const emarch_cluster *cluster, double radius, emarch_list *neighbours)
{
    const emarch_disc *core = &cluster->core;
    for (const emarch_cluster *other = level; other < level + count; other++) {
        if (other == cluster || distance(other->core.centre, core->centre) > radius + other->reach) continue;
        for (size_t k = 0; k < other->unknowns.count; k++) {
            const size_t node = other->unknowns.index[k] / layer->dim;
            const emarch_disc *reach = &layer->reach[node / PANEL_NODES];
            if (distance(layer->source[node].point, core->centre) > radius &&
                distance(reach->centre, core->centre) > reach->radius + core->radius)
                continue;
            size_t *added = EMARCH_APPEND(neighbours, size_t, 1);
            if (!added) return false;
            *added = other->unknowns.index[k];
        }
    }
    return true;
}

static bool receive_neighbours(const emarch_system *system, const emarch_unknowns *own,
                               const emarch_list *neighbours, sketch *into)
{
    for (size_t first = 0; first < neighbours->count; first += SLAB) {
        const emarch_unknowns some = {emarch_min(SLAB, neighbours->count - first),
                                      (size_t *)neighbours->items + first};
        if (!emarch_system_block(system, &some, own, (emarch_view){into->slab, own->count, 1})) return false;
        receive(into, some.count);
        if (!emarch_system_block(system, own, &some, (emarch_view){into->slab, 1, own->count})) return false;
        receive(into, some.count);
    }
    return true;
}

/* `values` has room for 4 of each unknown, and of each source in a slab. */
static void receive_proxies(const emarch_system *system, const emarch_unknowns *own, const size_t *nodes,
                            const emarch_point_source *proxy, size_t count, double root_weight,
                            double *values, sketch *into)
{
    const size_t dim = system->layer->dim, n = own->count;
    for (size_t p = 0; p < count; p++) {
        const ksplit_target target = {.point = {proxy[p].point[0], proxy[p].point[1]}};
        emarch_plain_values(system->layer, LAYER_POTENTIAL, &target, system->layer->source, nodes, n, values);
        for (size_t row = 0; row < dim; row++)
            for (size_t j = 0; j < n; j++)
                into->slab[(p * dim + row) * n + j] =
                    values[(row * n + j) * dim + (own->index[j] & (dim - 1))] * root_weight /
                    system->root_weight[nodes[j]];
    }
    receive(into, count * dim);
    for (size_t j = 0; j < n; j++) {
        if (j == 0 || nodes[j] != nodes[j - 1])
            emarch_system_plain_row(system, nodes[j], proxy, NULL, count, values);
        for (size_t k = 0; k < count * dim; k++)
            into->slab[k * n + j] =
                system->row_scale[nodes[j]] * values[own->index[j] % dim * count * dim + k] * root_weight;
    }
    receive(into, count * dim);
}

static bool receive_circle(const emarch_system *system, const emarch_cluster *cluster, double radius,
                           size_t points, sketch *into)
{
    const emarch_layer *layer = system->layer;
    const emarch_unknowns *own = &cluster->unknowns;
    const double stiffness = 1 + layer->options.alpha * radius;
    const double unit = layer->options.is_piecewise ? 1 : radius;
    const double strength = (layer->options.flow ? stiffness * stiffness : stiffness) / unit;
    size_t *nodes = EMARCH_NEW(size_t, own->count);
    double *values = EMARCH_NEW(double, 4 * (own->count + SLAB));
    const bool allocated = nodes && values;
    for (size_t j = 0; allocated && j < own->count; j++)
        nodes[j] = own->index[j] / layer->dim;
    for (size_t first = 0; allocated && first < points; first += SLAB / 2) {
        emarch_point_source proxy[SLAB / 2];
        const size_t count = emarch_min(SLAB / 2, points - first);
        for (size_t p = 0; p < count; p++) {
            const double angle = 2 * M_PI * (double)(first + p) / (double)points,
                         *centre = cluster->core.centre;
            proxy[p] = (emarch_point_source){
                .point = {centre[0] + radius * cos(angle), centre[1] + radius * sin(angle)},
                .single = strength};
        }
        receive_proxies(system, own, nodes, proxy, count, sqrt(2 * M_PI * unit / (double)points), values,
                        into);
    }
    free(nodes);
    free(values);
    return allocated;
}

static size_t null_row_count(const emarch_system *system, const emarch_cluster *cluster)
{
    return system->is_null_by_wall ? cluster->cut_walls.count : 1;
}

static void receive_null_vectors(const emarch_system *system, const emarch_cluster *cluster, sketch *into)
{
    const emarch_unknowns *own = &cluster->unknowns;
    for (size_t k = 0; k < null_row_count(system, cluster); k++) {
        for (size_t j = 0; j < own->count; j++) {
            const size_t wall = emarch_wall_of_node(system->layer->walls, own->index[j] / system->layer->dim);
            const bool is_in = system->is_null_by_wall ? wall == ((const size_t *)cluster->cut_walls.items)[k]
                                                       : system->null_vector != NULL;
            into->slab[j] = is_in ? system->null_vector[own->index[j]] : 0;
        }
        receive(into, 1);
    }
}

/* Reads the skeleton off the pivoted triangle R = [R11 R12]: T = R11^-1 R12. */
static bool read_skeleton(size_t height, size_t n, double *r, const lapack_int *pivot,
                          emarch_skeleton *skeleton)
{
    const size_t rank = skeleton->rank;
    skeleton->order = EMARCH_NEW(size_t, n);
    skeleton->interpolation = EMARCH_NEW(double, rank *(n - rank));
    if (!skeleton->order || !skeleton->interpolation) return false;
    if (rank && rank < n)
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, (int)rank,
                    (int)(n - rank), 1, r, (int)height, r + rank * height, (int)height);
    for (size_t k = 0; k < n; k++) {
        size_t place = k < rank ? 0 : k;
        for (size_t other = 0; k < rank && other < rank; other++)
            place += pivot[other] < pivot[k];
        skeleton->order[place] = (size_t)pivot[k] - 1;
        for (size_t j = rank; k < rank && j < n; j++)
            skeleton->interpolation[(j - rank) * rank + place] = r[j * height + k];
    }
    return true;
}

static bool decompose(const sketch *from, double threshold, emarch_skeleton *skeleton)
{
    const size_t height = from->height, n = from->width, room = 2 * n + (n + 1) * 64;
    double *r = EMARCH_NEW(double, (height + 1) * n + room);
    lapack_int *pivot = EMARCH_NEW(lapack_int, n);
    bool done = r && pivot;
    if (done) {
        for (size_t i = 0; i < height; i++)
            for (size_t j = 0; j < n; j++)
                r[j * height + i] = fabs(from->entry[i * n + j]) < 1e-30 ? 0 : from->entry[i * n + j];
        double *reflectors = r + height * n;
        LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, (int)height, (int)n, r, (int)height, pivot, reflectors,
                            reflectors + n, (int)room);
        threshold = fmax(threshold, 1e-15 * fabs(r[0]));
        while (skeleton->rank < emarch_min(height, n) && fabs(r[skeleton->rank * (height + 1)]) > threshold)
            skeleton->rank++;
        done = read_skeleton(height, n, r, pivot, skeleton);
    }
    free(r);
    free(pivot);
    return done;
}

bool emarch_compress(const emarch_system *system, const emarch_cluster *level, size_t count,
                     const emarch_cluster *cluster, emarch_skeleton *skeleton)
{
    const emarch_layer *layer = system->layer;
    /* A single layer's density is larger than its potential. */
    const double threshold = layer->options.tolerance * (layer->options.single_only ? 0.01 : 0.2);
    const double radius = fmax(PROXY_RATIO * cluster->core.radius, cluster->reach);
    const size_t n = cluster->unknowns.count, points = 8 + 2 * (size_t)(-log(threshold) / log(PROXY_RATIO));
    emarch_list neighbours = {0};
    bool done = list_neighbours(layer, level, count, cluster, fmin(radius, cluster->reach + layer->range),
                                &neighbours);

    const size_t rows = 2 * (neighbours.count + points * layer->dim) + null_row_count(system, cluster);
    const size_t enough = emarch_round_up(n + n / 4 + 32, COPIES);
    sketch stack = {.height = emarch_min(rows, enough), .width = n, .mixes = rows > enough};
    stack.entry = EMARCH_NEW(double, stack.height *n);
    stack.slab = EMARCH_NEW(double, SLAB *n);
    done = done && stack.entry && stack.slab &&
           receive_neighbours(system, &cluster->unknowns, &neighbours, &stack) &&
           receive_circle(system, cluster, radius, points, &stack);
    if (done) receive_null_vectors(system, cluster, &stack);
    done = done && decompose(&stack, threshold, skeleton);
    free(neighbours.items);
    free(stack.entry);
    free(stack.slab);
    return done;
}
