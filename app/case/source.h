/* The part of the source's interface that only the parser needs. */
#ifndef EMARCH_CASE_SOURCE_H
#define EMARCH_CASE_SOURCE_H

#include "case/case.h"

/* Finds a point file in the source, or else adds it from the source's folder. */
emarch_status source_fetch(emarch_source *source, const char *name, size_t *index, emarch_error *error);

#endif
