/* Adaptive panels. A survey marches along the curve in the longest steps that resolve it. Their lengths,
 * graded and capped, say how many panels each part needs; the panels then share that need equally. */
#include "layout.h"

#include "error.h"

#include <stdlib.h>

static const double narrowest = 1e-10;          /* in s; a shape that needs less is not smooth */
static const double largest_turn = 0.505 * PI;  /* of a panel's tangent */
static const double grading = 0.6;              /* d(panel length)/d(arc length); exp of it is under 2 */
static const double largest_ratio = 2.2;        /* of neighbouring panels' lengths */
enum { CELLS = 4 };                             /* to a step of the survey */

typedef struct {
    double from, to, length;
    double size; /* the panel length that is wanted here */
} span;

typedef struct {
    span *items;
    size_t count, capacity;
} spans;

typedef struct {
    const sampler *source;
    double tolerance, max_length; /* both infinite when there is no limit */
} demands;

ksplit_status ksplit_sample(const sampler *source, double from, double to, vectors *points, panel *p)
{
    const double half = (to - from) / 2;
    vectors slopes = {{0}, {0}};
    for (int j = 0; j < source->basis->order; j++) {
        const double s = from + half * (1 + source->basis->node[j]);
        double point[2] = {NAN, NAN}, derivative[2] = {NAN, NAN};
        source->shape(source->context, s, point, derivative);
        const double complex slope = half * pair(derivative[0], derivative[1]);
        if (!isfinite(point[0]) || !isfinite(point[1]) || !isfinite(norm(slope)))
            return FAIL(source->error, KSPLIT_BAD_INPUT, "the curve or its derivative is not finite at s = %.6g", s);
        if (norm(slope) == 0)
            return FAIL(source->error, KSPLIT_BAD_INPUT,
                        "the curve stands still at (%.6g, %.6g), s = %.6g; its derivative must not be zero",
                        point[0], point[1], s);
        set_element(points, j, pair(point[0], point[1]));
        set_element(&slopes, j, slope);
    }
    ksplit_panel_fit(source->basis, points, &slopes, p);
    return KSPLIT_OK;
}

