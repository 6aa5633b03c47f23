/* For one panel, the tables are first summed over the channels, an interval at a time as it is met. The panel
 * is then halved until each target is far from a piece, and each point of a piece is then a source with one
 * radial polynomial. */
#include "history/short_field.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A flow has the parts and the pressure's kernel, each times both components. */
enum { FLOW_LANES = 2 * (PART_COUNT + 1), MOST_DEPTH = 48 };

typedef double quad __attribute__((vector_size(32), aligned(8)));

typedef struct {
    quad sum;      /* a flow's four fields; or four parts of u */
    double way[2]; /* from the panel's origin, in reaches */
    size_t index;
} target;

typedef struct {
    const emarch_history *history;
    const emarch_panel_shape *shape;
    const double *density;
    size_t length;                                             /* of a polynomial: terms times lanes */
    double *amplitudes;                                        /* the panel's x */
    double *of_panel;                                          /* [intervals][PANEL_NODES][length] */
    double *of_point;                                          /* [intervals][length] */
    size_t *panel_mark, *point_mark, panel_count, point_count; /* which of those are up to date */
    emarch_list targets;
} summer;

static const double *panel_table(summer *work, size_t interval)
{
    const emarch_kernels *kernels = &work->history->kernels;
    const size_t dim = kernels->dim, width = dim * PANEL_NODES, lanes = dim == 1 ? 1 : FLOW_LANES,
                 line = kernels->rates->padded;
    double *table = work->of_panel + interval * PANEL_NODES * work->length,
           sums[MOST_TABLE_TERMS * 2 * PANEL_NODES];
    if (work->panel_mark[interval] == work->panel_count) return table;
    work->panel_mark[interval] = work->panel_count;
    memset(table, 0, PANEL_NODES * work->length * sizeof *table);
    for (size_t part = 0; part < lanes / dim; part++) {
        if (part < PART_COUNT)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)kernels->terms, (int)width,
                        (int)kernels->rates->count, 1,
                        kernels->table[part] + interval * kernels->terms * line, (int)line, work->amplitudes,
                        (int)width, 0, sums, (int)width);
        for (size_t term = 0; term < kernels->terms; term++)
            for (size_t k = 0; k < width; k++)
                table[k % PANEL_NODES * work->length + term * lanes + part * dim + k / PANEL_NODES] =
                    part < PART_COUNT
                        ? sums[term * width + k]
                        : kernels->pressure[interval * kernels->terms + term] * work->density[k];
    }
    return table;
}

EMARCH_VECTORISED static void fill_point_table(summer *work, size_t interval, const double *basis)
{
    const size_t length = work->length / 4;
    const quad *from = (const quad *)panel_table(work, interval);
    quad *table = (quad *)work->of_point + interval * length;
    work->point_mark[interval] = work->point_count;
    for (size_t k = 0; k < length; k++) {
        quad even = {0}, odd = {0};
#pragma GCC unroll 8
        for (size_t n = 0; n < PANEL_NODES; n += 2) {
            even += basis[n] * from[n * length + k];
            odd += basis[n + 1] * from[(n + 1) * length + k];
        }
        table[k] = even + odd;
    }
}

/* Four powers at a time. */
EMARCH_INLINE void add_heat(size_t length, const quad *table, double x, target *to)
{
    const double square = x * x;
    quad value = table[length - 1];
    for (size_t k = length - 1; k-- > 0;)
        value = value * (square * square) + table[k];
    to->sum += value * (quad){1, x, square, square * x};
}

/* The even and the odd powers apart. The lanes hold G0 and G2, and then SLOPE and the pressure, each times
 * both components. */
