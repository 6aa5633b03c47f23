#include "case/walls.h"

#include "case/input.h"
#include "case/input_limits.h"
#include "case/points.h"
#include "case/shape/shape.h"
#include "case/text.h"

typedef struct {
    value_reader *values;
    const case_document *document;
    emarch_case_input *input;
    const document_section *section;
} wall_reader;

static shape_request request_for(const wall_reader *reader, note_place place)
{
    return (shape_request){&reader->values->store->pool, reader->values->book, place};
}

/* Whether the section has the key. If not, notes that, unless the key seems to be there but misspelt. */
static bool require(const wall_reader *reader, case_key key, const char *fault)
{
    const document_section *section = reader->section;
    if (section->by_key[key]) return true;
    return !section->is_misspelt[key] && REFUSE(reader->values->book, section->place, "%s", fault);
}

/* A wall that a setting adds by accident has a name close to another's. */
static const char *hint_at_other_wall(const wall_reader *reader)
{
    const case_document *document = reader->document;
    spelling guess = {.word = reader->section->name};
    const bool is_from_setting = !strncmp(reader->section->place.label, "--set", strlen("--set"));
    for (size_t i = 0; is_from_setting && document->walls[i] != reader->section; i++)
        spelling_offer(&guess, document->walls[i]->name);
    return spelling_hint(document->book->pool, &guess, "");
}

/* The kind of shape or condition that the wall has; KEY_COUNT after a mistake. */
static case_key choose(const wall_reader *reader, key_choice choice, const char *what, const char *keys)
{
    const document_section *section = reader->section;
    notebook *book = reader->values->book;
    case_key found = KEY_COUNT;
    bool is_misspelt = false;
    for (case_key key = 0; key < KEY_COUNT; key++) {
        if (key_table[key].choice != choice) continue;
        is_misspelt |= section->is_misspelt[key];
        if (!section->by_key[key]) continue;
        if (found != KEY_COUNT && keys_conflict(found, key)) {
            notes_add(book, EMARCH_MISTAKE, section->by_key[key]->place,
                      "it does not go with '%s': a wall has one kind of %s", key_table[found].name, what);
            return KEY_COUNT;
        }
        found = key;
    }
    if (found == KEY_COUNT && !is_misspelt)
        notes_add(book, EMARCH_MISTAKE, section->place, "the wall '%s' has no %s; give it %s%s",
                  text_excerpt(book->pool, section->name, strlen(section->name)), what, keys,
                  hint_at_other_wall(reader));
    return found == KEY_COUNT ? KEY_COUNT : key_table[found].kind;
}

static wall_shape *read_circle(const wall_reader *reader)
{
    const document_entry *entry = reader->section->by_key[KEY_CIRCLE];
    double numbers[3];
    if (!value_numbers(reader->values, entry, 3, "the centre and radius cx, cy, r", numbers)) return NULL;
    const shape_request request = request_for(reader, entry->place);
    return shape_circle(&request, point_at(numbers[0], numbers[1]), numbers[2]);
}

static double complex trace_formulas(void *context, double s)
{
    compiled_formula **formulas = context;
    double x = 0, y = 0;
    formula_at(formulas[0], s, &x);
    formula_at(formulas[1], s, &y);
    return point_at(x, y);
}

static wall_shape *read_formula_curve(const wall_reader *reader)
{
    /* The shape keeps its own series, so these formulas need not last. */
    formula_store store = {0};
    compiled_formula *formulas[2] = {NULL, NULL};
    for (size_t c = 0; c < 2; c++) {
        const case_key key = c ? KEY_Y : KEY_X;
        const document_entry *entry = reader->section->by_key[key];
        if (!require(reader, key, "a shape from formulas needs both x and y") || !entry->value) continue;
        const formula_scope scope = value_scope(reader->values, entry, USES_S);
        formulas[c] =
            formula_compile(&store, &scope, &(formula_text){entry->value, strchr(entry->value, 0)}, 1);
    }
    const shape_request request = request_for(reader, reader->section->place);
    wall_shape *shape = formulas[0] && formulas[1] ? shape_traced(&request, trace_formulas, formulas) : NULL;
    formula_store_release(&store);
    return shape;
}

static wall_shape *read_polygon(const wall_reader *reader)
{
    const document_section *section = reader->section;
    const document_entry *entry = section->by_key[KEY_POLYGON];
    double *numbers = NULL, rounding = 0;
    size_t count = 0;
    const bool has_rounding = value_number(reader->values, section->by_key[KEY_ROUNDING], &rounding);
    if (!require(reader, KEY_POLYGON, "'rounding' needs a 'polygon'") ||
        !value_list(reader->values, entry, 2 * (size_t)MAX_CORNERS, &numbers, &count))
        return NULL;
    if (count % 2) {
        notes_add(reader->values->book, EMARCH_MISTAKE, entry->place,
                  "the list has %zu numbers, an odd count; it needs an x and a y for each corner", count);
        return NULL;
    }
    if (!has_rounding && (section->by_key[KEY_ROUNDING] || section->is_misspelt[KEY_ROUNDING])) return NULL;
    const shape_request request = request_for(reader, entry->place);
    return shape_polygon(&request, (double complex *)numbers, count / 2, rounding);
}

