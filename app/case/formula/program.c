#include "case/formula/program.h"

#include "case/text.h"

#include <math.h>
#include <stdio.h>

enum {
    TOKEN_BYTES = 12,    /* the most that a token adds to the text */
    LONG_TEXT = 1000,    /* a longer sum or bracket becomes a stage: muParser takes 20,000 characters */
    MAX_HOISTED = 48,    /* function calls and brackets that become stages of their own */
    CHEAP_TOKENS = 7,    /* a bracket of no more is quicker to evaluate than to keep */
    SEARCHED_SLOTS = 256 /* for a number that is already there */
};

typedef struct {
    memory_pool *pool;
    formula_program *program;
    const formula_token *token, *end;
    unsigned variables; /* of the whole component */
    char *text;
    size_t length;
    size_t numbers[SEARCHED_SLOTS], number_count;
} translator;

/* The text from `start` to the translator's end, and what it depends on. */
typedef struct {
    size_t start;
    unsigned variables;
    bool ends_in_exponent; /* its last operator is ^ */
} phrase;

static size_t add_slot(translator *work, double value)
{
    formula_program *program = work->program;
    double *slots = pool_grow(work->pool, program->slots, program->slot_count, sizeof *slots);
    if (!slots) return 0;
    slots[program->slot_count] = value;
    program->slots = slots;
    return program->slot_count++;
}

static size_t number_slot(translator *work, double number)
{
    for (size_t i = 0; i < work->number_count && !work->pool->exhausted; i++) {
        const double known = work->program->slots[work->numbers[i]];
        if (known == number && !signbit(known) == !signbit(number)) return work->numbers[i];
    }
    const size_t slot = add_slot(work, number);
    if (work->number_count < SEARCHED_SLOTS) work->numbers[work->number_count++] = slot;
    return slot;
}

static void write_text(translator *work, const char *text)
{
    work->length += (size_t)snprintf(work->text + work->length, TOKEN_BYTES, "%s", text);
}

static void write_name(translator *work, char letter, size_t index)
{
    work->length += (size_t)snprintf(work->text + work->length, TOKEN_BYTES, "%c%u", letter, (unsigned)index);
}

static stage_pace pace_of(const translator *work, unsigned variables)
{
    if (!(variables & ~(unsigned)USES_T)) return ONCE_A_BATCH;
    const unsigned changing = USES_T | USES_U;
    return !(variables & changing) && (work->variables & changing) ? ONCE_A_POINT : EVERY_TIME;
}

/* Makes the phrase a stage, unless it is one already, and puts that stage's slot in its place. */
static size_t make_stage(translator *work, phrase part)
{
    formula_program *program = work->program;
    const char *text = work->text + part.start;
    const stage_pace pace = pace_of(work, part.variables);
    size_t slot = 0;
    for (size_t i = 0; i < program->stage_count && !slot; i++)
        if (program->stages[i].pace == pace && !strcmp(program->stages[i].text, text))
            slot = program->stages[i].slot;
    formula_stage *stages =
        slot ? NULL : pool_grow(work->pool, program->stages, program->stage_count, sizeof *stages);
    if (stages) {
        slot = add_slot(work, 0);
        stages[program->stage_count++] =
            (formula_stage){pool_copy(work->pool, text, strlen(text)), slot, pace};
        program->stages = stages;
    }
    work->length = part.start;
    write_name(work, 'v', slot);
    return slot;
}

static unsigned translate_list(translator *work);

/* A bracket, with the function before it if there is one. */
static unsigned translate_bracket(translator *work)
{
    phrase part = {.start = work->length};
    const formula_token *first = work->token;
    const bool is_call = first->kind == TOKEN_FUNCTION;
    if (is_call) write_name(work, 'f', work->token++->index);
    write_text(work, "(");
    work->token++;
    part.variables = translate_list(work);
    write_text(work, ")");
    work->token++;
    const bool is_costly = is_call || work->token - first > CHEAP_TOKENS;
    const bool saves_work = is_costly && pace_of(work, part.variables) < pace_of(work, work->variables) &&
                            work->program->stage_count < MAX_HOISTED;
    if (saves_work || work->length - part.start > LONG_TEXT) make_stage(work, part);
    return part.variables;
}

