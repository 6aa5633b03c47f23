#include "case/values.h"

#include "case/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <strings.h>

static bool is_given(const value_reader *reader, const document_entry *entry)
{
    return entry && entry->value && !notes_are_full(reader->book);
}

formula_scope value_scope(value_reader *reader, const document_entry *entry, unsigned variables)
{
    return (formula_scope){reader->book, entry->place, entry->value, &reader->parameters, variables};
}

/* ---- Lists ---- */

/* The first comma outside brackets, or the first bracket that closes nothing, or the end. */
static const char *part_end(formula_text text)
{
    size_t depth = 0;
    const char *at = text.start;
    for (; at < text.end; at++) {
        if (*at == '(' || *at == '[') depth++;
        const bool closes = *at == ')' || *at == ']';
        if (!depth && (closes || *at == ',')) break;
        depth -= closes;
    }
    return at;
}

static formula_text trimmed(formula_text text)
{
    while (text.start < text.end && text_is_blank(*text.start))
        text.start++;
    while (text.start < text.end && text_is_blank(text.end[-1]))
        text.end--;
    return text;
}

/* Each part of a list may have quotes of its own. */
static formula_text without_quotes(formula_text text)
{
    const bool is_quoted =
        text.end - text.start > 1 && text_is_one_of(*text.start, "\"'") && text.end[-1] == *text.start;
    return is_quoted ? (formula_text){text.start + 1, text.end - 1} : text;
}

/* Whether the text is a list in brackets, as in (1, 0). */
static bool is_bracketed_list(formula_text text)
{
    if (text.end - text.start < 2 || !text_is_one_of(*text.start, "([")) return false;
    const char *at = part_end((formula_text){text.start + 1, text.end});
    if (at == text.end || *at != ',') return false;
    while (at < text.end && *at == ',')
        at = part_end((formula_text){at + 1, text.end});
    return at == text.end - 1;
}

/* Counts the parts between commas, and stores the first `room`. Lists in brackets are opened, to two levels,
 * as in [(0, 0), (1, 0)]. */
static size_t split(formula_text text, int levels, formula_text *parts, size_t room, size_t count)
{
    for (const char *start = text.start;;) {
        const char *end = part_end((formula_text){start, text.end});
        if (end < text.end && *end != ',') end = text.end; /* the scan will point at the stray bracket */
        const formula_text part = trimmed((formula_text){start, end});
        if (levels && is_bracketed_list(part))
            count = split((formula_text){part.start + 1, part.end - 1}, levels - 1, parts, room, count);
        else if (count++ < room)
            parts[count - 1] = without_quotes(part);
        if (end == text.end) return count;
        start = end + 1;
    }
}

static size_t split_value(const document_entry *entry, formula_text *parts, size_t room)
{
    return split((formula_text){entry->value, entry->value + strlen(entry->value)}, 2, parts, room, 0);
}

static bool refuse_count(value_reader *reader, const document_entry *entry, size_t found, size_t due,
                         const char *form)
{
    formula_text parts[5];
    split_value(entry, parts, sizeof parts / sizeof *parts);
    const char *spot = parts[(found < due ? found : due) - 1].end, *hint = "";
    if (found < due) hint = "; put commas between them";
    for (const char *at = strchr(entry->value + 1, ','); at && found > due; at = strchr(at + 1, ','))
        if (text_is_digit(at[-1]) && text_is_digit(at[1]))
            hint = "; write decimals with a point, not a comma";
    return REFUSE(reader->book, entry->place, "expected %s, but found %zu value%s%s%s", form, found,
                  found == 1 ? "" : "s", hint, notes_mark(reader->book, entry->value, spot, 1));
}

static bool evaluate_parts(value_reader *reader, const document_entry *entry, const formula_text *parts,
                           size_t count, double *numbers)
{
    const formula_scope scope = value_scope(reader, entry, 0);
    bool is_sound = true;
    for (size_t i = 0; i < count; i++)
        is_sound &= !notes_are_full(reader->book) && formula_constant(&scope, parts[i], &numbers[i]);
    return is_sound;
}

bool value_numbers(value_reader *reader, const document_entry *entry, size_t count, const char *form,
                   double *numbers)
{
    if (!is_given(reader, entry)) return false;
    formula_text parts[4];
    const size_t found = split_value(entry, parts, sizeof parts / sizeof *parts);
    if (found != count) return refuse_count(reader, entry, found, count, form);
    double read[4];
    if (!evaluate_parts(reader, entry, parts, count, read)) return false;
    memcpy(numbers, read, count * sizeof *read);
    return true;
}

bool value_list(value_reader *reader, const document_entry *entry, size_t limit, double **numbers,
                size_t *count)
{
    if (!is_given(reader, entry)) return false;
    const size_t found = split_value(entry, NULL, 0);
    if (found > limit)
        return REFUSE(reader->book, entry->place, "the list has %zu numbers; the limit is %zu", found, limit);
    formula_text *parts = pool_take(reader->book->pool, found, sizeof *parts);
    double *read = pool_take(reader->book->pool, found, sizeof *read);
    if (!parts || !read || !evaluate_parts(reader, entry, parts, split_value(entry, parts, found), read))
        return false;
    *numbers = read;
    *count = found;
    return true;
}

/* ---- Single numbers and words ---- */

bool value_number(value_reader *reader, const document_entry *entry, double *number)
{
    return value_numbers(reader, entry, 1, "one number", number);
}

bool value_positive(value_reader *reader, const document_entry *entry, double *number)
{
    double read = 0;
    if (!value_number(reader, entry, &read)) return false;
    if (read <= 0) return REFUSE(reader->book, entry->place, "it is %g; it must be positive", read);
    *number = read;
    return true;
}

