/* The limits of size, checked before anything large is allocated. */
#ifndef EMARCH_LAYOUT_BUDGET_H
#define EMARCH_LAYOUT_BUDGET_H

#include "layout/discretisation.h"

emarch_status emarch_check_wall_count(const emarch_layout *layout, emarch_error *error);
emarch_status emarch_check_budget(const emarch_layout *layout, double spacing, double *memory_mib,
                                  emarch_error *error);

#endif
