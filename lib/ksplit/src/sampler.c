#include "sampler.h"

#include "error.h"

static const double largest_turn = 0.505 * PI; /* of a panel's tangent */
static const double scan_step = 0.01;          /* in s, between checks for features that the nodes miss */

/* In s. A shorter panel at a joint need not resolve the shape, whose curvature may be infinite there. */
static const double joint_width = 1e-8;

static bool is_sliver_at_joint(const sampler *source, const span *s)
{
    return s->to - s->from < joint_width &&
           (ksplit_is_joint(source->joints, s->from) || ksplit_is_joint(source->joints, s->to));
}

void ksplit_shape_within(const sampler *source, double from, double to, double s, double point[2],
                         double derivative[2])
{
    if (source->joints.count) s = most(nextafter(from, to), least(s, nextafter(to, from)));
    source->shape(source->context, s, point, derivative);
}

static ksplit_status sample_nodes(const sampler *source, double from, double to, vectors *points,
                                  vectors *slopes)
{
    const double half = (to - from) / 2;
    for (int j = 0; j < source->basis->order; j++) {
        const double s = from + half * (1 + source->basis->node[j]);
        double point[2] = {NAN, NAN}, derivative[2] = {NAN, NAN};
        ksplit_shape_within(source, from, to, s, point, derivative);
        const double complex slope = half * pair(derivative[0], derivative[1]);
        if (!isfinite(point[0]) || !isfinite(point[1]) || !isfinite(norm(slope)))
            return FAIL(source->error, KSPLIT_BAD_INPUT,
                        "the curve or its derivative is not finite at s = %.6g", s);
        if (norm(slope) == 0)
            return FAIL(source->error, KSPLIT_BAD_INPUT,
                        "the curve stands still at (%.6g, %.6g), s = %.6g; its derivative must not be zero",
                        point[0], point[1], s);
        set_element(points, j, pair(point[0], point[1]));
        set_element(slopes, j, slope);
    }
    return KSPLIT_OK;
}

ksplit_status ksplit_sample(const sampler *source, double from, double to, vectors *points, panel *p)
{
    vectors slopes = {{0}, {0}};
    const ksplit_status status = sample_nodes(source, from, to, points, &slopes);
    if (!status) ksplit_panel_fit(source->basis, points, &slopes, p);
    return status;
}

ksplit_status ksplit_find_length(const sampler *source, span *s)
{
    vectors points, slopes;
    const ksplit_status status = sample_nodes(source, s->from, s->to, &points, &slopes);
    s->length = 0;
    for (int j = 0; j < source->basis->order && !status; j++)
        s->length += source->basis->weight[j] * norm(element(&slopes, j));
    return status;
}

/* The interpolation error of gamma' and of the unit tangent, which densities inherit. */
static double roughness(const basis *b, const panel *p)
{
    vectors tangent = {{0}, {0}};
    for (int j = 0; j < b->order; j++)
        set_element(&tangent, j, element(&p->slope, j) / norm(element(&p->slope, j)));
    return most(p->tail, hypot(ksplit_basis_tail(b, tangent.x, 1), ksplit_basis_tail(b, tangent.y, 1)));
}

static double turn(const basis *b, const panel *p)
{
    double sum = 0;
    for (int j = 2; j < b->order; j += 2)
        sum += fabs(carg(over(element(&p->slope, j), j > 2 ? element(&p->slope, j - 2) : p->end_slope[0])));
    return sum + fabs(carg(over(p->end_slope[1], element(&p->slope, b->order - 2))));
}

/* How far the shape strays from the panel, which is the integral of its derivative. It betrays a narrow
 * bump between the nodes, or a wrong derivative. */
static double misfit(const sampler *source, const span *s, const panel *p)
{
    const int count = 2 + (int)((s->to - s->from) / scan_step);
    double worst = 0;
    for (int i = 0; i < count; i++) {
        const double share = (i + 0.5) / count;
        double point[2] = {NAN, NAN}, derivative[2];
        source->shape(source->context, s->from + share * (s->to - s->from), point, derivative);
        const double complex x = pair(point[0], point[1]) - p->origin;
        const double gap = ksplit_panel_foot_at(source->basis, p, x, 2 * share - 1).distance;
        if (!isfinite(gap)) return INFINITY;
        worst = most(worst, gap);
    }
    return worst;
}

