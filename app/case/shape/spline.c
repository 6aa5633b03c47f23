/* Weighted least squares with B-splines. Knot intervals are halved where the fit misses most, until
 * every sample is within its tolerance. GSL's B-splines are not periodic, and threads cannot share them. */
#include "case/shape/spline.h"

#include <lapacke.h>
#include <string.h>

enum { DEGREE = 9, ORDER = DEGREE + 1, BAND = 2 * DEGREE + 1, FIRST_KNOTS = 20, MOST_ROUNDS = 100 };

typedef struct {
    double knot;
    double complex control; /* of the B-spline that starts at this knot */
} spline_node;

/* Interval j starts at nodes[DEGREE + j]. The nodes before and after repeat those at the other end; on
 * an open spline, they repeat the knot at their own. */
typedef struct {
    size_t count;
    bool is_open;
    double complex centre;
    double size;
    spline_node nodes[]; /* [count + 2 DEGREE + 1] */
} spline_curve;

static size_t find_interval(const spline_curve *spline, double s)
{
    size_t low = 0, high = spline->count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (spline->nodes[DEGREE + middle].knot <= s)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* The B-splines of nodes[0..DEGREE] at s, by Cox and de Boor's recurrence, and the curve there. */
static shape_sample evaluate_interval(const spline_node *nodes, double s, double basis[ORDER])
{
    shape_sample sample = {0, 0};
    basis[0] = 1;
    for (int degree = 1; degree <= DEGREE; degree++) {
        double carried = 0;
        for (int r = 0; r < degree; r++) {
            const double left = nodes[ORDER - degree + r].knot, right = nodes[ORDER + r].knot;
            const double share = basis[r] / (right - left);
            if (degree == DEGREE)
                sample.derivative += DEGREE * share * (nodes[r + 1].control - nodes[r].control);
            basis[r] = carried + (right - s) * share;
            carried = (s - left) * share;
        }
        basis[degree] = carried;
    }
    const double complex middle = nodes[ORDER / 2].control;
    for (int r = 0; r < ORDER; r++)
        sample.point += basis[r] * (nodes[r].control - middle);
    sample.point += middle;
    return sample;
}

static shape_sample trace_spline(const void *data, double s)
{
    const spline_curve *spline = data;
    double basis[ORDER];
    const shape_sample sample = evaluate_interval(spline->nodes + find_interval(spline, s), s, basis);
    return (shape_sample){spline->centre + spline->size * sample.point, spline->size * sample.derivative};
}

static wall_shape *create_spline(memory_pool *pool, const double *knots, size_t count, bool is_open)
{
    wall_shape *shape =
        shape_create(pool, trace_spline, sizeof(spline_curve) + (count + BAND) * sizeof(spline_node));
    if (!shape) return NULL;
    spline_curve *spline = shape->data;
    spline->count = count;
    spline->is_open = is_open;
    for (size_t i = 0; i < count + BAND && is_open; i++)
        spline->nodes[i].knot = i < DEGREE ? 0 : i < DEGREE + count ? knots[i - DEGREE] : 2 * M_PI;
    for (size_t i = 0; i < count + BAND && !is_open; i++) {
        const size_t shifted = i + count - DEGREE, lap = shifted / count;
        spline->nodes[i].knot = knots[shifted % count] + 2 * M_PI * ((double)lap - 1);
    }
    return shape;
}

static size_t unknown_count(const spline_curve *spline)
{
    return spline->count + (spline->is_open ? DEGREE : 0);
}

/* Numbering the unknowns from both ends in turn makes the cyclic matrix a banded one. */
static size_t unknown_of(const spline_curve *spline, size_t node)
{
    const size_t count = spline->count;
    if (spline->is_open) return node;
    node = node < count ? node : node - count;
    return 2 * node < count ? 2 * node : 2 * (count - node) - 1;
}

/* Adds a sample to the normal equations for a correction; to their matrix only if `band` is not NULL. */
static void add_sample(const spline_curve *spline, const guide_sample *sample, double *band, double *right)
{
    const size_t first = find_interval(spline, sample->s), count = unknown_count(spline);
    double basis[ORDER];
    const double complex miss =
        sample->point - evaluate_interval(spline->nodes + first, sample->s, basis).point;
    size_t rows[ORDER];
    for (size_t a = 0; a < ORDER; a++) {
        rows[a] = unknown_of(spline, first + a);
        const double weight = basis[a] / (sample->tolerance * sample->tolerance);
        right[rows[a]] += weight * creal(miss);
        right[count + rows[a]] += weight * cimag(miss);
        for (size_t b = 0; b <= a && band; b++) {
            const size_t low = rows[a] < rows[b] ? rows[a] : rows[b], high = rows[a] + rows[b] - low;
            band[low * BAND + high - low] += weight * basis[b];
        }
    }
}

/* An open spline's ends are its outer control points. They get a great weight here, and are set exactly
 * after. */
static void hold_ends(const spline_curve *spline, const curve_guide *guide, double *band, double *right)
{
    for (size_t end = 0; end < 2; end++) {
        guide_sample sample = guide->samples[end ? guide->count - 1 : 0];
        sample.tolerance *= 1e-4;
        add_sample(spline, &sample, band, right);
    }
}

/* The second pass wins back the digits that the normal equations lose. */
static bool solve(memory_pool *pool, spline_curve *spline, const curve_guide *guide)
{
    const size_t count = unknown_count(spline);
    const int n = (int)count;
    double *band = pool_take(pool, count * BAND, sizeof *band),
           *right = pool_take(pool, 2 * count, sizeof *right);
    if (!band || !right) return false;
    for (int pass = 0; pass < 2; pass++) {
        memset(right, 0, 2 * count * sizeof *right);
        for (size_t i = 0; i < guide->count; i++)
            add_sample(spline, &guide->samples[i], pass ? NULL : band, right);
        if (guide->is_open) hold_ends(spline, guide, pass ? NULL : band, right);
        if (!pass && LAPACKE_dpbtrf(LAPACK_COL_MAJOR, 'L', n, BAND - 1, band, BAND)) return false;
        if (LAPACKE_dpbtrs(LAPACK_COL_MAJOR, 'L', n, BAND - 1, 2, band, BAND, right, n)) return false;
        for (size_t i = 0; i < spline->count + DEGREE; i++)
            spline->nodes[i].control +=
                point_at(right[unknown_of(spline, i)], right[count + unknown_of(spline, i)]);
    }
    if (!guide->is_open) return true;
    spline->nodes[0].control = guide->samples[0].point;
    spline->nodes[count - 1].control = guide->samples[guide->count - 1].point;
    return true;
}

/* Each interval's worst miss, in tolerances; 0 if it has too few samples to be halved. */
static void measure_misses(const spline_curve *spline, const curve_guide *guide, double *misses)
{
    const guide_sample *sample = guide->samples, *end = sample + guide->count;
    for (size_t j = 0; j < spline->count; j++) {
        const spline_node *nodes = spline->nodes + j;
        size_t halves[2] = {0, 0};
        for (; sample < end && sample->s < nodes[ORDER].knot; sample++) {
            double basis[ORDER];
            const shape_sample fit = evaluate_interval(nodes, sample->s, basis);
            const double across =
                cimag((sample->point - fit.point) * conj(fit.derivative)) / magnitude(fit.derivative);
            const double along = magnitude(sample->point - fit.point) / 4; /* sliding matters less */
            misses[j] = fmax(misses[j], fmax(fabs(across), along) / sample->tolerance);
            halves[2 * sample->s >= nodes[DEGREE].knot + nodes[ORDER].knot]++;
        }
        if (halves[0] < 2 || halves[1] < 2) misses[j] = 0;
    }
}

/* Writes the next round's knots, and returns their number. A miss spreads from its cause, so only the worst
 * intervals are halved. */
static size_t refine(const spline_curve *spline, const double *misses, double *knots)
{
    double worst = 0;
    for (size_t j = 0; j < spline->count; j++)
        worst = fmax(worst, misses[j]);
    size_t count = 0;
    for (size_t j = 0; j < spline->count; j++) {
        const spline_node *node = spline->nodes + DEGREE + j;
        knots[count++] = node[0].knot;
        if (misses[j] > fmax(1, worst / 8)) knots[count++] = (node[0].knot + node[1].knot) / 2;
    }
    return count;
}

wall_shape *spline_fit(memory_pool *pool, const curve_guide *guide, const shape_frame *frame)
{
    memory_pool lasting = {0};
    double *knots = pool_take(&lasting, guide->count + FIRST_KNOTS, sizeof *knots);
    wall_shape *result = NULL;
    /* Knots that the shape does not need would follow a noisy guide's zigzag. */
    const size_t first_count = guide->is_open ? 1 : guide->is_noisy ? ORDER : FIRST_KNOTS;
    size_t count = knots ? first_count : 0;
    for (size_t j = 0; j < count; j++)
        knots[j] = 2 * M_PI * (double)j / (double)first_count;
    for (int round = 1; count; round++) {
        memory_pool scratch = {0};
        wall_shape *trial = create_spline(&scratch, knots, count, guide->is_open);
        double *misses = pool_take(&scratch, count, sizeof *misses);
        count = 0;
        if (trial && misses && solve(&scratch, trial->data, guide)) {
            spline_curve *spline = trial->data;
            spline->centre = frame->centre;
            spline->size = frame->size;
            measure_misses(spline, guide, misses);
            count = refine(spline, misses, knots);
            if (count == spline->count || round == MOST_ROUNDS) {
                result = shape_create(pool, trace_spline, trial->size);
                if (result) memcpy(result->data, spline, trial->size);
                count = 0;
            }
        }
        pool->exhausted |= scratch.exhausted;
        pool_release(&scratch);
    }
    pool->exhausted |= lasting.exhausted;
    pool_release(&lasting);
    return result;
}