static ksplit_status append(spans *list, span item, size_t limit, ksplit_error *error)
{
    if (list->count == limit)
        return FAIL(error, KSPLIT_TOLERANCE_MISSED,
                    "the curve needs more than %d panels, the limit (reached at s = %.6g)", MAX_PANELS, item.from);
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

/* The interpolation error of gamma' and of the unit tangent, which densities inherit, as a multiple of
 * what is allowed. The rounding of s sets a floor under the tolerance. */
static double excess(const demands *d, const panel *p, const vectors *points, double width)
{
    const basis *b = d->source->basis;
    vectors tangent = {{0}, {0}};
    double turn = 0, misfit = 0;
    for (int j = 0; j < b->order; j++) {
        const double complex slope = element(&p->slope, j);
        set_element(&tangent, j, slope / norm(slope));
        misfit = most(misfit, norm(element(points, j) - p->origin - element(&p->offset, j)));
        if (j > 0) turn += fabs(carg(times(slope, conj(element(&p->slope, j - 1)))));
    }
    const double tail = most(p->tail, hypot(ksplit_basis_tail(b, tangent.x, 1), ksplit_basis_tail(b, tangent.y, 1)));
    const double allowed = most(d->tolerance, DBL_EPSILON * (50 + 100 * p->bend / width));
    /* Points that stray from the integral of the derivative betray a feature between the nodes. */
    const double allowed_misfit = most(allowed, 1e-9) * p->length + 64 * DBL_EPSILON * (norm(p->origin) + p->length / width);
    return most(most(tail / allowed, misfit / allowed_misfit), pow(turn / largest_turn, b->order - 2));
}

/* Fills in the span's length, and how far it is from being resolved: at most 1 will do. */
static ksplit_status examine(const demands *d, span *s, double *miss)
{
    vectors points;
    panel p;
    const ksplit_status status = ksplit_sample(d->source, s->from, s->to, &points, &p);
    if (status) return status;
    s->length = p.length;
    *miss = isfinite(d->tolerance) ? excess(d, &p, &points, s->to - s->from) : 0;
    return KSPLIT_OK;
}

static ksplit_status not_smooth(const demands *d, double s)
{
    double point[2], derivative[2];
    d->source->shape(d->source->context, s, point, derivative);
    return FAIL(d->source->error, KSPLIT_TOLERANCE_MISSED,
                "the curve has a corner or cusp, or is not smooth to %.2g, at (%.6g, %.6g), s = %.6g; round it there",
                d->tolerance, point[0], point[1], s);
}

/* The longest resolved span from step->from, to a few per cent. step->to is the first guess. */
static ksplit_status longest_step(const demands *d, double end, span *step)
{
    span trial = *step;
    double good = 0, bad = INFINITY;
    while (bad > 1.04 * good && (good == 0 || step->to < end)) {
        const double width = trial.to - trial.from;
        double miss = 0;
        const ksplit_status status = examine(d, &trial, &miss);
        if (status) return status;
        if (miss <= 1) *step = trial;
        *(miss <= 1 ? &good : &bad) = width;
        if (good == 0 && bad < narrowest) return not_smooth(d, trial.from);
        const double guess = width * least(2, most(0.5, pow(miss, -1.0 / (d->source->basis->order - 2))));
        double next = miss <= 1 ? most(guess, 1.03 * width) : least(guess, 0.97 * width);
        if (next <= good || next >= bad) next = sqrt(good * bad);
        trial.to = least(trial.from + next, end);
    }
    return KSPLIT_OK;
}

/* Appends a resolved step as cells that want panels of the given size. */
static ksplit_status add_cells(const demands *d, span step, double size, spans *cells)
{
    const demands length_only = {d->source, INFINITY, INFINITY};
    ksplit_status status = KSPLIT_OK;
    for (int c = 0; c < CELLS && !status; c++) {
        const double width = (step.to - step.from) / CELLS;
        span cell = {step.from + c * width, c + 1 < CELLS ? step.from + (c + 1) * width : step.to, 0, size};
        double miss = 0;
        status = examine(&length_only, &cell, &miss);
        if (!status) status = append(cells, cell, (size_t)CELLS * MAX_PANELS, d->source->error);
    }
    return status;
}

static ksplit_status survey(const demands *d, double from, double to, spans *cells)
{
    double width = to - from, size = INFINITY;
    while (from < to) {
        span step = {.from = from, .to = width < to - from ? from + width : to};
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
    const demands length_only = {d->source, INFINITY, INFINITY};
    const double rate = (cell->to - cell->from) / cell->length;
    *s = cell->from + share * (cell->to - cell->from);
    for (int step = 0; step < 8 && share > 1e-6; step++) {
        span part = {.from = cell->from, .to = *s};
        double miss = 0;
        const ksplit_status status = examine(&length_only, &part, &miss);
        if (status) return status;
        const double gap = share * cell->length - part.length;
        if (fabs(gap) < 1e-6 * cell->length) break;
        *s = least(cell->to, most((cell->from + *s) / 2, *s + gap * rate));
    }
    return KSPLIT_OK;
}

/* Cuts `count` cells into as few panels as they need, each with the same share of the need. */
static ksplit_status share_out(const demands *d, const span *cells, size_t count, spans *panels)
{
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
        if (part < parts) status = locate(d, &cells[c], (goal - passed) * cells[c].size / cells[c].length, &to);
        if (!status) status = append(panels, (span){.from = from, .to = to}, MAX_PANELS, d->source->error);
        if (status) return status;
        from = to;
    }
    return KSPLIT_OK;
}

/* Examines each panel, and marks one that must be halved by a size of 0. */
static ksplit_status mark_faults(const demands *d, spans *panels, size_t *faults)
{
    const size_t n = panels->count;
    for (size_t i = 0; i < n; i++) {
        span *p = &panels->items[i];
        if (p->length > 0) continue;
        double miss = 0;
        const ksplit_status status = examine(d, p, &miss);
        if (status) return status;
        if (miss > 1 && p->to - p->from < narrowest) return not_smooth(d, p->from);
        p->size = miss <= 1 && p->length <= d->max_length * (1 + 1e-5) ? p->length : 0;
    }
    *faults = 0;
    for (size_t i = 0; i < n; i++) {
        span *p = &panels->items[i];
        const double shorter = least(panels->items[(i + 1) % n].length, panels->items[(i + n - 1) % n].length);
        if (p->length > largest_ratio * shorter) p->size = 0;
        *faults += p->size == 0;
    }
    return KSPLIT_OK;
}

static ksplit_status halve_faults(const demands *d, spans *panels)
{
    spans next = {0};
    ksplit_status status = KSPLIT_OK;
    for (size_t i = 0; i < panels->count && !status; i++) {
        span p = panels->items[i];
        if (p.size == 0) {
            const double middle = (p.from + p.to) / 2;
            status = append(&next, (span){.from = p.from, .to = middle}, MAX_PANELS, d->source->error);
            p = (span){.from = middle, .to = p.to};
        }
        if (!status) status = append(&next, p, MAX_PANELS, d->source->error);
    }
    free(panels->items);
    *panels = next;
    return status;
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
            if (panels->items[k].size == 0) cell->size = least(cell->size, 0.88 * panels->items[k].length);
    }
}