EMARCH_INLINE void add_flow(size_t length, const quad *table, double x, double dx, double dy, target *to)
{
    const double square = x * x, inverse = 1 / (dx * dx + dy * dy + 1e-200);
    quad part[4] = {table[length - 4], table[length - 3], table[length - 2], table[length - 1]};
    for (size_t k = length - 4; k > 0; k -= 4)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            part[i] = part[i] * square + table[k - 4 + i];
    const quad g = part[0] + x * part[2], rest = (part[1] + x * part[3]) * inverse;
    const double cosine = (dx * dx - dy * dy) * inverse, sine = 2 * dx * dy * inverse;
    to->sum += (quad){g[0] + cosine * g[2] + sine * g[3], g[1] + sine * g[2] - cosine * g[3],
                      dx * rest[1] - dy * rest[0], dx * rest[2] + dy * rest[3]};
}

EMARCH_INLINE void add_point(summer *work, size_t dim, const double source[2], const double *basis,
                             size_t count, target *targets)
{
    const emarch_kernels kernels = work->history->kernels;
    const size_t length = work->length / 4, *mark = work->point_mark, now = work->point_count;
    const quad *tables = (const quad *)work->of_point;
    for (target *to = targets; to < targets + count; to++) {
        const double dx = to->way[0] - source[0], dy = to->way[1] - source[1], square = dx * dx + dy * dy;
        if (square >= 1) continue;
        double x = 0;
        const size_t interval = emarch_interval_of(&kernels, square, &x);
        if (mark[interval] != now) fill_point_table(work, interval, basis);
        if (dim == 1)
            add_heat(length, tables + interval * length, x, to);
        else
            add_flow(length, tables + interval * length, x, dx, dy, to);
    }
}

/* Puts first the targets nearer to the piece than `safe`, and then those within reach. Sets the end of each
 * kind. */
EMARCH_INLINE void sort_targets(double (*way)[PANEL_NODES], double safe, double reach, size_t count,
                                target *targets, size_t end[2])
{
    end[0] = end[1] = 0;
    for (size_t k = 0; k < count; k++) {
        const target here = targets[k];
        double least = INFINITY;
#pragma omp simd reduction(min : least)
        for (size_t j = 0; j < PANEL_NODES; j++) {
            const double dx = here.way[0] - way[0][j], dy = here.way[1] - way[1][j],
                         square = dx * dx + dy * dy;
            least = square < least ? square : least;
        }
        if (least >= reach * reach) continue;
        targets[k] = targets[end[1]];
        if (least < safe * safe) {
            targets[end[1]++] = targets[end[0]];
            targets[end[0]++] = here;
        } else {
            targets[end[1]++] = here;
        }
    }
}

/* Returns the number of targets, now the first ones, that are left to the piece's halves. */
EMARCH_VECTORISED static size_t add_piece(summer *work, double a, double b, size_t count, target *targets)
{
    const double reach = work->history->kernels.reach, length = (b - a) * work->shape->fastest;
    double t[PANEL_NODES], way[2][PANEL_NODES], weight[PANEL_NODES], basis[PANEL_NODES];
    emarch_panel_piece(work->shape, a, b, t, way[0], way[1], weight);
    for (size_t k = 0; k < 2 * PANEL_NODES; k++)
        way[k / PANEL_NODES][k % PANEL_NODES] /= reach;
    const bool is_long = length * work->history->split.band > PIECE_PHASE;
    size_t end[2];
    sort_targets(way, is_long ? INFINITY : emarch_safe_distance(work->shape, (b - a) / 2) / reach,
                 is_long ? 1 + 0.05 * length / reach : 1, count, targets, end);
    for (size_t j = 0; j < PANEL_NODES && end[0] < end[1]; j++) {
        emarch_legendre(t[j], basis);
        for (size_t n = 0; n < PANEL_NODES; n++)
            basis[n] *= weight[j];
        work->point_count++;
        const double source[2] = {way[0][j], way[1][j]};
        if (work->history->dim == 1)
            add_point(work, 1, source, basis, end[1] - end[0], targets + end[0]);
        else
            add_point(work, 2, source, basis, end[1] - end[0], targets + end[0]);
    }
    return end[0];
}

