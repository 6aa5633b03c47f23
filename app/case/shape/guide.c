/* Each chord gets a polynomial in arc length, through neighbours taken from the smoother side (Harten's ENO
 * interpolation). That is of high order where the outline is smooth, and does not ring where a line meets an
 * arc. Where two chords' polynomials disagree, the points leave the curve in doubt, and a fit gets slack. */
#include "case/shape/guide.h"

enum { STENCIL = 10, LENGTH_PASSES = 6 };

/* Newton's form, in the arc length from the chord's start. */
typedef struct {
    double nodes[STENCIL];
    double complex terms[STENCIL];
    int count;
    double length;
    bool is_straight;
    double slack, slack_range; /* at the chord's start, and the distance over which it fades */
} guide_arc;

typedef struct {
    const point_outline *outline;
    guide_arc *arcs;
    ptrdiff_t chords;
    double length;
} guide_builder;

static guide_arc *arc_at(const guide_builder *builder, ptrdiff_t i)
{
    return &builder->arcs[outline_wrap(builder->outline, i)];
}

/* The offset from the chord's start, and its first two derivatives. */
static void evaluate_arc(const guide_arc *arc, double t, double complex values[3])
{
    values[0] = values[1] = values[2] = 0;
    for (int k = arc->count; k--;) {
        values[2] = values[2] * (t - arc->nodes[k]) + 2 * values[1];
        values[1] = values[1] * (t - arc->nodes[k]) + values[0];
        values[0] = values[0] * (t - arc->nodes[k]) + arc->terms[k];
    }
}

typedef struct {
    double node, effect; /* on the middle of the chord */
    double complex term;
} new_term;

static new_term try_point(const guide_arc *arc, double node, double complex offset)
{
    new_term added = {.node = node, .effect = 1, .term = offset};
    for (int k = 0; k < arc->count; k++) {
        added.term = (added.term - arc->terms[k]) / (node - arc->nodes[k]);
        added.effect *= fabs(arc->length / 2 - arc->nodes[k]);
    }
    added.effect *= magnitude(added.term);
    return added;
}

/* Adds neighbours while their terms shrink. A stencil never reaches across a straight run. */
static void interpolate(const guide_builder *builder, ptrdiff_t i)
{
    const point_outline *outline = builder->outline;
    guide_arc *arc = arc_at(builder, i);
    arc->nodes[0] = 0;
    arc->nodes[1] = arc->length;
    arc->terms[0] = 0;
    arc->terms[1] = outline_chord(outline, i) / arc->length;
    arc->count = 2;
    ptrdiff_t taken[2] = {0, 0}; /* neighbours behind and ahead */
    double ends[2] = {0, arc->length}, effects[2] = {INFINITY, INFINITY};
    while (arc->count < STENCIL && !arc->is_straight) {
        new_term options[2];
        for (int side = 0; side < 2; side++) {
            const ptrdiff_t chord = side ? i + 1 + taken[1] : i - 1 - taken[0];
            const guide_arc *crossed = arc_at(builder, chord);
            options[side] =
                try_point(arc, ends[side] + (side ? crossed->length : -crossed->length),
                          outline->points[outline_wrap(outline, chord + side)] - outline->points[i]);
            if (crossed->is_straight) options[side].effect = INFINITY;
        }
        const double bias = taken[0] == taken[1]  ? 1
                            : taken[0] > taken[1] ? 3
                                                  : 1.0 / 3; /* towards the middle */
        const int side = options[1].effect < bias * options[0].effect;
        if (!(options[side].effect < fmax(effects[0], effects[1]))) break;
        effects[arc->count % 2] = options[side].effect;
        arc->nodes[arc->count] = ends[side] = options[side].node;
        arc->terms[arc->count++] = options[side].term;
        taken[side]++;
    }
}

/* By four-point Gauss quadrature, within bounds that keep wild points from running away with it. */
static double arc_length(const guide_arc *arc, double chord)
{
    static const double nodes[2] = {0.33998104358485626, 0.86113631159405258};
    static const double weights[2] = {0.65214515486254614, 0.34785484513745386};
    double sum = 0;
    for (int j = 0; j < 4; j++) {
        double complex values[3];
        evaluate_arc(arc, arc->length * (1 + (j < 2 ? -1 : 1) * nodes[j % 2]) / 2, values);
        sum += weights[j % 2] * magnitude(values[1]) * arc->length / 2;
    }
    return fmax(chord, fmin(sum, 1.5 * chord));
}

