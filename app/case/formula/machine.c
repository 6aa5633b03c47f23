#include "case/formula/machine.h"

#include "case/formula/functions.h"

#include <muParserDLL.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { POWER_PRECEDENCE = 7 }; /* that of muParser's ^ */

static double square(double x)
{
    return x * x;
}

static double cube(double x)
{
    return x * x * x;
}

static double whole_power(double x, double exponent)
{
    double product = x;
    for (int i = 1; i < (int)exponent; i++)
        product *= x;
    return product;
}

static void define_function(muParserHandle_t parser, const char *name, const formula_function *function)
{
    if (function->of_one) mupDefineFun1(parser, name, function->of_one, false);
    if (function->of_two) mupDefineFun2(parser, name, function->of_two, false);
    if (function->of_many) mupDefineMultFun(parser, name, function->of_many, false);
}

static bool load(muParserHandle_t parser, const char *text, double *slots)
{
    mupClearFun(parser);
    mupClearConst(parser);
    mupDefinePostfixOprt(parser, "#", square, false);
    mupDefinePostfixOprt(parser, "$", cube, false);
    mupDefineOprt(parser, "%", whole_power, POWER_PRECEDENCE, muOPRT_ASCT_RIGHT, false);
    for (const char *at = strpbrk(text, "vf"); at; at = strpbrk(at + 1, "vf")) {
        const unsigned long index = strtoul(at + 1, NULL, 10);
        char name[24];
        snprintf(name, sizeof name, "%c%lu", *at, index);
        if (*at == 'v')
            mupDefineVar(parser, name, slots + index);
        else
            define_function(parser, name, &formula_functions[index]);
    }
    mupSetExpr(parser, text);
    if (mupError(parser)) return false;
    mupEval(parser); /* which compiles it */
    return !mupError(parser);
}

bool machine_start(formula_machine *machine, const formula_program *program)
{
    /* The spare slots keep two threads' slots off one cache line. */
    *machine = (formula_machine){.slots = calloc(program->slot_count + 16, sizeof(double)),
                                 .steps = calloc(program->stage_count + 1, sizeof(machine_step))};
    if (!machine->slots || !machine->steps) return false;
    memcpy(machine->slots, program->slots, program->slot_count * sizeof(double));
    size_t count = 0;
    for (stage_pace pace = 0; pace < PACE_COUNT; pace++) {
        for (size_t i = 0; i < program->stage_count; i++) {
            const formula_stage *stage = &program->stages[i];
            if (stage->pace != pace) continue;
            machine_step *step = &machine->steps[count++];
            *step = (machine_step){mupCreate(muBASETYPE_FLOAT), machine->slots + stage->slot};
            if (!step->parser || !load(step->parser, stage->text, machine->slots)) return false;
        }
        machine->first[pace + 1] = count;
    }
    return true;
}

void machine_stop(formula_machine *machine)
{
    for (const machine_step *step = machine->steps; step && step->parser; step++)
        mupRelease(step->parser);
    free(machine->steps);
    free(machine->slots);
    *machine = (formula_machine){0};
}

void machine_run(const formula_machine *machine, stage_pace pace)
{
    for (size_t i = machine->first[pace]; i < machine->first[pace + 1]; i++)
        *machine->steps[i].result = mupEval(machine->steps[i].parser);
}
