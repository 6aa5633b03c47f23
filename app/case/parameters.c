#include "case/parameters.h"

#include "case/formula/names.h"
#include "case/text.h"

#include <math.h>

/* A parameter may use the coefficient, or the coefficient a parameter. So it is read when first needed. */
typedef struct {
    value_reader *reader;
    const document_entry *entry; /* NULL if the case has none */
    formula_parameter *parameter;
} equation_coefficient;

static void define_coefficient(void *context)
{
    const equation_coefficient *coefficient = context;
    formula_parameter *parameter = coefficient->parameter;
    parameter->define = NULL;
    if (coefficient->entry)
        value_positive(coefficient->reader, coefficient->entry, &parameter->value);
    else
        parameter->value = 1;
    parameter->is_defined = true;
}

double parameters_read(value_reader *reader, const case_document *document, case_key key)
{
    const document_section *section = &document->sections[SECTION_PARAMETERS];
    memory_pool *pool = reader->book->pool;
    formula_parameters *parameters = &reader->parameters;
    formula_parameter *all = parameters->all = pool_take(pool, section->named_count + 1, sizeof *all);
    if (!all) return NAN;
    for (size_t i = 0; i < section->named_count; i++) {
        const document_entry *entry = section->named[i];
        all[i] = (formula_parameter){.name = entry->name, .value = NAN};
        if (formula_check_parameter_name(reader->book, entry->place, entry->name))
            index_add(&parameters->names, pool, entry->name, &all[i]);
    }
    formula_parameter *own = &all[section->named_count];
    equation_coefficient coefficient = {reader, document->sections[SECTION_PROBLEM].by_key[key], own};
    *own = (formula_parameter){
        .name = key_table[key].name, .value = NAN, .define = define_coefficient, .context = &coefficient};
    const formula_parameter *namesake = index_find_any_case(&parameters->names, own->name);
    if (!namesake) index_add(&parameters->names, pool, own->name, own);
    parameters->count = section->named_count + !namesake;

    for (size_t i = 0; i < section->named_count; i++) {
        value_number(reader, section->named[i], &all[i].value);
        all[i].is_defined = true;
    }
    if (own->define) define_coefficient(&coefficient);
    own->context = NULL;
    if (namesake && !reader->book->mistakes && namesake->value != own->value)
        notes_add(reader->book, EMARCH_WARNING, section->named[namesake - all]->place,
                  "formulas use this parameter, %.15g, but the equation uses problem.%s, which is %.15g",
                  namesake->value, own->name, own->value);
    return own->value;
}

/* A misspelt parameter in a setting would otherwise give a sweep of equal runs. */
void parameters_check_added(const value_reader *reader, const document_section *section)
{
    const formula_parameter *all = reader->parameters.all;
    for (size_t i = 0; i < section->named_count && all && !reader->book->mistakes; i++) {
        if (!section->named[i]->is_added || all[i].is_used) continue;
        spelling guess = {.word = all[i].name};
        for (size_t j = 0; j < section->named_count; j++)
            if (!section->named[j]->is_added) spelling_offer(&guess, all[j].name);
        notes_add(reader->book, guess.best ? EMARCH_MISTAKE : EMARCH_WARNING, section->named[i]->place,
                  "the case has no parameter '%s', and no formula uses it%s", guess.word,
                  spelling_hint(reader->book->pool, &guess, ""));
    }
}
