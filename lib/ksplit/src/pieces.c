#include "pieces.h"

#include "product.h"

/* The nodes of a piece, as places on one stretch. */
typedef struct {
    double u[BATCH];
    double legendre[BATCH][BATCH]; /* P_k at node j */
    vectors slope;                 /* d(gamma)/d(the piece's parameter) */
} piece;

INLINE int component_count(const integrand *f)
{
    return f->kernel->rows * f->kernel->columns;
}

void ksplit_stretch_begin(const integrand *f, const panel *p, const foot *anchor, stretch *s)
{
    const basis *b = &f->rule->basis;
    s->panel = p;
    s->anchor = *anchor;
    (void)ksplit_panel_divide(b, p, anchor->t, s->quotient);
    for (int c = 0; c < component_count(f); c++)
        memset(s->moments[c], 0, (size_t)b->order * sizeof s->moments[c][0]);
}

double complex ksplit_stretch_end(const integrand *f, const stretch *s, double direction)
{
    double complex sum = 0;
    for (int k = f->rule->basis.order - 1; k >= 0; k--)
        sum = direction * sum + s->quotient[k];
    return s->anchor.r + (direction - s->anchor.t) * sum;
}

/* Finds r and the slope at the offsets p->u, where the piece's parameter moves `rate` in t. */
INLINE void trace(const basis *b, const stretch *s, double rate, piece *p, vectors *r)
{
    const double complex *quotient = s->quotient, *velocity = s->panel->velocity;
    for (int j = 0; j < b->order; j += 4) {
        const quad u = QUAD(&p->u[j]), t = u + s->anchor.t;
        quad even = {1, 1, 1, 1}, odd = t, x = {0}, y = {0}, dx = {0}, dy = {0};
        for (int k = 0; k < b->order; k += 2) {
            QUAD(&p->legendre[k][j]) = even;
            QUAD(&p->legendre[k + 1][j]) = odd;
            x = x + even * creal(quotient[k]) + odd * creal(quotient[k + 1]);
            y = y + even * cimag(quotient[k]) + odd * cimag(quotient[k + 1]);
            dx = dx + even * creal(velocity[k]) + odd * creal(velocity[k + 1]);
            dy = dy + even * cimag(velocity[k]) + odd * cimag(velocity[k + 1]);
            even = -b->fall[k + 1] * even + b->rise[k + 1] * t * odd;
            odd = -b->fall[k + 2] * odd + b->rise[k + 2] * t * even;
        }
        QUAD(&r->x[j]) = creal(s->anchor.r) + u * x;
        QUAD(&r->y[j]) = cimag(s->anchor.r) + u * y;
        QUAD(&p->slope.x[j]) = rate * dx;
        QUAD(&p->slope.y[j]) = rate * dy;
    }
}

/* Fills in everything but r. */
INLINE void complete_sources(const integrand *f, const vectors *slope, sources *s)
{
    const basis *b = &f->rule->basis;
    s->count = b->order;
    s->alpha = f->rule->alpha;
    s->target_normal = f->target_normal;
    EACH (j, b->order) {
        const double speed = sqrt(slope->x[j] * slope->x[j] + slope->y[j] * slope->y[j]), inverse = 1 / speed;
        s->normal.x[j] = slope->y[j] * inverse;
        s->normal.y[j] = -slope->x[j] * inverse;
        s->ds[j] = speed * b->weight[j] * (1 / (2 * PI));
    }
}

INLINE void accumulate_order(int order, int count, const piece *p, components weights, stretch *s)
{
    for (int c = 0; c < count; c++) {
        quad w[BATCH / 4];
        for (int j = 0; j < order; j += 4)
            w[j / 4] = QUAD(&weights[c][j]);
        for (int k = 0; k < order; k++) {
            quad sum = QUAD(s->moments[c][k]);
            for (int j = 0; j < order; j += 4)
                sum += w[j / 4] * CONST_QUAD(&p->legendre[k][j]);
            QUAD(s->moments[c][k]) = sum;
        }
    }
}

/* A constant order keeps the weights in registers. */
INLINE void accumulate(const integrand *f, const piece *p, components weights, stretch *s)
{
    if (f->rule->basis.order == 16)
        accumulate_order(16, component_count(f), p, weights, s);
    else if (f->rule->basis.order == 24)
        accumulate_order(24, component_count(f), p, weights, s);
    else
        accumulate_order(32, component_count(f), p, weights, s);
}

