/* The spatial estimate is too rough to mark a floor alone. So it only casts suspicion on a row, and the row
 * is cleared if its error still falls as the scheme promises. */
#include "verdict.h"

#include <math.h>

/* A floor of a twentieth of the error shifts an order by less than 0.1. An estimated one may be larger. */
static const double MARGIN = 20, WIDE_MARGIN = 80;
static const double NEAR_ORDER = 0.2, FAIR_ORDER = 0.5, STEADY_ORDER = 0.05, MOST_OF_ORDER = 0.7;

static double order_at(const verdict *v, size_t k)
{
    const double order = k > 0 ? log2(v->levels[k - 1].error / v->levels[k].error) : NAN;
    return isfinite(order) ? order : NAN;
}

/* The error at which the finest levels agree with each other but not with the exact solution; or 0. */
static double plateau_of(const verdict *v)
{
    const double finest = v->levels[v->count - 1].error;
    return v->has_exact && v->levels[v->count - 2].change < 0.2 * finest ? finest : 0;
}

static floor_kind suspected_floor(const verdict *v, size_t k)
{
    const level_error *level = &v->levels[k];
    const double plateau = plateau_of(v), noise = fmax(level->round_off, level->tolerance);
    if (plateau > MARGIN * noise && level->error <= MARGIN * plateau) {
        const bool is_spatial =
            v->scheme_order > 0 && plateau <= MARGIN * v->levels[v->count - 1].space_error;
        return is_spatial ? SPACE_FLOOR : OTHER_FLOOR;
    }
    if (v->scheme_order > 0 && level->space_error > noise && level->error <= WIDE_MARGIN * level->space_error)
        return level->error <= level->round_off ? ROUND_OFF_FLOOR : SPACE_FLOOR;
    if (level->error <= MARGIN * fmax(noise, plateau)) return ROUND_OFF_FLOOR;
    const bool outlasts_space =
        v->scheme_order == 0 && v->has_exact && level->error > MARGIN * level->space_error;
    return outlasts_space ? OTHER_FLOOR : NO_FLOOR;
}

/* Whether every row up to this one came nearer to the scheme's order, as rows do while dt is still large. */
static bool is_closing_in(const verdict *v, size_t k)
{
    for (size_t j = 2; j <= k; j++)
        if (!(fabs(order_at(v, j) - v->scheme_order) < fabs(order_at(v, j - 1) - v->scheme_order)))
            return false;
    return k >= 2 && order_at(v, k - 1) >= MOST_OF_ORDER * v->scheme_order;
}

/* The error from dt has thin layers at the walls, which the estimate sees too, at one order less. An estimate
 * that falls with dt is then no floor. */
static bool estimate_falls(const verdict *v, size_t k)
{
    return v->levels[k].error > MARGIN * v->levels[k].tolerance &&
           log2(v->levels[k - 1].space_error / v->levels[k].space_error) >=
               MOST_OF_ORDER * fmax(1, v->scheme_order - 1);
}

static bool falls_as_promised(const verdict *v, size_t k)
{
    if (v->scheme_order == 0 || v->levels[k].error <= v->levels[k].round_off) return false;
    if (k == 0)
        return v->levels[0].error > fmax(v->levels[0].space_error, MARGIN * v->levels[0].tolerance) &&
               order_at(v, 1) >= MOST_OF_ORDER * v->scheme_order;
    const double order = order_at(v, k), before = order_at(v, k - 1);
    const double miss = fabs(order - v->scheme_order), miss_before = fabs(before - v->scheme_order);
    /* Noise can hit the order once, so the row before must bear it out. */
    if (miss <= NEAR_ORDER)
        return k == 1 || miss_before <= FAIR_ORDER || suspected_floor(v, k - 1) == NO_FLOOR;
    if (miss <= FAIR_ORDER && (is_closing_in(v, k) || (k == 1 && estimate_falls(v, k)))) return true;
    /* Rough data lower the order, but a true error that falls steadily is at no floor. */
    return v->has_exact && order >= FAIR_ORDER && order < v->scheme_order - FAIR_ORDER &&
           fabs(order - before) <= STEADY_ORDER;
}

void verdict_reach(verdict *v)
{
    const size_t known = v->has_exact ? v->count : v->count - 1;
    size_t above = known; /* the rows at a floor are the finest */
    while (above > 0 && suspected_floor(v, above - 1) != NO_FLOOR && !falls_as_promised(v, above - 1))
        above--;
    for (size_t k = 0; k < v->count; k++) {
        level_error *level = &v->levels[k];
        level->floor = k < above ? NO_FLOOR : k < known ? suspected_floor(v, k) : v->levels[k - 1].floor;
        level->order = k < above ? order_at(v, k) : NAN;
    }
    v->order = above > 0 ? v->levels[above - 1].order : NAN;

    /* With an error C h^p, the last change is (2^p - 1) times the finest error. At a floor that law fails,
     * and the change itself is the safer figure. */
    const double change = v->levels[v->count - 2].change;
    const double order = v->scheme_order > 0 ? fmin(v->order, v->scheme_order) : v->order;
    v->richardson = above < known ? change : order > 0 ? change / (exp2(order) - 1) : NAN;
}
