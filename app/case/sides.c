#include "case/sides.h"

#include "case/condition.h"
#include "case/shape/plane.h"
#include "case/spans.h"
#include "case/text.h"

#include <stdlib.h>
#include <strings.h>

static const char *const edge_names[] = {"bottom", "right", "top", "left"};

emarch_edges emarch_case_edges(const emarch_wall *wall)
{
    const wall_shape *shape = wall->shape_context;
    return (emarch_edges){shape->edge_count, shape->edge_starts, shape->is_rectangle ? edge_names : NULL};
}

static const char *shown(const section_reader *reader, const char *text)
{
    return text_excerpt(reader->values->book->pool, text, strlen(text));
}

size_t side_wall(const case_document *document, const document_section *side)
{
    const document_entry *of = side->by_key[KEY_OF];
    if (!of) return document->walls.count == 1 ? 0 : document->walls.count;
    const document_section *wall = of->value ? index_find_any_case(&document->walls.names, of->value) : NULL;
    return wall ? wall->index : document->walls.count;
}

static void refuse_wall(const section_reader *reader)
{
    const case_document *document = reader->document;
    notebook *book = reader->values->book;
    const document_entry *of = reader->section->by_key[KEY_OF];
    if (!document->walls.count ||
        !section_require(reader, KEY_OF, "the case has several walls; name this side's with 'of'") ||
        !of->value)
        return;
    spelling guess = {.word = of->value};
    for (size_t w = 0; w < document->walls.count; w++)
        spelling_offer(&guess, document->walls.sections[w]->name);
    notes_add(book, EMARCH_MISTAKE, of->place, "there is no [boundary %s]%s", shown(reader, of->value),
              spelling_hint(book->pool, &guess, ""));
}

/* The edge that a word names, from 0; the count of edges if there is none. */
static size_t find_edge(const wall_shape *shape, const char *word)
{
    for (size_t k = 0; k < 4 && shape->is_rectangle; k++)
        if (!strcasecmp(word, edge_names[k])) return k;
    char *end = NULL;
    const unsigned long number = text_is_digit(*word) ? strtoul(word, &end, 10) : 0;
    return number >= 1 && number <= shape->edge_count && !*end ? number - 1 : shape->edge_count;
}

static bool read_edges(const section_reader *reader, const emarch_wall *wall, span_list *list)
{
    static const char separators[] = ", \t()[]\"'";
    const document_entry *entry = reader->section->by_key[KEY_EDGES];
    const wall_shape *shape = wall->shape_context;
    notebook *book = reader->values->book;
    if (!shape->edge_count)
        return REFUSE(book, entry->place,
                      "the wall '%s' is smooth, and has no edges; choose a part of it with 'where'",
                      shown(reader, wall->name));
    for (const char *at = entry->value + strspn(entry->value, separators); *at;
         at += strspn(at, separators)) {
        const size_t length = strcspn(at, separators);
        const char *word = pool_copy(book->pool, at, length);
        const size_t edge = find_edge(shape, word);
        if (edge == shape->edge_count)
            return REFUSE(book, entry->place, "the wall '%s' has no edge '%s'; its edges are %s1 to %zu",
                          shown(reader, wall->name), shown(reader, word),
                          shape->is_rectangle ? "bottom, right, top and left, or " : "", shape->edge_count);
        spans_add_edge(&reader->values->store->pool, list, shape, edge);
        at += length;
    }
    spans_tidy(list);
    return list->count || REFUSE(book, entry->place, "the side is empty: these edges have no length");
}

static bool read_where(const section_reader *reader, const emarch_wall *wall, span_list *list)
{
    value_reader *values = reader->values;
    const document_entry *entry = reader->section->by_key[KEY_WHERE];
    compiled_formula *formula = value_formula(values, entry, FIELD_SCALAR, USES_POINT);
    if (!formula) return false;
    const emarch_data test = value_data(values, entry, formula, false);
    const span_wall curve = span_wall_of(wall->shape_context);
    double place[2];
    if (!spans_add_where(&values->store->pool, list, &curve, &test, place))
        return REFUSE(values->book, entry->place, "the formula is not a number (NaN) at (%g, %g)", place[0],
                      place[1]);
    return list->count || REFUSE(values->book, entry->place,
                                 "the side is empty: the formula holds on no stretch of the wall '%s'",
                                 shown(reader, wall->name));
}