/* The operator for a small whole power at the current token, which is quicker than pow; else NULL. */
static const char *small_power(const translator *work, const phrase *sum)
{
    const formula_token *token = work->token;
    if (token->symbol[0] != '^' || token[1].kind != TOKEN_NUMBER) return NULL;
    if (token + 2 < work->end && token[2].symbol[0] == '^') return NULL;
    const double exponent = token[1].number;
    if (exponent < 2 || exponent > 8 || exponent != floor(exponent)) return NULL;
    if (exponent <= 3) return exponent == 2 ? "#" : "$";
    return sum->ends_in_exponent ? NULL : "%"; /* muParser would read a^b%n as (a^b)%n */
}

static void translate_operator(translator *work, phrase *sum)
{
    const formula_token *token = work->token;
    const char *power = small_power(work, sum);
    if (text_is_one_of(token->symbol[0], "+-") && work->length - sum->start > LONG_TEXT)
        make_stage(work, *sum);
    write_text(work, power ? power : token->kind == TOKEN_COMMA ? "," : token->symbol);
    if (!text_is_one_of(token->symbol[0], "+-*/^")) *sum = (phrase){.start = work->length};
    sum->ends_in_exponent = token->symbol[0] == '^';
    work->token += power && *power != '%' ? 2 : 1;
}

/* Translates up to the bracket's or the formula's end, and returns the variables used. */
static unsigned translate_list(translator *work)
{
    unsigned variables = 0;
    phrase sum = {.start = work->length};
    while (work->token < work->end && work->token->kind != TOKEN_CLOSE) {
        const formula_token *token = work->token;
        if (token->kind == TOKEN_FUNCTION || token->kind == TOKEN_OPEN) {
            sum.variables |= translate_bracket(work);
        } else if (token->kind == TOKEN_OPERATOR || token->kind == TOKEN_COMMA) {
            translate_operator(work, &sum);
        } else {
            if (token->kind == TOKEN_NEGATE)
                write_text(work, "-");
            else
                write_name(work, 'v',
                           token->kind == TOKEN_NUMBER ? number_slot(work, token->number) : token->index);
            if (token->kind == TOKEN_VARIABLE) sum.variables |= 1U << token->index;
            work->token++;
        }
        variables |= sum.variables;
    }
    return variables;
}

bool program_build(memory_pool *pool, const token_list *lists, size_t components, formula_program *program)
{
    *program = (formula_program){.components = components};
    translator work = {.pool = pool, .program = program};
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        add_slot(&work, 0);
    memory_pool scratch = {0};
    for (size_t c = 0; c < components; c++) {
        work.text = pool_take(&scratch, lists[c].count + 1, TOKEN_BYTES);
        if (!work.text) break;
        work.length = 0;
        work.token = lists[c].tokens;
        work.end = work.token + lists[c].count;
        work.variables = lists[c].variables;
        program->results[c] = make_stage(&work, (phrase){.variables = translate_list(&work)});
        program->variables |= work.variables;
    }
    pool->exhausted |= scratch.exhausted;
    pool_release(&scratch);
    return !pool->exhausted;
}

bool program_equal(const formula_program *a, const formula_program *b)
{
    if (a->stage_count != b->stage_count || a->slot_count != b->slot_count || a->components != b->components)
        return false;
    bool equal = !memcmp(a->results, b->results, sizeof a->results);
    for (size_t i = 0; i < a->slot_count; i++)
        equal &= a->slots[i] == b->slots[i];
    for (size_t i = 0; i < a->stage_count; i++)
        equal &= a->stages[i].slot == b->stages[i].slot && !strcmp(a->stages[i].text, b->stages[i].text);
    return equal;
}
