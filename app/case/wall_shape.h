/* Reading the shape of a [boundary NAME] section. */
#ifndef EMARCH_CASE_WALL_SHAPE_H
#define EMARCH_CASE_WALL_SHAPE_H

#include "case/section.h"

void read_wall_shape(const section_reader *keys, emarch_case_input *input, emarch_wall *wall);

#endif
