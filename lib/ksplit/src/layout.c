/* Adaptive panels. A survey marches along the curve in the longest steps that resolve it. Their lengths,
 * graded and capped, say how many panels each part needs; the panels then share that need equally. */
#include "layout.h"

#include "error.h"

#include <stdlib.h>

static const double narrowest = 1e-10;   /* in s; a shape that needs less is not smooth */
static const double grading = 0.6;       /* d(panel length)/d(arc length); exp of it is under 2 */
static const double largest_ratio = 2.2; /* of neighbouring panels' lengths */
static const double widest_cell = 0.1;   /* in s */
enum { CELLS = 4 };                      /* the fewest to a step of the survey */

typedef struct {
    span *items;
    size_t count, capacity, limit;
} spans;

typedef struct {
    const sampler *source;
    double tolerance, max_length; /* both infinite when there is no limit */
} demands;

static ksplit_status refuse_count(double s, ksplit_error *error)
{
    return FAIL(
        error, KSPLIT_TOLERANCE_MISSED,
        "the curve is too intricate or too rough near s = %.6g: it needs more than %d panels, the limit", s,
        MAX_PANELS);
}

/* Whether the pace of a survey that has reached s rules out the limit, so that it can stop early. */
static bool plainly_too_many(size_t steps, double s)
{
    return steps > MAX_PANELS / 16 && (double)steps * 2 * PI > 4 * MAX_PANELS * s;
}

static ksplit_status append(spans *list, span item, ksplit_error *error)
{
    if (list->count == list->limit) return refuse_count(item.from, error);
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 64;
        span *items = realloc(list->items, capacity * sizeof *items);
        if (!items) return FAIL(error, KSPLIT_NO_MEMORY, "out of memory for a curve's panels");
        list->items = items;
        list->capacity = capacity;
    }
    list->items[list->count++] = item;
    return KSPLIT_OK;
}

/* from + width, or the end if that would pass it or leave a sliver. */
static double advance(double from, double width, double end)
{
    return 1.001 * width < end - from ? from + width : end;
}

/* The longest resolved span from step->from, to a few per cent. step->to is the first guess. */
static ksplit_status longest_step(const demands *d, double end, span *step)
{
    span trial = *step;
    double good = 0, bad = INFINITY;
    while (bad > 1.04 * good && (good == 0 || step->to < end)) {
        const double width = trial.to - trial.from;
        double miss = 0;
        const ksplit_status status = ksplit_examine(d->source, d->tolerance, &trial, &miss);
        if (status) return status;
        if (miss <= 1) *step = trial;
        *(miss <= 1 ? &good : &bad) = width;
        if (good == 0 && bad < narrowest) return ksplit_refuse_corner(d->source, trial.from);
        const double guess = width * least(2, most(0.5, pow(miss, -1.0 / (d->source->basis->order - 2))));
        double next = miss <= 1 ? most(guess, 1.03 * width) : least(guess, 0.97 * width);
        if (next < 1.01 * good || next > 0.99 * bad) next = sqrt(good * bad);
        trial.to = advance(trial.from, next, end);
    }
    return KSPLIT_OK;
}

/* Appends a resolved step as cells that want panels of the given size. */
static ksplit_status add_cells(const demands *d, span step, double size, spans *cells)
{
    const int count = (int)most(CELLS, (step.to - step.from) / widest_cell);
    const double width = (step.to - step.from) / count;
    ksplit_status status = KSPLIT_OK;
    for (int c = 0; c < count && !status; c++) {
        const double to = c + 1 < count ? step.from + (c + 1) * width : step.to;
        status =
            append(cells, (span){.from = step.from + c * width, .to = to, .size = size}, d->source->error);
    }
    return status;
}

static ksplit_status survey(const demands *d, double from, double to, spans *cells)
{
    double width = to - from, size = INFINITY;
    while (from < to) {
        if (plainly_too_many(cells->count / CELLS, from)) return refuse_count(from, d->source->error);
        span step = {.from = from, .to = advance(from, width, to)};
        ksplit_status status = longest_step(d, to, &step);
        if (status) return status;
        /* The last step was cut short, so its length is only a lower bound. */
        size = step.to < to ? step.length : most(size, step.length);
        status = add_cells(d, step, least(size, d->max_length), cells);
        if (status) return status;
        width = step.to - step.from;
        from = step.to;
    }
    return KSPLIT_OK;
}

/* Limits the growth of the size along the closed curve, in both directions. */
static void grade(spans *cells)
{
    const size_t n = cells->count;
    for (size_t i = 0; i < 4 * n; i++) {
        const bool forward = i < 2 * n;
        const span *from = &cells->items[forward ? i % n : (4 * n - i) % n];
        span *to = &cells->items[forward ? (i + 1) % n : (4 * n - i - 1) % n];
        to->size = least(to->size, from->size + grading * (from->length + to->length) / 2);
    }
}

