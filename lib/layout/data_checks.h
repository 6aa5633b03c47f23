/* Tries all data at times spread over the run, so that most faults show before it starts. */
#ifndef EMARCH_LAYOUT_DATA_CHECKS_H
#define EMARCH_LAYOUT_DATA_CHECKS_H

#include "layout/discretisation.h"

emarch_status emarch_check_volume_data(const emarch_layout *layout, emarch_error *error);
emarch_status emarch_check_wall_data(const emarch_layout *layout, emarch_error *error);

#endif