bool value_whole(value_reader *reader, const document_entry *entry, int64_t least, int64_t most,
                 int64_t *number)
{
    double read = 0;
    if (!value_number(reader, entry, &read)) return false;
    const double whole = round(read);
    if (whole > (double)most)
        return REFUSE(reader->book, entry->place, "it is %.15g; the limit is %" PRId64, read, most);
    if (whole < (double)least || fabs(read - whole) > 1e-12 * whole)
        return REFUSE(reader->book, entry->place, "it is %.15g; it must be a whole number, at least %" PRId64,
                      read, least);
    *number = (int64_t)whole;
    return true;
}

static const char *past_joiners(const char *text)
{
    while (text_is_one_of(*text, " _") || text_minus_length(text))
        text_next_character(&text);
    return text;
}

/* "Navier Stokes" is "navier-stokes", and "BDF-2" is "bdf2". */
static bool is_same_word(const char *a, const char *b)
{
    while (*a && tolower((unsigned char)*a) == *b) {
        a = past_joiners(a + 1);
        b = past_joiners(b + 1);
    }
    return !*a && !*b;
}

bool value_word(value_reader *reader, const document_entry *entry, const char *const *words, size_t count,
                size_t *choice)
{
    if (!is_given(reader, entry)) return false;
    for (size_t i = 0; i < count; i++)
        if (is_same_word(entry->value, words[i])) {
            *choice = i;
            return true;
        }
    memory_pool *pool = reader->book->pool;
    spelling guess = {.word = entry->value};
    const char *list = "";
    for (size_t i = 0; i < count; i++) {
        spelling_offer(&guess, words[i]);
        list = pool_format(pool, "%s%s%s", list, !i ? "" : i + 1 < count ? ", " : " or ", words[i]);
    }
    return REFUSE(reader->book, entry->place, "'%s' is not one of %s%s",
                  text_excerpt(pool, entry->value, strlen(entry->value)), list,
                  spelling_hint(pool, &guess, ""));
}

bool value_switch(value_reader *reader, const document_entry *entry, bool *is_on)
{
    static const char *const words[] = {"on", "off", "yes", "no", "true", "false", "1", "0"};
    size_t choice = 0;
    if (!value_word(reader, entry, words, sizeof words / sizeof *words, &choice)) return false;
    *is_on = choice % 2 == 0;
    return true;
}

/* ---- Data ---- */

compiled_formula *value_formula(value_reader *reader, const document_entry *entry, field_kind kind,
                                unsigned variables)
{
    if (!is_given(reader, entry)) return NULL;
    formula_text parts[2];
    size_t found = split_value(entry, parts, 2);
    const size_t guessed = found > 1 ? 2 : 1;
    const size_t components = reader->knows_equation ? emarch_traits(reader->equation)->components : guessed;
    const size_t due = kind == FIELD_VECTOR ? 2 : kind == FIELD_LIKE_SOLUTION ? components : 1;
    if (due == 2 && !strcmp(entry->value, "0")) parts[found++] = parts[0];
    if (found != due) {
        refuse_count(reader, entry, found, due, due == 1 ? "one formula" : "a vector of two formulas");
        return NULL;
    }
    if (reader->is_steady || (reader->knows_equation && !emarch_is_marched(reader->equation)))
        variables &= ~(unsigned)USES_T;
    const char *key = pool_format(reader->book->pool, "%zu %u %s", due, variables, entry->value);
    compiled_formula *formula = index_find(&reader->compiled, key);
    if (formula) return formula;
    const formula_scope scope = value_scope(reader, entry, variables);
    formula = formula_compile(reader->store, &scope, parts, due);
    if (formula) index_add(&reader->compiled, reader->book->pool, key, formula);
    return formula;
}

compiled_formula *value_formula_or_exact(value_reader *reader, const document_entry *entry, field_kind kind,
                                         unsigned variables)
{
    if (!is_given(reader, entry) || strcasecmp(entry->value, "exact") != 0)
        return value_formula(reader, entry, kind, variables);
    if (!reader->exact_entry)
        notes_add(reader->book, EMARCH_MISTAKE, entry->place,
                  "there is no exact solution; give 'exact' in [problem]");
    return reader->exact;
}

emarch_data value_data(value_reader *reader, const document_entry *entry, compiled_formula *formula,
                       bool is_repeated)
{
    return formula ? formula_data(reader->store, formula, entry->place.label, is_repeated)
                   : (emarch_data){.label = ""};
}

/* The key that does the same job in the other equations. */
static case_key counterpart(case_key key)
{
    if (key == KEY_DIFFUSIVITY) return KEY_VISCOSITY;
    if (key == KEY_VISCOSITY) return KEY_DIFFUSIVITY;
    if (key == KEY_VELOCITY || key == KEY_PRESSURE) return KEY_VALUE;
    if (key == KEY_SLIP) return KEY_FLUX;
    return key_table[key].choice == CHOICE_CONDITION ? KEY_VELOCITY : key;
}

void value_drop_unused(value_reader *reader, document_section *section)
{
    for (case_key key = 0; key < KEY_COUNT && reader->knows_equation; key++) {
        if (!section->by_key[key] || key_is_used(key, reader->equation)) continue;
        const case_key other = counterpart(key);
        const spelling guess = {.best = key_is_used(other, reader->equation) ? key_table[other].name : NULL};
        notes_add(reader->book, EMARCH_MISTAKE, section->by_key[key]->place,
                  "the %s equation does not use this key%s", emarch_traits(reader->equation)->name,
                  spelling_hint(reader->book->pool, &guess, ""));
        section->by_key[key] = NULL;
        section->is_misspelt[other] = true;
    }
}
