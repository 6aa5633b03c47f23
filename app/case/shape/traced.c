/* A curve from formulas. Its Fourier series gives a derivative that is true to round-off. If the series does
 * not converge, the fault may lie with the parameter alone, so the curve is fitted to points on it.
 * If those have corners, the curve is taken apart there. */
#include "case/shape/fit.h"
#include "case/shape/formula_corners.h"
#include "case/shape/fourier_series.h"

#include <fftw3.h>
#include <float.h>

enum { FEWEST_SAMPLES = 64, MOST_SAMPLES = 8192, MOST_POINTS = 1 << 20 };

typedef struct {
    const shape_request *request;
    shape_path *path;
    void *context;
    memory_pool scratch;
    shape_frame frame;
    double complex *points;
    double *parameters; /* of the points, once they are uneven */
    size_t count;
} tracer;

static bool sample(const tracer *trace, double s, double complex *point)
{
    *point = trace->path(trace->context, s);
    return (isfinite(creal(*point)) && isfinite(cimag(*point))) ||
           REFUSE(trace->request->book, trace->request->place,
                  "%s is not finite at s = %.6g: the formula gives %s", isfinite(creal(*point)) ? "y" : "x",
                  s, isnan(creal(*point) + cimag(*point)) ? "NaN" : "infinity");
}

static bool sample_evenly(tracer *trace, size_t count)
{
    trace->points = pool_take(&trace->scratch, count, sizeof *trace->points);
    trace->count = count;
    for (size_t i = 0; trace->points && i < count; i++)
        if (!sample(trace, 2 * M_PI * (double)i / (double)count, &trace->points[i])) return false;
    return trace->points && shape_measure(trace->request, trace->points, count, &trace->frame);
}

/* The gap may be what the round-off in 2 pi makes of a formula as steep as sqrt(sin(s)). */
static bool check_closed(const tracer *trace)
{
    double complex end = 0, nearby = 0;
    if (!sample(trace, 2 * M_PI, &end) || !sample(trace, 2 * M_PI * (1 - 4 * DBL_EPSILON), &nearby))
        return false;
    const shape_request *request = trace->request;
    const shape_frame *frame = &trace->frame;
    const double gap = magnitude(end - trace->points[0]);
    if (gap <= frame->size * (1e-10 + noise_of_round_off(frame)) + 4 * magnitude(end - nearby)) return true;
    return REFUSE(request->book, request->place,
                  "the curve is open: it starts at %s and ends %.3g away, at %s; it must be closed as s runs "
                  "from 0 to 2 pi",
                  shape_point_text(request, frame, trace->points[0]), gap,
                  shape_point_text(request, frame, end));
}

/* Replaces the samples by their Fourier coefficients about the frame's centre. */
static bool transform(tracer *trace)
{
    for (size_t i = 0; i < trace->count; i++)
        trace->points[i] = (trace->points[i] - trace->frame.centre) / (double)trace->count;
    fftw_plan plan = fftw_plan_dft_1d((int)trace->count, trace->points, trace->points, FFTW_FORWARD,
                                      FFTW_ESTIMATE | FFTW_UNALIGNED);
    trace->scratch.exhausted |= !plan;
    if (!plan) return false;
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    return true;
}

/* Catches what the samples alias or miss. */
static bool agrees_between_samples(const tracer *trace, const wall_shape *shape, double noise)
{
    const double golden_ratio = 0.6180339887498949;
    for (int i = 1; i <= 200; i++) {
        const double s = 2 * M_PI * fmod(i * golden_ratio, 1);
        if (!(magnitude(shape->trace(shape->data, s).point - trace->path(trace->context, s)) <= 200 * noise))
            return false;
    }
    return true;
}