/* The s at which a cell has covered a share of its length: Newton's method on the arc length. */
static ksplit_status locate(const demands *d, const span *cell, double share, double *s)
{
    *s = cell->from + share * (cell->to - cell->from);
    for (int step = 0; step < 8 && share > 1e-9; step++) {
        span part = {.from = cell->from, .to = *s};
        const ksplit_status status = ksplit_find_length(d->source, &part);
        if (status) return status;
        double point[2], derivative[2];
        ksplit_shape_within(d->source, cell->from, cell->to, *s, point, derivative);
        const double gap = share * cell->length - part.length;
        *s = least(most(*s + gap / hypot(derivative[0], derivative[1]), (cell->from + *s) / 2), cell->to);
        if (fabs(gap) < 1e-6 * cell->length) break;
    }
    return KSPLIT_OK;
}

/* Cuts `count` cells into as few panels as they need, each with the same share of the need. */
static ksplit_status share_out(const demands *d, const span *cells, size_t count, spans *panels)
{
    if (count == 0) return KSPLIT_OK;
    double need = 0;
    for (size_t c = 0; c < count; c++)
        need += cells[c].length / cells[c].size;
    if (!(need <= MAX_PANELS))
        return FAIL(d->source->error, KSPLIT_TOLERANCE_MISSED, "the curve needs %.3g panels; the limit is %d",
                    need, MAX_PANELS);
    const size_t parts = (size_t)most(1, ceil(need - 1e-9));
    double from = cells[0].from, passed = 0;
    size_t c = 0;
    for (size_t part = 1; part <= parts; part++) {
        const double goal = need * (double)part / (double)parts;
        for (; c + 1 < count && passed + cells[c].length / cells[c].size < goal; c++)
            passed += cells[c].length / cells[c].size;
        double to = cells[count - 1].to;
        ksplit_status status = KSPLIT_OK;
        if (part < parts)
            status = locate(d, &cells[c], (goal - passed) * cells[c].size / cells[c].length, &to);
        if (!status) status = append(panels, (span){.from = from, .to = to}, d->source->error);
        if (status) return status;
        from = to;
    }
    return KSPLIT_OK;
}

/* Examines the panels that are new, and marks those that are too long or do not resolve the shape. */
static ksplit_status mark_unresolved(const demands *d, spans *panels, size_t *faults)
{
    *faults = 0;
    for (size_t i = 0; i < panels->count; i++) {
        span *p = &panels->items[i];
        double miss = 0;
        const ksplit_status status =
            p->length > 0 ? KSPLIT_OK : ksplit_examine(d->source, d->tolerance, p, &miss);
        if (status) return status;
        if (miss > 1 && p->to - p->from < narrowest) return ksplit_refuse_corner(d->source, p->from);
        p->faulty = p->faulty || miss > 1 || p->length > d->max_length * (1 + 1e-5);
        *faults += p->faulty;
    }
    return KSPLIT_OK;
}

static size_t mark_unbalanced(spans *list)
{
    const size_t n = list->count;
    size_t faults = 0;
    for (size_t i = 0; i < n; i++) {
        span *s = &list->items[i];
        const double shorter = least(list->items[(i + 1) % n].length, list->items[(i + n - 1) % n].length);
        s->faulty = s->faulty || s->length > largest_ratio * shorter;
        faults += s->faulty;
    }
    return faults;
}

static ksplit_status halve_faults(spans *list, ksplit_error *error)
{
    spans next = {.limit = list->limit};
    ksplit_status status = KSPLIT_OK;
    for (size_t i = 0; i < list->count && !status; i++) {
        span s = list->items[i];
        if (s.faulty) {
            const double middle = (s.from + s.to) / 2;
            status = append(&next, (span){.from = s.from, .to = middle, .size = s.size}, error);
            s = (span){.from = middle, .to = s.to, .size = s.size};
        }
        if (!status) status = append(&next, s, error);
    }
    free(list->items);
    *list = next;
    return status;
}

/* Halves spans until all meet the demands, and neighbours have like lengths. */
static ksplit_status settle(const demands *d, spans *list)
{
    for (;;) {
        size_t faults = 0;
        ksplit_status status = mark_unresolved(d, list, &faults);
        if (status || mark_unbalanced(list) == 0) return status;
        status = halve_faults(list, d->source->error);
        if (status) return status;
    }
}

/* Shares out the cells of each first panel. */
static ksplit_status deal(const demands *d, const spans *first, const spans *cells, spans *panels)
{
    ksplit_status status = KSPLIT_OK;
    panels->count = 0;
    for (size_t i = 0, begin = 0; i < first->count && !status; i++) {
        size_t end = begin;
        while (end < cells->count && cells->items[end].to <= first->items[i].to)
            end++;
        status = share_out(d, &cells->items[begin], end - begin, panels);
        begin = end;
    }
    return status;
}

