/* A program loaded into muParser. A parser reads its variables by address, so each thread needs its own. */
#ifndef EMARCH_CASE_FORMULA_MACHINE_H
#define EMARCH_CASE_FORMULA_MACHINE_H

#include "case/formula/program.h"

typedef struct {
    void *parser;
    double *result;
} machine_step;

typedef struct {
    double *slots;
    machine_step *steps;          /* the stages, sorted by pace */
    size_t first[PACE_COUNT + 1]; /* where each pace's steps begin */
} formula_machine;

/* Returns false if memory runs out or muParser refuses a stage. Stop the machine either way. */
bool machine_start(formula_machine *machine, const formula_program *program);
void machine_stop(formula_machine *machine);
/* Evaluates the stages of one pace from the slots. */
void machine_run(const formula_machine *machine, stage_pace pace);

#endif