/* Takes the speed out of a piece's weights. ksplit_stretch_finish puts that of the panel's nodes in. */
INLINE void remove_speed(const integrand *f, const piece *p, double half, components weights)
{
    for (int c = 0; f->is_piecewise && c < component_count(f); c++)
        EACH (j, f->rule->basis.order)
            weights[c][j] *= half / sqrt(p->slope.x[j] * p->slope.x[j] + p->slope.y[j] * p->slope.y[j]);
}

/* The offset of the target's preimage, from the anchor's first two derivatives. */
INLINE double complex guess_preimage(const foot *anchor)
{
    const double complex linear = -over(anchor->r, anchor->slope);
    const double complex bend = 0.5 * times(linear, over(anchor->acceleration, anchor->slope));
    return dot(bend, bend) < 0.1 ? over(linear, 1 + over(bend, 1 + bend)) : linear;
}

/* Narrows the range to where a screened kernel matters. Along the panel's heading, r grows steadily. */
INLINE void clip(const integrand *f, const stretch *s, double *from, double *to)
{
    if (!f->kernel->screened || !(s->panel->pace > 0)) return;
    const double range = f->rule->cutoff / f->rule->alpha, along = dot(s->anchor.r, s->panel->heading);
    *from = most(*from, least(0, (-range - along) / s->panel->pace));
    *to = least(*to, most(0, (range - along) / s->panel->pace));
}

/* Each piece is the longest whose Bernstein ellipse leaves out the guessed preimage, so lengths change
 * geometrically. A piece that proves too close all the same is shortened. */
VECTORISED void ksplit_stretch_add_plain(const integrand *f, stretch *s, double from, double to)
{
    const basis *b = &f->rule->basis;
    const double complex z = guess_preimage(&s->anchor);
    const double major = f->rule->major;
    clip(f, s, &from, &to);
    double limit = INFINITY;
    while (from < to) {
        const double shortest = 1e-24 + 8 * DBL_EPSILON * fabs(from);
        const double planned = 2 * (major * norm(z - from) - (creal(z) - from)) / (major * major - 1);
        const double length = most(least(planned, limit), shortest);
        const double end = least(from + length, to), half = (end - from) / 2;
        piece p;
        sources nodes;
        EACH (j, b->order)
            p.u[j] = (from + half) + half * b->node[j];
        trace(b, s, half, &p, &nodes.r);
        if (length > shortest && too_close(f->rule, &nodes.r, 0, &p.slope)) {
            limit = 1.2 * half;
            continue;
        }
        components weights;
        complete_sources(f, &p.slope, &nodes);
        ksplit_kernel_plain(f->kernel, &nodes, f->rule->cutoff, weights);
        remove_speed(f, &p, half, weights);
        accumulate(f, &p, weights, s);
        from = end;
        limit *= 3;
    }
}

/* Newton's method on the polynomial through r, in barycentric form. The piece is nearly straight and the
 * target is opposite its middle, between two nodes, so it converges in a few steps. */
INLINE double complex refine_preimage(const basis *b, const vectors *r, const vectors *slope,
                                      double complex z)
{
    for (int iteration = 0; iteration < 12; iteration++) {
        quad sum[4] = {{0}};
        for (int j = 0; j < b->order; j += 4) {
            const quad gap = CONST_QUAD(&b->node[j]) - creal(z);
            const quad scale = CONST_QUAD(&b->barycentric[j]) / (gap * gap + cimag(z) * cimag(z));
            const quad x = gap * scale, y = cimag(z) * scale;
            sum[0] += x * CONST_QUAD(&r->x[j]) - y * CONST_QUAD(&r->y[j]);
            sum[1] += x * CONST_QUAD(&r->y[j]) + y * CONST_QUAD(&r->x[j]);
            sum[2] += x * CONST_QUAD(&slope->x[j]) - y * CONST_QUAD(&slope->y[j]);
            sum[3] += x * CONST_QUAD(&slope->y[j]) + y * CONST_QUAD(&slope->x[j]);
        }
        const double complex step =
            over(pair(QUAD_SUM(sum[0]), QUAD_SUM(sum[1])), pair(QUAD_SUM(sum[2]), QUAD_SUM(sum[3])));
        z -= step;
        if (dot(step, step) < 1e-18) break;
    }
    return z;
}

