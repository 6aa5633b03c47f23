/* Reading an entry's text as numbers, a word or data. An entry may be NULL, for a key that is absent. Each
 * function returns whether it gave a result, and otherwise leaves the result as it was. */
#ifndef EMARCH_CASE_VALUES_H
#define EMARCH_CASE_VALUES_H

#include "case/document.h"
#include "case/formula/formula.h"

typedef struct {
    notebook *book;
    formula_parameters parameters;
    formula_store *store;
    name_index compiled; /* by text, so that walls share their formulas */
    /* While the equation is unknown, all that some equation would take is let through. */
    bool knows_equation;
    emarch_equation equation;
    bool is_steady;
    const document_entry *exact_entry;
    compiled_formula *exact;
} value_reader;

formula_scope value_scope(value_reader *reader, const document_entry *entry, unsigned variables);

/* `form` names what is due, as in "x, y". */
bool value_numbers(value_reader *reader, const document_entry *entry, size_t count, const char *form,
                   double *numbers);
/* Any count of numbers, up to a limit. They live in the notebook's pool. */
bool value_list(value_reader *reader, const document_entry *entry, size_t limit, double **numbers,
                size_t *count);
bool value_number(value_reader *reader, const document_entry *entry, double *number);
bool value_positive(value_reader *reader, const document_entry *entry, double *number);
bool value_whole(value_reader *reader, const document_entry *entry, int64_t least, int64_t most,
                 int64_t *number);
bool value_word(value_reader *reader, const document_entry *entry, const char *const *words, size_t count,
                size_t *choice);
bool value_switch(value_reader *reader, const document_entry *entry, bool *is_on);

typedef enum { FIELD_SCALAR, FIELD_VECTOR, FIELD_LIKE_SOLUTION } field_kind;

/* NULL if the entry is absent or a mistake. `variables` loses t for a problem without time. */
compiled_formula *value_formula(value_reader *reader, const document_entry *entry, field_kind kind,
                                unsigned variables);
/* The same for a key that also takes the word `exact`. */
compiled_formula *value_formula_or_exact(value_reader *reader, const document_entry *entry, field_kind kind,
                                         unsigned variables);
/* A zero if the formula is NULL. */
emarch_data value_data(value_reader *reader, const document_entry *entry, compiled_formula *formula,
                       bool is_repeated);

/* Refuses the keys that the equation does not use, and takes them out of the section. */
void value_drop_unused(value_reader *reader, document_section *section);

#endif
