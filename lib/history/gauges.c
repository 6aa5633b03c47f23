#include "history/gauges.h"

#include "base/team.h"
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t group;
    double *of_copies; /* [rows with a history][rates][dim][PANEL_NODES] */
    double of_density[MOST_GROUP_ROWS][2 * PANEL_NODES];
    double result[MOST_GROUP_ROWS];
} row_part;

typedef struct {
    const emarch_history *history;
    emarch_integrator *integrator;
    size_t size;     /* of one component's integrals */
    double *sum;     /* [rows][dim][size] */
    double *entries; /* [3][size] */
} builder;

static size_t history_rows(size_t dim)
{
    return 2 * dim - 1;
}

static void add_entry(const builder *work, size_t entry, double factor, size_t row, size_t component)
{
    if (factor != 0)
        cblas_daxpy((int)work->size, factor, work->entries + entry * work->size, 1,
                    work->sum + (row * work->history->dim + component) * work->size, 1);
}

static void add_flow_gauge(const builder *work, const emarch_gauge *gauge, row_part *part)
{
    if (emarch_gauge_weighs(gauge, QUANTITY_U1) || emarch_gauge_weighs(gauge, QUANTITY_U2)) {
        emarch_integrate_field(work->integrator, 1, 0, work->entries);
        for (size_t row = 0; row < history_rows(2); row++)
            for (size_t c = 0; c < 2; c++) {
                add_entry(work, 0, gauge->factor[row][c], row, c);
                add_entry(work, 1, c ? -gauge->factor[row][c] : gauge->factor[row][c], row, c);
                add_entry(work, 2, gauge->factor[row][1 - c], row, c);
            }
    }
    if (emarch_gauge_weighs(gauge, QUANTITY_GRADIENT)) {
        emarch_integrate_vorticity(work->integrator, work->entries);
        for (size_t k = 0; k < 2 * history_rows(2); k++)
            add_entry(work, k % 2, gauge->factor[k / 2][QUANTITY_GRADIENT], k / 2, k % 2);
    }
    if (!emarch_gauge_weighs(gauge, QUANTITY_PRESSURE)) return;
    emarch_integrate_pressure(work->integrator, work->entries);
    for (size_t row = 0; row < MOST_GROUP_ROWS; row++)
        cblas_daxpy(2 * PANEL_NODES, gauge->factor[row][QUANTITY_PRESSURE], work->entries, 1,
                    part->of_density[row], 1);
}

static bool finish_part(const builder *work, row_part *part)
{
    const emarch_rates *rates = &work->history->rates;
    const size_t width = emarch_panel_size(work->history), rows = history_rows(work->history->dim);
    part->of_copies = EMARCH_NEW(double, rows * rates->count * width);
    if (!part->of_copies) return false;
    emarch_weights_of_channels(rates, rows * width, work->sum);
    for (size_t k = 0; k < rows * width; k++)
        cblas_dcopy((int)rates->count, work->sum + k * rates->padded, 1,
                    part->of_copies + k / width * rates->count * width + k % width, (int)width);
    memset(work->sum, 0, rows * work->history->dim * work->size * sizeof(double));
    return true;
}

static bool build_panel(const builder *work, size_t count, const emarch_gauge *gauges, size_t panel,
                        emarch_list *parts)
{
    row_part *part = NULL;
    for (const emarch_gauge *gauge = gauges; gauge < gauges + count; gauge++) {
        if (!emarch_integrator_aim(work->integrator, &gauge->at, panel)) continue;
        if (!part || part->group != gauge->group) {
            if (part && !finish_part(work, part)) return false;
            part = EMARCH_APPEND(parts, row_part, 1);
            if (!part) return false;
            part->group = gauge->group;
        }
        if (work->history->dim == 2) {
            add_flow_gauge(work, gauge, part);
            continue;
        }
        emarch_integrate_field(work->integrator, gauge->factor[0][QUANTITY_U1],
                               gauge->factor[0][QUANTITY_GRADIENT], work->entries);
        add_entry(work, 0, 1, 0, 0);
    }
    emarch_list_trim(parts, sizeof *part);
    return !part || finish_part(work, (row_part *)parts->items + parts->count - 1);
}

static bool build_panels(const emarch_history *history, size_t count, const emarch_gauge *gauges,
                         emarch_gauge_rows *rows)
{
    const size_t size = PANEL_NODES * history->rates.padded;
    const builder work = {history, emarch_integrator_create(&history->kernels, &history->panels), size,
                          EMARCH_NEW(double, 6 * size), EMARCH_NEW(double, 3 * size)};
    bool built = work.integrator && work.sum && work.entries;
#pragma omp for schedule(dynamic)
    for (size_t p = 0; p < rows->panels; p++)
        built = built && build_panel(&work, count, gauges, p, &rows->parts[p]);
    emarch_integrator_destroy(work.integrator);
    free(work.sum);
    free(work.entries);
    return built;
}

bool emarch_gauge_rows_build(const emarch_history *history, size_t count, const emarch_gauge *gauges,
                             emarch_gauge_rows *rows)
{
    *rows = (emarch_gauge_rows){history->walls->panels, EMARCH_NEW(emarch_list, history->walls->panels)};
    if (!rows->parts) return false;
    bool built = true;
#pragma omp parallel reduction(&& : built)
    built = build_panels(history, count, gauges, rows);
    return built;
}

void emarch_gauge_rows_free(emarch_gauge_rows *rows)
{
    for (size_t p = 0; rows->parts && p < rows->panels; p++) {
        for (size_t k = 0; k < rows->parts[p].count; k++)
            free(((row_part *)rows->parts[p].items)[k].of_copies);
        free(rows->parts[p].items);
    }
    free(rows->parts);
    *rows = (emarch_gauge_rows){0};
}

static void apply_parts(const emarch_history *history, const emarch_gauge_rows *rows, const double *state,
                        const double *pressure_state)
{
    const size_t width = emarch_panel_size(history), length = history->rates.count * width;
#pragma omp for nowait
    for (size_t p = 0; p < rows->panels; p++)
        for (size_t k = 0; k < rows->parts[p].count; k++) {
            row_part *part = (row_part *)rows->parts[p].items + k;
            for (size_t row = 0; row < emarch_group_rows(history->dim); row++) {
                part->result[row] = history->dim == 2 ? cblas_ddot((int)width, part->of_density[row], 1,
                                                                   pressure_state + p * width, 1)
                                                      : 0;
                if (row < history_rows(history->dim))
                    part->result[row] += cblas_ddot((int)length, part->of_copies + row * length, 1,
                                                    state + emarch_copies_of(history, p), 1);
            }
        }
}

void emarch_gauge_rows_add(const emarch_history *history, const emarch_gauge_rows *rows, const double *state,
                           const double *pressure_state, double *readings)
{
    const size_t width = emarch_group_rows(history->dim);
    EMARCH_IN_TEAM(rows->panels > 64, apply_parts(history, rows, state, pressure_state));
    for (size_t p = 0; p < rows->panels; p++)
        for (size_t k = 0; k < rows->parts[p].count; k++) {
            const row_part *part = (const row_part *)rows->parts[p].items + k;
            for (size_t row = 0; row < width; row++)
                readings[part->group * width + row] += part->result[row];
        }
}