/* The relative error of gamma' just inside the ends. It betrays a corner past the outer nodes. */
static double end_misfit(const sampler *source, const span *s, const panel *p)
{
    const double half = (s->to - s->from) / 2;
    double worst = 0;
    for (int side = 0; side < 2; side++) {
        const double place = side ? s->to - 1e-13 : s->from + 1e-13;
        double point[2], derivative[2] = {NAN, NAN};
        ksplit_shape_within(source, s->from, s->to, place, point, derivative);
        const double complex slope =
            ksplit_panel_foot_at(source->basis, p, 0, (place - s->from) / half - 1).slope;
        worst = most(norm(half * pair(derivative[0], derivative[1]) - slope) / (p->length / 2), worst);
    }
    return worst;
}

/* The rounding of s and of the points sets floors under the tolerance. They rise as the panel
 * shrinks, so a jump in curvature is resolved in the end, but a corner never is. */
ksplit_status ksplit_examine(const sampler *source, double tolerance, span *s, double *miss)
{
    *miss = 0;
    if (!isfinite(tolerance) || is_sliver_at_joint(source, s)) return ksplit_find_length(source, s);
    vectors points;
    panel p;
    const ksplit_status status = ksplit_sample(source, s->from, s->to, &points, &p);
    if (status) return status;
    s->length = p.length;
    const basis *b = source->basis;
    const double width = s->to - s->from;
    const double allowed = most(tolerance, DBL_EPSILON * (50 + (1 + 100 * p.bend) / width));
    const double rounding = 64 * DBL_EPSILON * (norm(p.origin) + p.length / width);
    const double error = most(roughness(b, &p), end_misfit(source, s, &p) / 1.9);
    *miss = most(error / allowed, pow(turn(b, &p) / largest_turn, b->order - 2));
    if (*miss <= 1) *miss = most(*miss, misfit(source, s, &p) / (most(allowed, 1e-9) * p.length + rounding));
    return KSPLIT_OK;
}

ksplit_status ksplit_refuse_corner(const sampler *source, double s)
{
    double point[2], derivative[2];
    source->shape(source->context, s, point, derivative);
    return FAIL(source->error, KSPLIT_TOLERANCE_MISSED,
                "the curve has a corner or cusp at (%.6g, %.6g), s = %.6g, or its derivative is rough or "
                "wrong there; round it off",
                point[0], point[1], s);
}

/* A corner or a gap that falls on a break is invisible to the panels on either side. */
ksplit_status ksplit_check_joint(const sampler *source, double tolerance, const span *first,
                                 const span *second)
{
    panel before, after;
    vectors points;
    ksplit_status status = ksplit_sample(source, first->from, first->to, &points, &before);
    if (!status) status = ksplit_sample(source, second->from, second->to, &points, &after);
    if (status) return status;
    const bool is_rough = is_sliver_at_joint(source, first) || is_sliver_at_joint(source, second);
    const double slack = is_rough ? 1 : most(1e-5, 4 * tolerance);
    const double gap = norm(after.origin - before.origin + after.end[0] - before.end[1]);
    /* Beside a joint, panels may be so short that the rounding of s shows. */
    const double speed = source->joints.count ? after.length / (second->to - second->from) : 0;
    if (gap > slack * (before.length + after.length) + 64 * DBL_EPSILON * (norm(after.origin) + speed))
        return FAIL(source->error, KSPLIT_BAD_INPUT, "the curve is not closed: it jumps by %.3g at s = %.6g",
                    gap, second->from);
    if (is_rough || ksplit_is_joint(source->joints, second->from)) return KSPLIT_OK;
    const double angle = carg(over(after.end_slope[0], before.end_slope[1]));
    return fabs(angle) > least(slack, 0.1) ? ksplit_refuse_corner(source, second->from) : KSPLIT_OK;
}
