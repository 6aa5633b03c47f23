/* Plans the quadrature for one target.
 *
 * The home panel is the one nearest to the target. If the target is very close, one piece centred on it is
 * integrated by kernel splitting, and may reach across a junction that is no joint. Everything else that
 * is near is cut into pieces for plain Gauss quadrature. */
#include "pieces.h"

/* A split piece's half-width in t is at most this, and at most gentle_bend / panel.bend. Its smooth factors
 * then have no singularity within a Bernstein radius of 10. */
static const double widest_half = 0.5, gentle_bend = 0.2;

typedef struct {
    integrand f;
    const ksplit_curve *curve;
    ksplit_target target;
    size_t count, block_size;
    const size_t *panels;
    double *weights;
} request;

/* What the first pass learns of a panel. It waits in the panel's block of weights. */
typedef struct {
    enum { OUT_OF_RANGE, FAR, NEAR } zone;
    foot foot;
} sighting;
_Static_assert(sizeof(sighting) <= 16 * sizeof(double), "a sighting must fit the smallest block");

static double *block_of(const request *q, size_t i)
{
    return q->weights + i * q->block_size;
}

static double *cleared_block(const request *q, size_t i)
{
    return memset(block_of(q, i), 0, q->block_size * sizeof(double));
}

static const panel *panel_of(const request *q, size_t i)
{
    return &q->curve->panels[q->panels[i]];
}

/* On a jointed curve, a node is placed by its own panel: its rounded point is too coarse for tiny panels. */
static bool is_placed_by_panel(const request *q)
{
    return q->curve->has_joints && q->target.placement == KSPLIT_AT_NODE;
}

static double complex local_target(const request *q, size_t i)
{
    if (is_placed_by_panel(q)) {
        const size_t order = (size_t)q->curve->nodes.order;
        const panel *own = &q->curve->panels[q->target.node / order];
        return (own->origin - panel_of(q, i)->origin) + element(&own->offset, (int)(q->target.node % order));
    }
    return pair(q->target.point[0], q->target.point[1]) - panel_of(q, i)->origin;
}

static bool holds_target_node(const request *q, size_t i)
{
    return q->target.placement == KSPLIT_AT_NODE &&
           q->target.node / (size_t)q->curve->nodes.order == q->panels[i];
}

static double target_node_t(const request *q)
{
    return q->curve->basis.node[q->target.node % (size_t)q->curve->nodes.order];
}

static sighting recall(const request *q, size_t i)
{
    sighting seen;
    memcpy(&seen, block_of(q, i), sizeof seen);
    return seen;
}

static sighting sight(const request *q, size_t i)
{
    const ksplit_rule *rule = q->f.rule;
    const panel *p = panel_of(q, i);
    const double complex x = local_target(q, i);
    if (holds_target_node(q, i)) {
        sighting own = {NEAR, ksplit_panel_foot_at(&rule->basis, p, x, target_node_t(q))};
        own.foot.r = own.foot.distance = 0;
        return own;
    }
    /* The margin covers the rounding of a target that is meant to be on the curve. */
    const double range = q->f.kernel->screened ? rule->cutoff / rule->alpha + 1e-4 * p->length : INFINITY;
    if (norm(x) > p->radius + range) return (sighting){.zone = OUT_OF_RANGE};
    if (!ksplit_panel_is_near(rule, q->curve, q->panels[i], q->target.point)) return (sighting){.zone = FAR};
    const foot nearest = ksplit_panel_foot(&rule->basis, p, x, 0.01);
    return (sighting){nearest.distance > range ? OUT_OF_RANGE : NEAR, nearest};
}

/* Sights every panel, and returns the home panel's place in the list, or the count if none is near. */
static size_t find_home(const request *q)
{
    size_t home = q->count;
    double shortest = INFINITY;
    for (size_t i = 0; i < q->count; i++) {
        const sighting seen = sight(q, i);
        memcpy(block_of(q, i), &seen, sizeof seen);
        if (seen.zone == NEAR && (seen.foot.distance < shortest || holds_target_node(q, i))) {
            shortest = seen.foot.distance;
            home = i;
        }
    }
    return home;
}