static ksplit_status adapt(const demands *d, const spans *first, spans *panels)
{
    spans cells = {0};
    ksplit_status status = KSPLIT_OK;
    for (size_t i = 0; i < first->count && !status; i++)
        status = survey(d, first->items[i].from, first->items[i].to, &cells);
    size_t faults = 1;
    for (int round = 0; round < 8 && faults && !status; round++) {
        if (round) tighten(panels, &cells);
        grade(&cells);
        status = deal(d, first, &cells, panels);
        if (!status) status = mark_faults(d, panels, &faults);
    }
    free(cells.items);
    while (faults && !status) {
        status = halve_faults(d, panels);
        if (!status) status = mark_faults(d, panels, &faults);
    }
    return status;
}

/* A corner or a gap that falls on a break is invisible to the panels on either side. */
static ksplit_status check_joints(const demands *d, const spans *panels)
{
    panel sides[2];
    vectors points;
    for (size_t i = 0; i <= panels->count; i++) {
        const span *s = &panels->items[i % panels->count];
        const panel *before = &sides[(i + 1) % 2], *after = &sides[i % 2];
        const ksplit_status status = ksplit_sample(d->source, s->from, s->to, &points, &sides[i % 2]);
        if (status) return status;
        if (i == 0) continue;
        const double slack = most(1e-6, 100 * (before->tail + after->tail));
        const double gap = norm(after->origin - before->origin + after->end[0] - before->end[1]);
        if (gap > slack * (before->length + after->length) + 64 * DBL_EPSILON * norm(after->origin))
            return FAIL(d->source->error, KSPLIT_BAD_INPUT, "the curve is not closed: it jumps by %.3g at s = %.6g",
                        gap, s->from);
        if (fabs(carg(over(after->end_slope[0], before->end_slope[1]))) > slack) return not_smooth(d, s->from);
    }
    return KSPLIT_OK;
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
        const ksplit_status status = append(first, (span){.from = from, .to = to}, MAX_PANELS, error);
        if (status) return status;
        from = to;
    }
    return KSPLIT_OK;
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
    spans first = {0}, adapted = {0};
    ksplit_status status = first_panels(options, options->panels ? options->panels : unasked, &first, source->error);
    if (!status && adaptive) status = adapt(&d, &first, &adapted);
    if (!status && resolve) status = check_joints(&d, &adapted);
    if (!status) status = list_breaks(adaptive ? &adapted : &first, breaks, panels, source->error);
    free(first.items);
    free(adapted.items);
    return status;
}