static wall_shape *read_point_curve(const wall_reader *reader)
{
    const document_entry *entry = reader->section->by_key[KEY_POINTS];
    notebook *book = reader->values->book;
    if (!entry->value) return NULL;
    size_t index = 0;
    emarch_error error;
    const emarch_status status = emarch_case_input_fetch(reader->input, entry->value, &index, &error);
    if (status != EMARCH_OK) {
        book->pool->exhausted |= status == EMARCH_FAILED;
        notes_add(book, EMARCH_MISTAKE, entry->place, "%s", text_decode_line(book->pool, error.text));
        return NULL;
    }
    memory_pool scratch = {0};
    point_list list;
    double distance = 0;
    wall_shape *shape = NULL;
    if (points_read(&scratch, book, entry->place, &reader->input->files[index], &list)) {
        const shape_request request = request_for(reader, entry->place);
        shape = shape_fitted(&request, list.points, list.count, &distance);
    }
    if (shape)
        notes_add(book, EMARCH_NOTICE, entry->place, "the curve lies within %.2g of the %zu points of %s",
                  distance, list.count, entry->value);
    book->pool->exhausted |= scratch.exhausted;
    pool_release(&scratch);
    return shape;
}

static void read_geometry(const wall_reader *reader, emarch_wall *wall)
{
    wall_shape *shape = NULL;
    const case_key kind = choose(reader, CHOICE_SHAPE, "shape", "circle, x and y, points, or polygon");
    if (kind == KEY_CIRCLE) shape = read_circle(reader);
    if (kind == KEY_X) shape = read_formula_curve(reader);
    if (kind == KEY_POLYGON) shape = read_polygon(reader);
    if (kind == KEY_POINTS) shape = read_point_curve(reader);
    wall->shape = shape ? shape_evaluate : NULL;
    wall->shape_context = shape;
    int64_t panels = 0;
    value_whole(reader->values, reader->section->by_key[KEY_PANELS], 1, MAX_PANELS, &panels);
    wall->panels = (size_t)panels;
}

static void read_flux(const wall_reader *reader, emarch_condition *condition)
{
    value_reader *values = reader->values;
    document_entry *const *entries = reader->section->by_key;
    const unsigned steady = USES_POINT | USES_NORMAL;
    compiled_formula *flux = value_formula(values, entries[KEY_FLUX], FIELD_SCALAR, steady | USES_T);
    compiled_formula *transfer = value_formula(values, entries[KEY_TRANSFER], FIELD_SCALAR, steady);
    compiled_formula *ambient = value_formula(values, entries[KEY_AMBIENT], FIELD_SCALAR, steady | USES_T);
    if (entries[KEY_TRANSFER])
        require(reader, KEY_AMBIENT, "'transfer' needs 'ambient', the value outside the wall");
    if (entries[KEY_AMBIENT]) require(reader, KEY_TRANSFER, "'ambient' needs 'transfer', the coefficient");
    double constant = 0;
    if (transfer && !formula_variables(transfer)) formula_at(transfer, 0, &constant);
    if (entries[KEY_TRANSFER] && constant < 0)
        notes_add(values->book, EMARCH_MISTAKE, entries[KEY_TRANSFER]->place,
                  "it is %g; it may not be negative", constant);
    condition->kind = EMARCH_GIVEN_FLUX;
    condition->flux = value_data(values, entries[KEY_FLUX], flux, true);
    condition->transfer = value_data(values, entries[KEY_TRANSFER], transfer, true);
    condition->ambient = value_data(values, entries[KEY_AMBIENT], ambient, true);
}

static void read_condition(const wall_reader *reader, emarch_condition *condition)
{
    value_reader *values = reader->values;
    const char *keys = values->knows_equation && emarch_is_flow(values->equation)
                           ? "velocity"
                           : "value, flux, or transfer and ambient";
    const case_key kind = choose(reader, CHOICE_CONDITION, "condition", keys);
    condition->value = condition->flux = condition->transfer = condition->ambient =
        value_data(values, NULL, NULL, false);
    if (kind == KEY_FLUX) read_flux(reader, condition);
    if (kind != KEY_VALUE && kind != KEY_VELOCITY) return;
    const document_entry *entry = reader->section->by_key[kind];
    const field_kind field = kind == KEY_VALUE ? FIELD_SCALAR : FIELD_VECTOR;
    compiled_formula *formula =
        value_formula_or_exact(values, entry, field, USES_POINT | USES_NORMAL | USES_T);
    condition->value = value_data(values, entry, formula, true);
}

void read_walls(value_reader *reader, case_document *document, emarch_case_input *input, emarch_case *parsed)
{
    memory_pool *pool = &reader->store->pool;
    if (!document->wall_count && !document->is_misspelt[SECTION_BOUNDARY])
        notes_add(reader->book, EMARCH_MISTAKE, (note_place){document->file, 0},
                  "the case has no wall; add a [boundary NAME] section");
    emarch_wall *walls = pool_take(pool, document->wall_count, sizeof *walls);
    if (!walls) return;
    for (size_t i = 0; i < document->wall_count && !notes_are_full(reader->book); i++) {
        document_section *section = document->walls[i];
        const wall_reader wall = {reader, document, input, section};
        walls[i].name = pool_format(pool, "%s", section->name);
        walls[i].label = pool_format(pool, "%s", section->place.label);
        value_drop_unused(reader, section);
        read_geometry(&wall, &walls[i]);
        read_condition(&wall, &walls[i].condition);
        walls[i].repeats_value = i > 0 && walls[i].condition.kind == EMARCH_GIVEN_VALUE &&
                                 walls[i - 1].condition.kind == EMARCH_GIVEN_VALUE &&
                                 formula_data_equal(&walls[i].condition.value, &walls[i - 1].condition.value);
    }
    parsed->problem.walls = walls;
    parsed->problem.wall_count = document->wall_count;
}