INLINE void split_weights(const integrand *f, const foot *anchor, double half, double side,
                          const vectors *slope, sources *nodes, components weights)
{
    const basis *b = &f->rule->basis;
    singularity target;
    target.side = side;
    target.z = anchor->distance > 0 ? refine_preimage(b, &nodes->r, slope, guess_preimage(anchor) / half) : 0;
    EACH (j, b->order) {
        const double x = b->node[j] - creal(target.z), y = cimag(target.z), scale = 1 / (x * x + y * y);
        target.quotient.x[j] = (nodes->r.x[j] * x - nodes->r.y[j] * y) * scale;
        target.quotient.y[j] = (nodes->r.x[j] * y + nodes->r.y[j] * x) * scale;
    }
    complete_sources(f, slope, nodes);
    ksplit_product_weights(b, f->kernel, nodes, &target, weights);
}

/* Places the nodes that lie past the junction on the next stretch, and takes their geometry from it. */
INLINE void cross_junction(const basis *b, const sequel *next, double half, piece *own, piece *other,
                           vectors *r)
{
    vectors other_r;
    double past[BATCH];
    EACH (j, b->order) {
        past[j] = next->direction * most(0, next->direction * (half * b->node[j] - next->junction));
        other->u[j] = sequel_offset(next, past[j]);
    }
    trace(b, next->stretch, half * next->ratio, other, &other_r);
    for (int j = 0; j < b->order; j++) {
        if (other->u[j] == 0) continue;
        set_element(r, j, element(&other_r, j));
        set_element(&own->slope, j, element(&other->slope, j) * (1 + 2 * next->warp * past[j]));
    }
}

VECTORISED void ksplit_stretch_add_split(const integrand *f, stretch *home, const sequel *next, double half,
                                         double side)
{
    const basis *b = &f->rule->basis;
    piece own, other;
    sources nodes;
    components weights, other_weights;
    EACH (j, b->order)
        own.u[j] = most(-1 - home->anchor.t, least(1 - home->anchor.t, half * b->node[j]));
    trace(b, home, half, &own, &nodes.r);
    if (next) cross_junction(b, next, half, &own, &other, &nodes.r);
    split_weights(f, &home->anchor, half, side, &own.slope, &nodes, weights);
    if (next) {
        for (int c = 0; c < component_count(f); c++)
            EACH (j, b->order) {
                const double weight = weights[c][j];
                other_weights[c][j] = other.u[j] == 0 ? 0 : weight;
                weights[c][j] = weight - other_weights[c][j];
            }
        accumulate(f, &other, other_weights, next->stretch);
    }
    remove_speed(f, &own, half, weights);
    accumulate(f, &own, weights, home);
}

INLINE void add_to_block(const integrand *f, components weights, double *block)
{
    const int order = f->rule->basis.order;
    if (f->kernel->columns == 1) {
        EACH (j, order)
            block[j] += weights[0][j];
        return;
    }
    for (ptrdiff_t row = 0; row < f->kernel->rows; row++)
        EACH (j, order) {
            block[2 * (row * order + j)] += weights[2 * row][j];
            block[2 * (row * order + j) + 1] += weights[2 * row + 1][j];
        }
}

VECTORISED void ksplit_stretch_finish(const integrand *f, const stretch *s, double *block)
{
    const basis *b = &f->rule->basis;
    components weights;
    for (int c = 0; c < component_count(f); c++) {
        double moments[BATCH];
        EACH (k, b->order)
            moments[k] = QUAD_SUM(s->moments[c][k]);
        weights_from_moments(b, moments, weights[c]);
        for (int j = 0; f->is_piecewise && j < b->order; j++)
            weights[c][j] *= norm(element(&s->panel->slope, j));
    }
    add_to_block(f, weights, block);
}

void ksplit_split_whole(const integrand *f, const panel *p, double complex z, double side, double *block)
{
    const basis *b = &f->rule->basis;
    singularity target = {.z = z, .side = side};
    double complex quotient[BATCH];
    (void)ksplit_panel_divide(b, p, z, quotient);
    ksplit_basis_at_nodes(b, quotient, b->order, &target.quotient);
    sources nodes;
    for (int j = 0; j < b->order; j++)
        set_element(&nodes.r, j, times(b->node[j] - z, element(&target.quotient, j)));
    complete_sources(f, &p->slope, &nodes);
    components weights;
    ksplit_product_weights(b, f->kernel, &nodes, &target, weights);
    memset(block, 0, (size_t)component_count(f) * (size_t)b->order * sizeof *block);
    add_to_block(f, weights, block);
}
