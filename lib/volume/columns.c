#include "volume/columns.h"

#include "base/lanes.h"
#ifdef __SSE__
#include <xmmintrin.h>
#endif

enum { RADIUS = DIFFERENCE_RADIUS };

/* After six rows a filter's past values are back in their own registers. */
#define SIXFOLD_FOR(...) _Pragma("GCC unroll 6") for (__VA_ARGS__)

/* Where the data are zero a recursion decays into subnormal numbers, which are slow. Returns the old mode. */
static unsigned flush_to_zero(void)
{
#ifdef __SSE__
    const unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
#else
    return 0;
#endif
}

static void restore_mode(unsigned mode)
{
#ifdef __SSE__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

/* The last values of a sequence, newest first, and a recursion's weights. */
typedef struct {
    vec past[RADIUS], feedback[RADIUS];
} filter;

EMARCH_INLINE filter start_filter(const emarch_recursion *recursion, size_t lane)
{
    filter started;
    UNROLLED_FOR (size_t k = 0; k < RADIUS; k++) {
        started.past[k] = (vec){0};
        started.feedback[k] = vec_load(recursion->feedback[k] + lane);
    }
    return started;
}

/* The newest term comes last, so that one multiplication lies between a result and the next. */
EMARCH_INLINE vec feed(filter *with, vec x)
{
    UNROLLED_FOR (size_t k = RADIUS - 1; k > 0; k--) {
        x += with->feedback[k] * with->past[k];
        with->past[k] = with->past[k - 1];
    }
    return with->past[0] = x + with->feedback[0] * with->past[0];
}

void EMARCH_FOR_LANES(emarch_prefetch_to_write)(double *start, size_t length)
{
    for (size_t at = 0; at < length; at += CACHE_LINE)
        __builtin_prefetch((char *)start + at, 1, 2);
}

void EMARCH_FOR_LANES(emarch_solve_scalar_columns)(const emarch_column_plan *plan,
                                                   const emarch_columns_job *job, double *work)
{
    const unsigned mode = flush_to_zero();
    const size_t rows = job->rows, line = job->line;
    for (size_t lane = 0; lane < CHUNK; lane += LANES) {
        double *v = job->v[0] + lane;
        const vec gain = vec_load(plan->damped.gain + lane);
        filter sweep = start_filter(&plan->damped, lane);
        SIXFOLD_FOR (size_t j = 0; j < rows; j++)
            vec_store(work + j * LANES, feed(&sweep, gain * vec_load(v + j * line)));
        sweep = start_filter(&plan->damped, lane);
        SIXFOLD_FOR (size_t j = rows; j-- > 0;) {
            __builtin_prefetch(v + j * line + CHUNK, 1, 2);
            vec_store(v + j * line, feed(&sweep, vec_load(work + j * LANES)));
        }
    }
    restore_mode(mode);
}

EMARCH_INLINE vec first_in_y(const vec *at)
{
    vec sum = {0};
    UNROLLED_FOR (int k = RADIUS; k > 0; k--)
        sum += emarch_first_weight(k) * (at[k] - at[-k]);
    return sum;
}

/* In differences, so that a smooth field keeps its digits. */
EMARCH_INLINE vec second_in_y(const vec *at)
{
    const vec twice = at[0] + at[0];
    vec sum = {0};
    UNROLLED_FOR (int k = RADIUS; k > 0; k--)
        sum += emarch_second_weight(k) * (at[k] + at[-k] - twice);
    return sum;
}

EMARCH_INLINE vec first_in_x(vec symbol, vec value)
{
    return symbol * VEC_SHUFFLE(value, value, SWAPPED_PAIRS);
}

/* A flow's columns run from -RADIUS to before rows + RADIUS, and have RADIUS zeros beyond each end. */
EMARCH_INLINE void sweep_down(const emarch_recursion *recursion, size_t lane, long rows, vec *column)
{
    filter sweep = start_filter(recursion, lane);
    SIXFOLD_FOR (long j = rows + RADIUS; j-- > -RADIUS;)
        column[j] = feed(&sweep, column[j]);
}

/* q = (alpha^2 - Laplace)^-1 (mass w + keep Laplace w + f), for one component. */
static void damp(const emarch_column_plan *plan, const emarch_columns_job *job, size_t c, size_t lane,
                 vec *restrict w, vec *restrict q)
{
    const long rows = (long)job->rows;
    const double *from = job->v[c] + lane, *f = job->f[c];
    for (size_t j = 0; j < job->rows; j++)
        w[j] = vec_load(from + j * job->line);
    const vec gain = vec_load(plan->damped.gain + lane),
              own = job->mass - job->keep * vec_load(plan->second + lane);
    const double keep = job->keep;
    filter sweep = start_filter(&plan->damped, lane);
    SIXFOLD_FOR (long j = -RADIUS; j < rows + RADIUS; j++) {
        vec r = own * w[j] + keep * second_in_y(w + j);
        if (f && j >= 0 && j < rows) r += vec_load(f + lane + (size_t)j * job->line);
        __builtin_prefetch(from + j * (long)job->line + CHUNK, 1, 2);
        q[j] = feed(&sweep, gain * r);
    }
    sweep_down(&plan->damped, lane, rows, q);
}

/* With -Laplace phi = div q - s: v = q + grad phi, and p = -(alpha^2 - Laplace) phi. The projection comes
 * last, so that v has no divergence whatever the columns' ends do. */
static void project(const emarch_column_plan *plan, const emarch_columns_job *job, size_t lane,
                    vec *const q[2], vec *restrict phi)
{
    const long rows = (long)job->rows;
    const size_t line = job->line;
    const vec gain = vec_load(plan->undamped.gain + lane), symbol = vec_load(plan->first + lane);
    const vec *q1 = q[0], *q2 = q[1];
    const double *sources = job->sources, square = job->square;
    double *v1 = job->v[0] + lane, *v2 = job->v[1] + lane, *pressure = job->pressure + lane;
    filter sweep = start_filter(&plan->undamped, lane);
    SIXFOLD_FOR (long j = -RADIUS; j < rows + RADIUS; j++) {
        vec divergence = first_in_x(symbol, q1[j]) + first_in_y(q2 + j);
        if (j >= 0 && j < rows) {
            if (sources) divergence -= vec_load(sources + lane + (size_t)j * line);
            vec_store(pressure + (size_t)j * CHUNK, divergence);
        }
        phi[j] = feed(&sweep, gain * divergence);
    }
    sweep_down(&plan->undamped, lane, rows, phi);
    for (size_t j = 0; j < (size_t)rows; j++) {
        vec_store(v1 + j * line, q1[j] + first_in_x(symbol, phi[j]));
        vec_store(v2 + j * line, q2[j] + first_in_y(phi + j));
        vec_store(pressure + j * CHUNK, -square * phi[j] - vec_load(pressure + j * CHUNK));
    }
}

void EMARCH_FOR_LANES(emarch_solve_flow_columns)(const emarch_column_plan *plan,
                                                 const emarch_columns_job *job, double *work)
{
    const unsigned mode = flush_to_zero();
    const size_t height = job->rows + 2 * COLUMN_MARGIN;
    vec *w = (vec *)work + COLUMN_MARGIN, *q[2] = {w + height, w + 2 * height};
    for (size_t lane = 0; lane < CHUNK; lane += LANES) {
        for (size_t c = 0; c < 2; c++)
            damp(plan, job, c, lane, w, q[c]);
        project(plan, job, lane, q, w + 3 * height);
    }
    restore_mode(mode);
}