/* The series of the samples, if its upper half is round-off; else NULL. */
static wall_shape *chopped_series(tracer *trace)
{
    const size_t count = trace->count;
    double fastest = 0;
    for (size_t i = 1; i < count; i++)
        fastest =
            fmax(fastest, magnitude(trace->points[i] - trace->points[i - 1]) * (double)count / (2 * M_PI));
    const double noise = DBL_EPSILON * (trace->frame.reach + fastest);
    if (!transform(trace)) return NULL;
    size_t modes = 1;
    for (size_t i = 0; i < count; i++) {
        const size_t mode = i < count - i ? i : count - i;
        if (magnitude(trace->points[i]) <= noise / 2) trace->points[i] = 0;
        if (trace->points[i] != 0 && mode > modes) modes = mode;
    }
    wall_shape *shape = modes <= count / 4 ? fourier_series_create(&trace->scratch, modes) : NULL;
    if (!shape) return NULL;
    fourier_series *series = shape->data;
    for (size_t k = 0; k <= 2 * modes; k++)
        series->terms[k] = trace->points[(count + k - modes) % count];
    series->terms[modes] += trace->frame.centre;
    return agrees_between_samples(trace, shape, noise) ? shape : NULL;
}

/* Adds points from the one at `from` up to the one at `to`, which is left out, until they are close. */
static bool add_points(tracer *trace, double from, double complex start, double to, double complex end)
{
    const shape_request *request = trace->request;
    const double gap = magnitude(end - start) / trace->frame.size, middle = (from + to) / 2;
    if (gap > 4e-4 && to - from > 1e-15 && middle > from && middle < to) {
        double complex point = 0;
        return sample(trace, middle, &point) && add_points(trace, from, start, middle, point) &&
               add_points(trace, middle, point, to, end);
    }
    if (gap > 5e-3)
        return REFUSE(request->book, request->place, "the curve is open: at s = %.6g it jumps from %s to %s",
                      middle, shape_point_text(request, &trace->frame, start),
                      shape_point_text(request, &trace->frame, end));
    if (trace->count == MOST_POINTS)
        return REFUSE(request->book, request->place, "the curve winds too much to be followed with %d points",
                      MOST_POINTS);
    trace->points = pool_grow(&trace->scratch, trace->points, trace->count, sizeof start);
    trace->parameters = pool_grow(&trace->scratch, trace->parameters, trace->count, sizeof from);
    if (!trace->points || !trace->parameters) return false;
    trace->parameters[trace->count] = from;
    trace->points[trace->count++] = start;
    return true;
}

static wall_shape *fit_to_points(tracer *trace)
{
    const size_t count = MOST_SAMPLES;
    if (!sample_evenly(trace, count)) return NULL;
    const double complex *even = trace->points;
    trace->points = NULL;
    trace->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!add_points(trace, 2 * M_PI * (double)i / (double)count, even[i],
                        2 * M_PI * (double)(i + 1) / (double)count, even[(i + 1) % count]))
            return NULL;
    double distance = 0, length = 0;
    for (size_t i = 1; i < trace->count; i++)
        length += magnitude(trace->points[i] - trace->points[i - 1]);
    if (!fit_check_length(trace->request, length / trace->frame.size)) return NULL;
    wall_shape *shape =
        fit_curve(trace->request, trace->points, trace->count, POINTS_FROM_FORMULAS, &distance);
    if (shape)
        notes_add(
            trace->request->book, EMARCH_NOTICE, trace->request->place,
            "the formulas are not smooth in s everywhere, so the wall is a smooth curve within %.2g of them",
            distance);
    const sampled_path curve = {trace->path,  trace->context, trace->frame,
                                trace->count, trace->points,  trace->parameters};
    return shape ? shape : formula_corners_fit(trace->request, &curve);
}

static wall_shape *trace_curve(tracer *trace)
{
    for (size_t count = FEWEST_SAMPLES; count <= MOST_SAMPLES; count *= 2) {
        if (!sample_evenly(trace, count) || !check_closed(trace)) return NULL;
        const wall_shape *series = chopped_series(trace);
        if (series && !fourier_series_is_regular(series)) break;
        if (series) return fourier_series_unframe(trace->request->pool, series, &(shape_frame){.size = 1});
    }
    return fit_to_points(trace);
}

wall_shape *shape_traced(const shape_request *request, shape_path *path, void *context)
{
    tracer trace = {.request = request, .path = path, .context = context};
    wall_shape *shape = trace_curve(&trace);
    request->pool->exhausted |= trace.scratch.exhausted;
    pool_release(&trace.scratch);
    return shape;
}