static void fit_arcs(guide_builder *builder)
{
    const point_outline *outline = builder->outline;
    const ptrdiff_t count = builder->chords;
    /* An endless straight run parts the ends of an open outline, so that nothing reaches across them. */
    if (outline->is_open) builder->arcs[count] = (guide_arc){.length = INFINITY, .is_straight = true};
    for (ptrdiff_t i = 0; i < count; i++)
        builder->arcs[i].is_straight = outline_is_straight(outline, i);
    for (int pass = 0; pass < LENGTH_PASSES; pass++) {
        builder->length = 0;
        for (ptrdiff_t i = 0; i < count; i++) {
            const double chord = magnitude(outline_chord(outline, i));
            builder->arcs[i].length = pass ? arc_length(&builder->arcs[i], chord) : chord;
            builder->length += builder->arcs[i].length;
        }
        for (ptrdiff_t i = 0; i < count; i++)
            interpolate(builder, i);
    }
}

/* A smooth curve that takes about a chord to absorb a jump in slope or curvature strays about this far. */
static void set_slack(const guide_builder *builder, ptrdiff_t i)
{
    const guide_arc *before = arc_at(builder, i - 1);
    guide_arc *after = arc_at(builder, i);
    double complex end[3], start[3];
    evaluate_arc(before, before->length, end);
    evaluate_arc(after, 0, start);
    const double h = fmin(fmax(before->length, after->length), 2 * fmin(before->length, after->length));
    after->slack = 0.1 * magnitude(end[1] - start[1]) * h + 0.02 * magnitude(end[2] - start[2]) * h * h;
    after->slack_range = h;
}

static double slack_near(const guide_builder *builder, ptrdiff_t i, double t)
{
    double slack = 0, behind = t, ahead = arc_at(builder, i)->length - t;
    for (ptrdiff_t j = 0; j < 6; j++) {
        const guide_arc *back = arc_at(builder, i - j), *front = arc_at(builder, i + 1 + j);
        slack = fmax(slack, fmax(back->slack * exp(-behind / back->slack_range),
                                 front->slack * exp(-ahead / front->slack_range)));
        behind += arc_at(builder, i - j - 1)->length;
        ahead += front->length;
    }
    return slack;
}

/* Where the next sample after t lies. Samples are a quarter of a chord apart at most, and closer next to a
 * shorter chord. */
static double next_sample(const guide_builder *builder, ptrdiff_t i, double t)
{
    const double length = arc_at(builder, i)->length, growth = 0.05;
    const double graded = fmin(arc_at(builder, i - 1)->length / 4 + growth * t,
                               arc_at(builder, i + 1)->length / 4 + growth * (length - t));
    const double step = fmax(1e-5, fmin(graded, fmin(length / 4, builder->length / 200)));
    const double remaining = fmax(1, round((length - t) / step));
    return remaining > 1 ? t + (length - t) / remaining : length;
}

/* Returns the number of samples, and writes them unless `samples` is NULL. */
static size_t sample_arcs(const guide_builder *builder, guide_sample *samples)
{
    const point_outline *outline = builder->outline;
    size_t count = 0;
    double start = 0;
    for (ptrdiff_t i = 0; i < builder->chords; i++) {
        const guide_arc *arc = &builder->arcs[i];
        const double noise = fmax(outline->noise[i], outline->noise[outline_wrap(outline, i + 1)]);
        double t = 0;
        for (; t < arc->length; count++) {
            if (samples) {
                double complex values[3];
                evaluate_arc(arc, t, values);
                const double slack = slack_near(builder, i, t); /* the given points are held more tightly */
                samples[count] = (guide_sample){
                    2 * M_PI * (start + t) / builder->length, outline->points[i] + values[0],
                    t > 0 ? fmax(2 * noise, slack) : fmax(1.25 * outline->noise[i], slack / 4)};
            }
            t = next_sample(builder, i, t);
        }
        start += arc->length;
    }
    if (outline->is_open && samples)
        samples[count] = (guide_sample){2 * M_PI, outline->points[builder->chords], samples[0].tolerance};
    return count + outline->is_open;
}

bool guide_build(memory_pool *pool, const point_outline *outline, curve_guide *guide)
{
    guide_builder builder = {.outline = outline, .arcs = pool_take(pool, outline->count, sizeof(guide_arc))};
    if (!builder.arcs) return false;
    builder.chords = (ptrdiff_t)outline->count - outline->is_open;
    fit_arcs(&builder);
    for (ptrdiff_t i = outline->is_open; i < builder.chords; i++)
        set_slack(&builder, i);
    *guide = (curve_guide){.count = sample_arcs(&builder, NULL), .is_open = outline->is_open};
    guide->samples = pool_take(pool, guide->count, sizeof *guide->samples);
    if (!guide->samples) return false;
    sample_arcs(&builder, guide->samples);
    /* Far more precision in one place than another would cost knots and buy nothing. */
    double loosest = 0;
    for (size_t i = 0; i < guide->count; i++)
        loosest = fmax(loosest, guide->samples[i].tolerance);
    for (size_t i = 0; i < guide->count; i++)
        guide->samples[i].tolerance = fmax(guide->samples[i].tolerance, fmax(loosest / 1000, 1e-14));
    return true;
}