static void add_pieces(summer *work, double a, double b, int depth, size_t count, target *targets)
{
    const size_t left = add_piece(work, a, b, count, targets);
    if (!left || depth == MOST_DEPTH) return;
    add_pieces(work, a, (a + b) / 2, depth + 1, left, targets);
    add_pieces(work, (a + b) / 2, b, depth + 1, left, targets);
}

static bool list_targets(summer *work, const emarch_box_frame *frame, const uint8_t *inside)
{
    const double reach = work->history->kernels.reach, radius = reach + work->shape->radius,
                 *centre = work->shape->origin;
    size_t first[2], end[2];
    for (size_t a = 0; a < 2; a++) {
        first[a] = (size_t)fmax(0, ceil((centre[a] - radius - frame->origin[a]) / frame->spacing));
        end[a] = (size_t)fmin((double)frame->side[a],
                              fmax(0, 1 + (centre[a] + radius - frame->origin[a]) / frame->spacing));
    }
    work->targets.count = 0;
    for (size_t j = first[1]; j < end[1]; j++)
        for (size_t i = first[0]; i < end[0]; i++) {
            const double x = frame->origin[0] + (double)i * frame->spacing - centre[0],
                         y = frame->origin[1] + (double)j * frame->spacing - centre[1];
            if (!inside[j * frame->side[0] + i] || x * x + y * y > radius * radius) continue;
            target *added = EMARCH_APPEND(&work->targets, target, 1);
            if (!added) return false;
            *added = (target){.way = {x / reach, y / reach}, .index = j * frame->side[0] + i};
        }
    return true;
}

static bool sum_panels(const emarch_history *history, const double *state, const double *pressure_state,
                       const emarch_box_frame *frame, const uint8_t *inside, double *const *fields)
{
    const size_t width = emarch_panel_size(history), intervals = history->kernels.intervals,
                 copies = history->rates.count * width;
    const size_t length = history->dim == 1 ? emarch_round_up(history->kernels.terms, 4)
                                            : emarch_round_up(history->kernels.terms, 2) * FLOW_LANES;
    const double scale[4] = {0.5, 0.5, 1 / history->kernels.reach, 1 / history->kernels.reach};
    summer work = {history, .length = length, .amplitudes = EMARCH_NEW(double, copies),
                   .of_panel =
                       aligned_alloc(sizeof(quad), intervals * (PANEL_NODES + 1) * length * sizeof(double)),
                   .panel_mark = EMARCH_NEW(size_t, 2 * intervals)};
    bool done = work.amplitudes && work.of_panel && work.panel_mark;
    work.of_point = done ? work.of_panel + intervals * PANEL_NODES * length : NULL;
    work.point_mark = done ? work.panel_mark + intervals : NULL;
#pragma omp for ordered schedule(dynamic)
    for (size_t p = 0; p < history->walls->panels; p++) {
        work.shape = &history->panels.shape[p];
        done = done && list_targets(&work, frame, inside);
        if (!done || !work.targets.count) continue;
        work.density = pressure_state + p * width;
        work.panel_count++;
        memcpy(work.amplitudes, state + emarch_copies_of(history, p), copies * sizeof *state);
        emarch_amplitudes_of_copies(&history->rates, width, work.amplitudes);
        target *targets = work.targets.items;
        add_pieces(&work, -1, 1, 0, work.targets.count, targets);
#pragma omp ordered
        for (size_t k = 0; k < work.targets.count; k++)
            for (size_t q = 0; q < 4; q++)
                fields[history->dim == 1 ? 0 : q][targets[k].index] +=
                    (history->dim == 1 ? 1 : scale[q]) * targets[k].sum[q];
    }
    free(work.amplitudes);
    free(work.of_panel);
    free(work.panel_mark);
    free(work.targets.items);
    return done;
}

bool emarch_add_short_field(const emarch_history *history, const double *state, const double *pressure_state,
                            const emarch_box_frame *frame, const uint8_t *inside, double *const *fields)
{
    bool done = true;
#pragma omp parallel reduction(&& : done)
    done = sum_panels(history, state, pressure_state, frame, inside, fields);
    return done;
}