static void weigh_far(const request *q, size_t i)
{
    const ksplit_nodes *nodes = &q->curve->nodes;
    const size_t order = (size_t)nodes->order, first = q->panels[i] * order;
    source_arrays from = {order, &nodes->point[2 * first], &nodes->normal[2 * first], &nodes->weight[first]};
    ksplit_target target = q->target;
    double offsets[2 * BATCH];
    if (is_placed_by_panel(q)) {
        for (size_t j = 0; j < order; j++)
            unpair(element(&panel_of(q, i)->offset, (int)j), &offsets[2 * j]);
        unpair(local_target(q, i), target.point);
        from = (source_arrays){order, offsets, &nodes->normal[2 * first], &nodes->weight[first]};
    }
    ksplit_kernel_sweep(q->f.kernel, q->f.rule->alpha, q->f.rule->cutoff, &target, &from, block_of(q, i));
}

static void weigh_other(const request *q, size_t i)
{
    const sighting seen = recall(q, i);
    if (seen.zone == FAR) {
        weigh_far(q, i);
        return;
    }
    double *block = cleared_block(q, i);
    if (seen.zone == OUT_OF_RANGE) return;
    stretch s;
    ksplit_stretch_begin(&q->f, panel_of(q, i), &seen.foot, &s);
    ksplit_stretch_add_plain(&q->f, &s, -1 - seen.foot.t, 1 - seen.foot.t);
    ksplit_stretch_finish(&q->f, &s, block);
}

static bool ends_at_joint(const request *q, size_t i, double direction)
{
    return q->curve->panels[(q->panels[i] + (direction > 0)) % q->curve->nodes.panels].starts_at_joint;
}

/* The side from which to take limits. A target that belongs in the domain, but which rounding has put just
 * outside, moves onto the curve. */
static double choose_side(const request *q, size_t i, foot *nearest)
{
    if (holds_target_node(q, i)) return q->f.kernel->one_sided ? 1 : 0;
    /* Past a corner, the panel's tangent does not tell the domain from the outside. */
    if (fabs(nearest->t) == 1 && ends_at_joint(q, i, nearest->t)) return 1;
    const double outside = cross(nearest->slope, nearest->r) / norm(nearest->slope);
    if (outside <= 0) return 1;
    const panel *p = panel_of(q, i);
    const double rounding = (1e-5 + p->tail) * p->length + 64 * DBL_EPSILON * norm(p->origin);
    if (q->target.placement != KSPLIT_DOMAIN_SIDE || nearest->distance > rounding) return -1;
    nearest->r = nearest->distance = 0;
    return 1;
}

static double gentle_half(const panel *p)
{
    return least(widest_half, gentle_bend / p->bend);
}

/* The place in the list of the home panel's neighbour, if that is near and no joint parts them; else the
 * count. */
static size_t find_neighbour(const request *q, size_t home, double direction)
{
    if (ends_at_joint(q, home, direction)) return q->count;
    const size_t panels = q->curve->nodes.panels;
    const size_t wanted = (q->panels[home] + (direction > 0 ? 1 : panels - 1)) % panels;
    const size_t i = (home + (direction > 0 ? 1 : q->count - 1)) % q->count;
    return q->panels[i] == wanted && recall(q, i).zone == NEAR ? i : q->count;
}

/* How far in t a split piece may cross a junction at which the curve is not smooth. A long piece would feel
 * the roughness. A short one magnifies the density's rounding in a derivative, and must still cover the
 * rounding of the junction's place. */
static double rough_overhang(const request *q, const panel *p)
{
    return (q->f.kernel->one_sided ? 1e-6 : 1e-11) + 1e3 * DBL_EPSILON * norm(p->origin) / p->length;
}

/* Anchors the neighbour at the junction, with the home panel's r, so that rounding opens no gap there.
 * Returns how far past the junction, in the home panel's t, a split piece may reach. */
static double join(const request *q, const stretch *home, const panel *neighbour, sequel *next)
{
    const int end = next->direction > 0;
    foot anchor = {.t = -next->direction,
                   .r = ksplit_stretch_end(&q->f, home, next->direction),
                   .slope = neighbour->end_slope[!end]};
    anchor.distance = norm(anchor.r);
    ksplit_stretch_begin(&q->f, neighbour, &anchor, next->stretch);
    next->ratio = norm(home->panel->end_slope[end]) / norm(anchor.slope);
    if ((end ? neighbour : home->panel)->smooth_start) return gentle_half(neighbour) / next->ratio;
    next->warp = (home->panel->end_gain[end] - next->ratio * neighbour->end_gain[!end]) / 2;
    return rough_overhang(q, home->panel);
}

/* The half-width in t of the split piece, or 0 where a plain piece or two do as well. */
static double split_half(const request *q, const stretch *home, double room)
{
    const ksplit_rule *rule = q->f.rule;
    const double speed = norm(home->anchor.slope);
    double half = least(room, gentle_half(home->panel));
    if (q->f.kernel->large) half = least(half, rule->c_eps / (2 * rule->alpha * speed));
    return home->anchor.distance < speed * half * rule->minor / 3 ? half : 0;
}

