/* What the readers of [boundary NAME] and [side NAME] share. */
#ifndef EMARCH_CASE_SECTION_H
#define EMARCH_CASE_SECTION_H

#include "case/values.h"

typedef struct {
    value_reader *values;
    const case_document *document;
    document_section *section;
} section_reader;

/* Whether the section has the key. If not, notes that, unless the key seems to be there but misspelt. */
bool section_require(const section_reader *reader, case_key key, const char *fault);
/* Whether the section has a key of that choice, even a misspelt one. */
bool section_has_choice(const document_section *section, key_choice choice);
/* The kind of shape, condition or place that the section has; KEY_COUNT after a mistake. */
case_key section_choose(const section_reader *reader, key_choice choice, const char *what, const char *keys);

#endif
