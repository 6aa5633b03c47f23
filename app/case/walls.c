#include "case/walls.h"

#include "case/condition.h"
#include "case/sides.h"
#include "case/wall_shape.h"

/* Whether a side is the wall's, or may be meant so but is a mistake. */
static bool may_have_sides(const case_document *document, size_t wall)
{
    for (size_t i = 0; i < document->sides.count; i++) {
        const size_t owner = side_wall(document, document->sides.sections[i]);
        if (owner == wall || owner == document->walls.count) return true;
    }
    return document->is_misspelt[SECTION_SIDE];
}

/* A wall needs a condition of its own only where its sides leave a rest. */
static void read_wall_condition(const section_reader *reader, const emarch_problem *problem,
                                emarch_wall *wall)
{
    const size_t index = reader->section->index;
    const bool is_optional = may_have_sides(reader->document, index);
    double point[2];
    if (read_condition(reader, is_optional, &wall->condition) || !is_optional ||
        reader->document->is_misspelt[SECTION_SIDE] || !sides_leave_rest(problem, index, point))
        return;
    refuse_missing_condition(reader, pool_format(reader->values->book->pool,
                                                 "condition outside its sides, as at (%.6g, %.6g)", point[0],
                                                 point[1]));
}

void read_walls(value_reader *reader, case_document *document, emarch_case_input *input, emarch_case *parsed)
{
    memory_pool *pool = &reader->store->pool;
    const size_t count = document->walls.count;
    if (!count && !document->is_misspelt[SECTION_BOUNDARY])
        notes_add(reader->book, EMARCH_MISTAKE, (note_place){document->file, 0},
                  "the case has no wall; add a [boundary NAME] section");
    emarch_wall *walls = pool_take(pool, count, sizeof *walls);
    if (!walls) return;
    parsed->problem.walls = walls;
    parsed->problem.wall_count = count;
    for (size_t i = 0; i < count && !notes_are_full(reader->book); i++) {
        document_section *section = document->walls.sections[i];
        walls[i].name = pool_format(pool, "%s", section->name);
        walls[i].label = pool_format(pool, "%s", section->place.label);
        value_drop_unused(reader, section);
        read_wall_shape(&(section_reader){reader, document, section}, input, &walls[i]);
    }
    read_sides(reader, document, &parsed->problem);
    for (size_t i = 0; i < count && !notes_are_full(reader->book); i++) {
        read_wall_condition(&(section_reader){reader, document, document->walls.sections[i]},
                            &parsed->problem, &walls[i]);
        walls[i].repeats_value = i > 0 && walls[i].condition.kind == EMARCH_GIVEN_VALUE &&
                                 walls[i - 1].condition.kind == EMARCH_GIVEN_VALUE &&
                                 formula_data_equal(&walls[i].condition.value, &walls[i - 1].condition.value);
    }
}
