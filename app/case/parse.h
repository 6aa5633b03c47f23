/* From a user's files to a case. Nothing here prints. */
#ifndef EMARCH_CASE_PARSE_H
#define EMARCH_CASE_PARSE_H

#include "case/case.h"
#include "case/input.h"

/* Tells the listener, which may be NULL, of every mistake, warning and notice. After a mistake it returns
 * EMARCH_BAD_INPUT with their number in `error`, and *parsed is NULL. */
emarch_status emarch_case_parse(emarch_case_input *input, const emarch_case_listener *listener,
                                emarch_case **parsed, emarch_error *error);
void emarch_case_destroy(emarch_case *parsed); /* NULL is allowed */

#endif
