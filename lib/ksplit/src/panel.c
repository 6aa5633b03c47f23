#include "panel.h"

/* Integrating the series of gamma' avoids numerical differentiation: (2k + 1) P_k = (P_(k+1) - P_(k-1))'. */
static void integrate_velocity(const basis *b, panel *p)
{
    for (int k = 1; k <= b->order; k++) {
        p->position[k] = p->velocity[k - 1] * b->odd_inverse[k - 1];
        if (k + 1 < b->order) p->position[k] -= p->velocity[k + 1] * b->odd_inverse[k + 1];
    }
}

static void measure(const basis *b, panel *p)
{
    const double mean_speed = norm(p->velocity[0]);
    p->heading = mean_speed > 0 ? p->velocity[0] / mean_speed : 1;
    p->pace = mean_speed;
    for (int k = 1; k < b->order; k++)
        p->pace -= fabs(dot(p->heading, p->velocity[k]));
    for (int k = 0; k < b->order; k++) {
        p->size[k] = norm(p->position[k + 1]);
        p->radius += p->size[k];
    }

    vectors acceleration;
    ksplit_basis_at_nodes(b, p->acceleration, b->order, &acceleration);
    for (int j = 0; j < b->order; j++) {
        const double speed = norm(element(&p->slope, j));
        p->length += b->weight[j] * speed;
        p->bend = most(p->bend, norm(element(&acceleration, j)) / speed);
    }
    p->tail = hypot(norm(p->velocity[b->order - 1]), norm(p->velocity[b->order - 2])) / (p->length / 2);
}

void ksplit_panel_fit(const basis *b, const vectors *points, const vectors *slopes, panel *p)
{
    *p = (panel){.slope = *slopes};
    const double complex middle = element(points, b->order / 2);
    long double complex mean = 0;
    for (int j = 0; j < b->order; j++)
        mean += b->analysis[0][j] * ((long double complex)element(points, j) - middle);
    p->origin = (double complex)(middle + mean);
    /* What rounding took from the origin; a boundary layer magnifies it by alpha. */
    p->position[0] = (double complex)(mean - ((long double complex)p->origin - middle));

    ksplit_basis_expand(b, slopes, p->velocity);
    ksplit_basis_differentiate(b, p->velocity, p->acceleration);
    integrate_velocity(b, p);
    ksplit_basis_at_nodes(b, p->position, b->order + 1, &p->offset);
    for (int side = 0; side < 2; side++) {
        p->end[side] = series_at(b, p->position, b->order + 1, 2 * side - 1);
        p->end_slope[side] = series_at(b, p->velocity, b->order, 2 * side - 1);
        p->end_gain[side] =
            creal(over(series_at(b, p->acceleration, b->order, 2 * side - 1), p->end_slope[side]));
    }
    measure(b, p);
}

VECTORISED foot ksplit_panel_foot_at(const basis *b, const panel *p, double complex x, double t)
{
    double complex point = 0, slope = 0, acceleration = 0;
    double now = 1, before = 0;
    for (int k = 0; k < b->order; k++) {
        const double next = b->rise[k] * t * now - b->fall[k] * before;
        point += now * p->position[k];
        slope += now * p->velocity[k];
        acceleration += now * p->acceleration[k];
        before = now;
        now = next;
    }
    const double complex r = point + now * p->position[b->order] - x;
    return (foot){.t = t, .distance = norm(r), .r = r, .slope = slope, .acceleration = acceleration};
}

/* Newton's method on r . gamma' = 0, kept inside a bracket over which that rises through zero. */
static foot descend(const basis *b, const panel *p, double complex x, double slack, const double t[2],
                    const double rate[2])
{
    double low = t[0], high = t[1];
    foot f = ksplit_panel_foot_at(b, p, x, low + (high - low) * rate[0] / (rate[0] - rate[1]));
    for (int step = 0; step < 60; step++) {
        const double value = dot(f.r, f.slope), speed = norm(f.slope);
        if (!(fabs(value) > speed * (slack * f.distance + 2 * DBL_EPSILON * p->radius))) break;
        *(value < 0 ? &low : &high) = f.t;
        if (high - low < 2 * DBL_EPSILON) break;
        const double next = f.t - value / (speed * speed + dot(f.r, f.acceleration));
        f = ksplit_panel_foot_at(b, p, x, next > low && next < high ? next : (low + high) / 2);
    }
    return f;
}

/* Every local minimum of the distance is tried, since a curved panel may pass the target twice. */
VECTORISED foot ksplit_panel_foot(const basis *b, const panel *p, double complex x, double slack)
{
    const int n = b->order;
    double t[BATCH + 2], rate[BATCH + 2];
    EACH (j, n) {
        t[j + 1] = b->node[j];
        rate[j + 1] =
            (p->offset.x[j] - creal(x)) * p->slope.x[j] + (p->offset.y[j] - cimag(x)) * p->slope.y[j];
    }
    t[0] = -1;
    t[n + 1] = 1;
    rate[0] = dot(p->end[0] - x, p->end_slope[0]);
    rate[n + 1] = dot(p->end[1] - x, p->end_slope[1]);

    const int side = norm(p->end[1] - x) < norm(p->end[0] - x);
    foot best = {.t = 2 * side - 1, .r = p->end[side] - x, .slope = p->end_slope[side]};
    best.distance = norm(best.r);
    for (int j = 0; j <= n; j++) {
        if (!(rate[j] < 0 && rate[j + 1] >= 0)) continue;
        const foot f = descend(b, p, x, slack, &t[j], &rate[j]);
        if (f.distance < best.distance) best = f;
    }
    return best;
}

VECTORISED double complex ksplit_panel_divide(const basis *b, const panel *p, double complex z,
                                              double complex *quotient)
{
    /* Clenshaw's sums for gamma(z) are the quotient's coefficients, but for a factor. */
    double complex now = 0, after = 0;
    for (int k = b->order; k >= 0; k--) {
        const double complex next = (p->position[k] - b->fall[k + 1] * after) + times(b->rise[k] * z, now);
        after = now;
        now = next;
        if (k > 0) quotient[k - 1] = b->rise[k - 1] * now;
    }
    return now;
}

static double complex slope_at(const basis *b, const panel *p, double complex z)
{
    double complex now = 0, after = 0;
    for (int k = b->order - 1; k >= 0; k--) {
        const double complex next = p->velocity[k] - b->fall[k + 1] * after + times(b->rise[k] * z, now);
        after = now;
        now = next;
    }
    return now;
}

bool ksplit_panel_root(const basis *b, const panel *p, double complex x, double complex *z)
{
    const foot f = ksplit_panel_foot(b, p, x, 0.01);
    *z = f.t - over(f.r, f.slope);
    bool close = false;
    for (int iteration = 0; iteration < 30; iteration++) {
        double complex quotient[BATCH];
        const double complex step = over(ksplit_panel_divide(b, p, *z, quotient) - x, slope_at(b, p, *z));
        *z -= step;
        if (close) return true;
        close = norm(step) < 1e-7;
    }
    return false;
}
