#include "commands/wall_diagram.h"

#include "case/pool.h"
#include "draw/draw.h"
#include "store/files.h"

#include <math.h>

typedef struct {
    const emarch_problem *problem;
    memory_pool pool;
    emarch_picture_wall *walls;
    emarch_stroke *strokes;
    emarch_marker *corners, *labels;
    const char **entries;
    emarch_diagram diagram; /* its counts so far */
} diagram_builder;

/* Points of the wall from one s to another, with its joints among them. */
static emarch_picture_wall sample(diagram_builder *builder, const emarch_wall *wall, double from, double to)
{
    const double density = builder->problem->wall_count > 50 ? 16 : 400;
    const size_t steps = 1 + (size_t)(density * (to - from)), room = steps + 1 + wall->joint_count;
    double *x = pool_take(&builder->pool, room, sizeof *x), *y = pool_take(&builder->pool, room, sizeof *y);
    size_t count = 0;
    for (size_t k = 0, j = 0; k <= steps && x && y;) {
        const double even = from + (to - from) * (double)k / (double)steps;
        const double s = j < wall->joint_count && wall->joints[j] < even ? wall->joints[j++] : even;
        k += s == even;
        if (s < from) continue;
        double point[2], derivative[2];
        wall->shape(wall->shape_context, s, point, derivative);
        x[count] = point[0];
        y[count++] = point[1];
    }
    return (emarch_picture_wall){count, x, y};
}

static const char *describe_data(memory_pool *pool, const char *key, const emarch_data *data, size_t width)
{
    double values[2] = {0, 0};
    if (data->evaluate && (!data->is_uniform || data->uses_time))
        return pool_format(pool, "%s by formula", key);
    if (data->evaluate) data->evaluate(data->context, &(emarch_points){.count = 1}, values);
    return width == 2 ? pool_format(pool, "%s = %g, %g", key, values[0], values[1])
                      : pool_format(pool, "%s = %g", key, values[0]);
}

static const char *describe(memory_pool *pool, const emarch_condition *condition, bool is_flow)
{
    if (condition->kind == EMARCH_SLIP) return "slip";
    if (condition->kind == EMARCH_GIVEN_PRESSURE)
        return describe_data(pool, "pressure", &condition->value, 1);
    if (condition->kind == EMARCH_GIVEN_VALUE)
        return describe_data(pool, is_flow ? "velocity" : "value", &condition->value, is_flow ? 2 : 1);
    const char *flux = describe_data(pool, "flux", &condition->flux, 1);
    if (!condition->transfer.evaluate) return flux;
    return pool_format(pool, "%s, %s%s%s", describe_data(pool, "transfer", &condition->transfer, 1),
                       describe_data(pool, "ambient", &condition->ambient, 1),
                       condition->flux.evaluate ? ", " : "", condition->flux.evaluate ? flux : "");
}

static void add_entry(diagram_builder *builder, const char *name, const emarch_condition *condition)
{
    memory_pool *pool = &builder->pool;
    builder->entries[builder->diagram.entry_count++] = pool_format(
        pool, "%s: %s", name, describe(pool, condition, emarch_is_flow(builder->problem->equation)));
}

static void add_stroke(diagram_builder *builder, emarch_picture_wall line)
{
    builder->strokes[builder->diagram.stroke_count++] =
        (emarch_stroke){line, builder->diagram.entry_count - 1};
}

/* A joint at which the tangent runs on is no corner. */
static void add_corners(diagram_builder *builder, const emarch_wall *wall)
{
    for (size_t j = 0; j < wall->joint_count; j++) {
        const double s = wall->joints[j];
        emarch_marker corner = {0};
        double before[2], after[2];
        wall->shape(wall->shape_context, s > 0 ? nextafter(s, 0) : 2 * M_PI, corner.point, before);
        wall->shape(wall->shape_context, s, corner.point, after);
        const double turn =
            atan2(before[0] * after[1] - before[1] * after[0], before[0] * after[0] + before[1] * after[1]);
        if (fabs(turn) > 1e-5) builder->corners[builder->diagram.corner_count++] = corner;
    }
}

