/* Reading the condition of a wall or a side. */
#ifndef EMARCH_CASE_CONDITION_H
#define EMARCH_CASE_CONDITION_H

#include "case/section.h"

/* Returns false if the section gives none. That is a mistake unless `is_optional`, and leaves a zero value.
 */
bool read_condition(const section_reader *reader, bool is_optional, emarch_condition *condition);
/* Notes that the section needs a condition. */
void refuse_missing_condition(const section_reader *reader, const char *what);
/* The key that gives the kind, such as "flux". */
const char *condition_name(emarch_equation equation, emarch_condition_kind kind);

#endif