/* Adds the offsets between direction * from and direction * to. */
static void add_towards(const request *q, stretch *s, double direction, double from, double to)
{
    ksplit_stretch_add_plain(&q->f, s, direction > 0 ? from : -to, direction > 0 ? to : -from);
}

/* Weighs the home panel, and the neighbour at its nearer end. Returns the neighbour's place. */
static size_t weigh_home(const request *q, size_t i)
{
    foot nearest = recall(q, i).foot;
    const double side = choose_side(q, i, &nearest), direction = nearest.t < 0 ? -1 : 1;
    const double ahead = 1 - fabs(nearest.t);
    const size_t other = find_neighbour(q, i, direction);
    /* A curve of one panel is its own neighbour; each role takes half of it. */
    const double behind = other == i ? 1 : 2 - ahead, beyond = other == i ? 1 - ahead : 2;

    stretch home, across;
    sequel next = {.stretch = &across, .junction = direction * ahead, .direction = direction};
    ksplit_stretch_begin(&q->f, panel_of(q, i), &nearest, &home);
    const double overhang = other < q->count ? join(q, &home, panel_of(q, other), &next) : 0;
    const double half = split_half(q, &home, q->f.is_piecewise ? ahead : ahead + overhang);
    if (half > 0) {
        ksplit_stretch_add_split(&q->f, &home, half > ahead ? &next : NULL, half, side);
        add_towards(q, &home, direction, -behind, -half);
        add_towards(q, &home, direction, half, ahead);
    } else {
        add_towards(q, &home, direction, -behind, ahead);
    }
    ksplit_stretch_finish(&q->f, &home, cleared_block(q, i));
    if (other < q->count) {
        const double covered = direction * sequel_offset(&next, direction * most(0, half - ahead));
        add_towards(q, &across, direction, covered, beyond);
        ksplit_stretch_finish(&q->f, &across, other == i ? block_of(q, i) : cleared_block(q, other));
    }
    return other;
}

/* Kernel splitting on whole panels. It declines a target with no preimage, or with one on a junction,
 * where the weights are infinite. */
static bool weigh_undivided(const request *q)
{
    const ksplit_rule *rule = q->f.rule;
    for (size_t i = 0; i < q->count; i++) {
        const bool own = holds_target_node(q, i);
        if (!own && !ksplit_panel_is_near(rule, q->curve, q->panels[i], q->target.point)) {
            weigh_far(q, i);
            continue;
        }
        double complex z = own ? target_node_t(q) : 0;
        if (!own && !ksplit_panel_root(&rule->basis, panel_of(q, i), local_target(q, i), &z)) return false;
        if (norm(z - copysign(1, creal(z))) < 1e-4) return false;
        foot nearest = {
            .r = -cimag(z) * I, .slope = 1, .distance = fabs(cimag(z)) * panel_of(q, i)->length / 2};
        ksplit_split_whole(&q->f, panel_of(q, i), z, choose_side(q, i, &nearest), block_of(q, i));
    }
    return true;
}

static void weigh(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                  const ksplit_target *target, size_t count, const size_t *panels, bool is_piecewise,
                  double *weights)
{
    request q = {.f = {rule, kernel, pair(target->normal[0], target->normal[1]), is_piecewise},
                 .curve = curve,
                 .target = *target,
                 .count = count,
                 .block_size = (size_t)kernel->rows * (size_t)kernel->columns * (size_t)rule->basis.order,
                 .panels = panels};
    q.weights = weights;
    if (target->placement == KSPLIT_AT_NODE)
        memcpy(q.target.point, &curve->nodes.point[2 * target->node], sizeof q.target.point);
    if (rule->no_subdivision && weigh_undivided(&q)) return;

    const size_t home = find_home(&q);
    const size_t neighbour = home < count ? weigh_home(&q, home) : count;
    for (size_t i = 0; i < count; i++)
        if (i != home && i != neighbour) weigh_other(&q, i);
}

void ksplit_weights(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                    const ksplit_target *target, size_t count, const size_t *panels, double *weights)
{
    weigh(rule, kernel, curve, target, count, panels, false, weights);
}

void ksplit_piecewise_weights(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                              const ksplit_target *target, size_t count, const size_t *panels,
                              double *weights)
{
    weigh(rule, kernel, curve, target, count, panels, true, weights);
}
