/* Reading the [boundary NAME] sections. */
#ifndef EMARCH_CASE_WALLS_H
#define EMARCH_CASE_WALLS_H

#include "case/values.h"

/* Fills in the case's walls, from the pool of the reader's store. */
void read_walls(value_reader *reader, case_document *document, emarch_case_input *input, emarch_case *parsed);

#endif
