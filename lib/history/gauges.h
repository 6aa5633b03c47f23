/* Probes and loads as rows: each reading is a sum over gauges, points at which the field's quantities are
 * weighted. The short part of a row is integrated once, and then applied to the state. */
#ifndef EMARCH_HISTORY_GAUGES_H
#define EMARCH_HISTORY_GAUGES_H

#include "history/history.h"

/* The gradient is du/dn, or a flow's vorticity. */
typedef enum {
    QUANTITY_U1,
    QUANTITY_U2,
    QUANTITY_GRADIENT,
    QUANTITY_PRESSURE,
    QUANTITY_COUNT
} emarch_field_quantity;

enum { MOST_GROUP_ROWS = 4 };

/* Readings come in groups: of one row for heat, and of four for a flow, whose last may weigh the pressure
 * alone. */
typedef struct {
    emarch_target at;
    size_t group;
    double factor[MOST_GROUP_ROWS][QUANTITY_COUNT];
} emarch_gauge;

static inline bool emarch_gauge_weighs(const emarch_gauge *gauge, emarch_field_quantity quantity)
{
    bool any = false;
    for (size_t row = 0; row < MOST_GROUP_ROWS; row++)
        any |= gauge->factor[row][quantity] != 0;
    return any;
}

static inline size_t emarch_group_rows(size_t dim)
{
    return dim == 1 ? 1 : MOST_GROUP_ROWS;
}

typedef struct {
    size_t panels;
    emarch_list *parts; /* by panel: what it gives to each group in its reach */
} emarch_gauge_rows;

/* The gauges of a group follow each other. False if there is no memory; free the rows then too. */
bool emarch_gauge_rows_build(const emarch_history *history, size_t count, const emarch_gauge *gauges,
                             emarch_gauge_rows *rows);
void emarch_gauge_rows_free(emarch_gauge_rows *rows);

/* Adds the short part, without its jumps, to readings, [groups][rows]. The pressure is that of a state of its
 * own. */
void emarch_gauge_rows_add(const emarch_history *history, const emarch_gauge_rows *rows, const double *state,
                           const double *pressure_state, double *readings);

#endif