/* Asks for slightly shorter panels under each faulty one. */
static void tighten(const spans *panels, spans *cells)
{
    size_t i = 0;
    for (size_t c = 0; c < cells->count; c++) {
        span *cell = &cells->items[c];
        while (panels->items[i].to <= cell->from && i + 1 < panels->count)
            i++;
        for (size_t k = i; k < panels->count && panels->items[k].from < cell->to; k++)
            if (panels->items[k].faulty)
                cell->size = least(cell->size, most(0.88 * panels->items[k].length, 0.8 * cell->size));
    }
}

static ksplit_status adapt(const demands *d, const spans *first, spans *panels)
{
    spans cells = {.limit = (size_t)(CELLS + 1) * MAX_PANELS};
    ksplit_status status = KSPLIT_OK;
    for (size_t i = 0; i < first->count && !status; i++)
        status = survey(d, first->items[i].from, first->items[i].to, &cells);
    if (!status) status = settle(&(demands){d->source, INFINITY, INFINITY}, &cells);
    size_t faults = 1;
    for (int round = 0; round < 8 && faults && !status; round++) {
        if (round) tighten(panels, &cells);
        grade(&cells);
        status = deal(d, first, &cells, panels);
        if (!status) status = mark_unresolved(d, panels, &faults);
    }
    free(cells.items);
    return status ? status : settle(d, panels);
}

static ksplit_status first_panels(const ksplit_curve_options *options, size_t count, spans *first,
                                  ksplit_error *error)
{
    const double *given = options->breaks;
    if (given && !(options->panels && given[0] == 0 && fabs(given[count] - 2 * PI) < 1e-13))
        return FAIL(error, KSPLIT_BAD_INPUT, "breaks must run from 0 to 2 pi over at least one panel");
    double from = 0;
    for (size_t i = 1; i <= count; i++) {
        double to = given ? given[i] : 2 * PI * (double)i / (double)count;
        if (i == count) to = 2 * PI;
        if (!(to > from))
            return FAIL(error, KSPLIT_BAD_INPUT, "breaks[%zu] is %g; it must be above %g", i, to, from);
        const ksplit_status status = append(first, (span){.from = from, .to = to}, error);
        if (status) return status;
        from = to;
    }
    return KSPLIT_OK;
}

/* Cuts each stretch between joints equally, into panels no wider than `count` equal ones would be. */
static ksplit_status first_panels_between(joint_list joints, size_t count, spans *first, ksplit_error *error)
{
    ksplit_status status = KSPLIT_OK;
    double from = 0;
    for (size_t j = joints.s[0] == 0; j <= joints.count && !status; j++) {
        const double start = from, end = j < joints.count ? joints.s[j] : 2 * PI;
        const size_t parts = (size_t)most(1, ceil((double)count * (end - start) / (2 * PI) - 1e-9));
        for (size_t i = 1; i <= parts && !status; i++) {
            const double to = i < parts ? start + (end - start) * (double)i / (double)parts : end;
            status = append(first, (span){.from = from, .to = to}, error);
            from = to;
        }
    }
    return status;
}

static ksplit_status list_breaks(const spans *list, double **breaks, size_t *panels, ksplit_error *error)
{
    *breaks = calloc(list->count + 1, sizeof **breaks);
    if (!*breaks) return FAIL(error, KSPLIT_NO_MEMORY, "out of memory for a curve's panels");
    for (size_t i = 0; i < list->count; i++)
        (*breaks)[i + 1] = list->items[i].to;
    *panels = list->count;
    return KSPLIT_OK;
}

ksplit_status ksplit_layout(const sampler *source, const ksplit_curve_options *options, double **breaks,
                            size_t *panels)
{
    const demands d = {source, options->tolerance > 0 ? options->tolerance : INFINITY,
                       options->max_length > 0 ? options->max_length : INFINITY};
    const bool resolve = isfinite(d.tolerance), adaptive = resolve || isfinite(d.max_length);
    const size_t unasked = adaptive ? 1 : 8;
    spans first = {.limit = MAX_PANELS}, adapted = first;
    const size_t count = options->panels ? options->panels : unasked;
    ksplit_status status = source->joints.count && !options->breaks
                               ? first_panels_between(source->joints, count, &first, source->error)
                               : first_panels(options, count, &first, source->error);
    if (!status && adaptive) status = adapt(&d, &first, &adapted);
    for (size_t i = 0; resolve && i < adapted.count && !status; i++)
        status = ksplit_check_joint(source, d.tolerance, &adapted.items[i],
                                    &adapted.items[(i + 1) % adapted.count]);
    if (!status) status = list_breaks(adaptive ? &adapted : &first, breaks, panels, source->error);
    free(first.items);
    free(adapted.items);
    return status;
}
