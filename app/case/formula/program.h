/* A formula as a list of short muParser expressions, or stages, each of which fills one slot.
 *
 * Slot k is the muParser variable "vk", and function k is "fk". The first slots are the formula's variables.
 * Numbers have slots too: given as constants, they would let muParser's optimiser turn (x - a)*b into
 * x*b - a*b, which loses digits far from the origin. The postfix operators # and $ square and cube, and
 * a%n is a small whole power. */
#ifndef EMARCH_CASE_FORMULA_PROGRAM_H
#define EMARCH_CASE_FORMULA_PROGRAM_H

#include "case/formula/tokens.h"

/* How often a stage must be evaluated. A stage uses only earlier ones, of its own pace or a slower one. */
typedef enum {
    ONCE_A_BATCH, /* it depends on t at most */
    ONCE_A_POINT, /* it depends on the place alone, so it can be kept from step to step */
    EVERY_TIME,
    PACE_COUNT
} stage_pace;

typedef struct {
    const char *text;
    size_t slot;
    stage_pace pace;
} formula_stage;

typedef struct {
    formula_stage *stages;
    double *slots; /* the numbers, and 0 in the other slots */
    size_t stage_count, slot_count;
    size_t components, results[2]; /* the slots that end up with the values */
    unsigned variables;
} formula_program;

/* Translates one or two scanned formulas. Returns false if the pool is exhausted. */
bool program_build(memory_pool *pool, const token_list *lists, size_t components, formula_program *program);
bool program_equal(const formula_program *a, const formula_program *b);

#endif
