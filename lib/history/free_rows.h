/* The free-space matrix's rows on open ends and slip walls, whose kernels ksplit lacks. */
#ifndef EMARCH_HISTORY_FREE_ROWS_H
#define EMARCH_HISTORY_FREE_ROWS_H

#include "boundary/layer.h"
#include "history/panel_rule.h"
#include "history/wall_rows.h"

typedef struct {
    emarch_conditions conditions;
    const emarch_panels *panels;
    emarch_panel_map analysis;
} emarch_free_rows;

/* The context must outlive the result. */
emarch_other_rows emarch_other_rows_of(const emarch_free_rows *context);

#endif