/* Leaves the list empty after a mistake. */
static void read_place(const section_reader *reader, const emarch_problem *problem, size_t wall,
                       span_list *list)
{
    const case_key kind = section_choose(reader, CHOICE_PLACE, "place", "edges or where");
    if (wall == problem->wall_count) refuse_wall(reader);
    if (wall == problem->wall_count || kind == KEY_COUNT || !problem->walls[wall].shape ||
        !reader->section->by_key[kind]->value)
        return;
    if (!(kind == KEY_EDGES ? read_edges : read_where)(reader, &problem->walls[wall], list)) list->count = 0;
}

/* Ends found by bisection meet those of the other sides exactly. Ends of edges stay. */
static void meet_earlier_sides(notebook *book, const case_document *document, const emarch_problem *problem,
                               span_list *lists, size_t i)
{
    const emarch_side *sides = problem->sides;
    if (!lists[i].count) return;
    const document_section *section = document->sides.sections[i];
    const span_wall wall = span_wall_of(problem->walls[sides[i].wall].shape_context);
    for (size_t k = 0; k < i; k++) {
        if (sides[k].wall != sides[i].wall) continue;
        if (section->by_key[KEY_WHERE])
            spans_snap(&lists[i], &wall, &lists[k]);
        else if (document->sides.sections[k]->by_key[KEY_WHERE])
            spans_snap(&lists[k], &wall, &lists[i]);
        double s = 0;
        if (!spans_overlap(&lists[i], &lists[k], &s)) continue;
        const double complex place = shape_placed_at(wall.shape, s).point;
        notes_add(book, EMARCH_MISTAKE,
                  section->by_key[section->by_key[KEY_WHERE] ? KEY_WHERE : KEY_EDGES]->place,
                  "the side '%s' overlaps the side '%s', as at (%.6g, %.6g)", sides[i].name, sides[k].name,
                  creal(place), cimag(place));
        return;
    }
    if (!lists[i].count)
        notes_add(book, EMARCH_MISTAKE, section->place,
                  "the side is empty: it is too short to tell its ends apart");
}

void read_sides(value_reader *reader, const case_document *document, emarch_problem *problem)
{
    memory_pool *pool = &reader->store->pool;
    const size_t count = document->sides.count;
    if (!count) return;
    emarch_side *sides = pool_take(pool, count, sizeof *sides);
    span_list *lists = pool_take(reader->book->pool, count, sizeof *lists);
    if (!sides || !lists) return;
    problem->sides = sides;
    problem->side_count = count;
    for (size_t i = 0; i < count && !notes_are_full(reader->book); i++) {
        document_section *section = document->sides.sections[i];
        const section_reader side = {reader, document, section};
        sides[i] = (emarch_side){.name = pool_format(pool, "%s", section->name),
                                 .label = pool_format(pool, "%s", section->place.label),
                                 .wall = side_wall(document, section)};
        if (index_find(&document->walls.names, section->name))
            notes_add(reader->book, EMARCH_MISTAKE, section->place,
                      "a boundary has this name too; results are listed by name, so choose another");
        value_drop_unused(reader, section);
        read_place(&side, problem, sides[i].wall, &lists[i]);
        meet_earlier_sides(reader->book, document, problem, lists, i);
        read_condition(&side, false, &sides[i].condition);
    }
    for (size_t i = 0; i < count; i++) {
        sides[i].span_count = lists[i].count;
        sides[i].spans = (const double *)lists[i].spans;
    }
}

/* The start of the first span of the wall that ends after s, and its end; 2 pi for both if there is none. */
static void next_span(const emarch_problem *problem, size_t wall, double s, double span[2])
{
    span[0] = span[1] = 2 * M_PI;
    for (const emarch_side *side = problem->sides; side < problem->sides + problem->side_count; side++) {
        if (side->wall != wall) continue;
        const double *own = side->spans;
        size_t count = side->span_count;
        for (; count > 1; count -= count / 2)
            if (own[2 * (count / 2) - 1] <= s) own += 2 * (count / 2);
        if (own[1] > s && own[0] < span[0]) memcpy(span, own, 2 * sizeof *span);
    }
}

bool sides_leave_rest(const emarch_problem *problem, size_t wall, double point[2])
{
    for (size_t i = 0; i < problem->side_count; i++)
        if (!problem->sides[i].span_count) return false;
    double s = 0, span[2], derivative[2];
    while (s < 2 * M_PI && problem->walls[wall].shape) {
        next_span(problem, wall, s, span);
        if (span[0] > s) {
            shape_evaluate(problem->walls[wall].shape_context, (s + span[0]) / 2, point, derivative);
            return true;
        }
        s = span[1];
    }
    return false;
}
