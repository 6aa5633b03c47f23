/* The named constants of formulas: the [parameters], and the equation's coefficient. */
#ifndef EMARCH_CASE_PARAMETERS_H
#define EMARCH_CASE_PARAMETERS_H

#include "case/values.h"

/* Gives the reader its parameters. `key` is the coefficient's: diffusivity, viscosity or alpha. Returns its
 * value, which is 1 if the case does not give it, and NaN after a mistake. */
double parameters_read(value_reader *reader, const case_document *document, case_key key);

/* Call it after all formulas are read. */
void parameters_check_added(const value_reader *reader, const document_section *section);

#endif