static void add_edge_numbers(diagram_builder *builder, const emarch_wall *wall)
{
    const emarch_edges edges = emarch_case_edges(wall);
    for (size_t k = 0; k < edges.count; k++) {
        const double from = edges.starts[k], next = edges.starts[(k + 1) % edges.count];
        const double to = next < from || edges.count == 1 ? next + 2 * M_PI : next;
        if (to == from) continue;
        emarch_marker *label = &builder->labels[builder->diagram.label_count++];
        double derivative[2];
        wall->shape(wall->shape_context, fmod((from + to) / 2, 2 * M_PI), label->point, derivative);
        label->name = pool_format(&builder->pool, "%zu%s%s", k + 1, edges.names ? " " : "",
                                  edges.names ? edges.names[k] : "");
    }
}

/* A wall that its sides cover has no entry of its own. */
static void add_wall(diagram_builder *builder, size_t w)
{
    const emarch_problem *problem = builder->problem;
    const emarch_wall *wall = &problem->walls[w];
    const emarch_side *end = problem->sides ? problem->sides + problem->side_count : NULL;
    double covered = 0;
    for (const emarch_side *side = problem->sides; side != end; side++)
        for (size_t k = 0; side->wall == w && k < side->span_count; k++)
            covered += side->spans[2 * k + 1] - side->spans[2 * k];
    builder->walls[w] = sample(builder, wall, 0, 2 * M_PI);
    if (covered < 2 * M_PI - 1e-11) {
        add_entry(builder, wall->name, &wall->condition);
        add_stroke(builder, builder->walls[w]);
    }
    for (const emarch_side *side = problem->sides; side != end; side++) {
        if (side->wall != w) continue;
        add_entry(builder, pool_format(&builder->pool, "side %s of %s", side->name, wall->name),
                  &side->condition);
        for (size_t k = 0; k < side->span_count; k++)
            add_stroke(builder, sample(builder, wall, side->spans[2 * k], side->spans[2 * k + 1]));
    }
    add_corners(builder, wall);
    add_edge_numbers(builder, wall);
}

static bool build(diagram_builder *builder)
{
    const emarch_problem *problem = builder->problem;
    memory_pool *pool = &builder->pool;
    emarch_diagram *diagram = &builder->diagram;
    size_t strokes = problem->wall_count, joints = 0, edges = 0;
    for (size_t i = 0; i < problem->side_count; i++)
        strokes += problem->sides[i].span_count;
    for (size_t w = 0; w < problem->wall_count; w++) {
        joints += problem->walls[w].joint_count;
        edges += emarch_case_edges(&problem->walls[w]).count;
    }
    diagram->wall_count = problem->wall_count;
    diagram->walls = builder->walls = pool_take(pool, problem->wall_count, sizeof *builder->walls);
    diagram->strokes = builder->strokes = pool_take(pool, strokes, sizeof *builder->strokes);
    diagram->corners = builder->corners = pool_take(pool, joints, sizeof *builder->corners);
    diagram->labels = builder->labels = pool_take(pool, edges, sizeof *builder->labels);
    diagram->entries = builder->entries =
        pool_take(pool, problem->wall_count + problem->side_count, sizeof *builder->entries);
    for (size_t w = 0; w < problem->wall_count && !pool->exhausted; w++)
        add_wall(builder, w);
    return !pool->exhausted;
}

emarch_status wall_diagram_write(const emarch_case *parsed, const char *title, const char *path,
                                 emarch_error *error)
{
    diagram_builder builder = {.problem = &parsed->problem, .diagram.title = title};
    emarch_png png = {0};
    emarch_status status =
        build(&builder) ? emarch_draw_diagram(&builder.diagram, &png, error) : EMARCH_NO_MEMORY(error);
    if (status == EMARCH_OK) status = emarch_write_file(path, png.bytes, png.size, error);
    emarch_png_free(&png);
    pool_release(&builder.pool);
    return status;
}
