#include "case/shape/fourier_series.h"

/* Horner's rule, for the positive and the negative modes. */
static shape_sample trace_series(const void *data, double s)
{
    const fourier_series *series = data;
    const double complex *terms = series->terms + series->modes, turn = unit_at(s);
    double complex ahead = 0, behind = 0, ahead_slope = 0, behind_slope = 0;
    for (ptrdiff_t k = (ptrdiff_t)series->modes; k > 0; k--) {
        ahead = (ahead + terms[k]) * turn;
        behind = (behind + terms[-k]) * conj(turn);
        ahead_slope = (ahead_slope + (double)k * terms[k]) * turn;
        behind_slope = (behind_slope + (double)k * terms[-k]) * conj(turn);
    }
    return (shape_sample){terms[0] + (ahead + behind), I * (ahead_slope - behind_slope)};
}

wall_shape *fourier_series_create(memory_pool *pool, size_t modes)
{
    wall_shape *shape =
        shape_create(pool, trace_series, sizeof(fourier_series) + (2 * modes + 1) * sizeof(double complex));
    if (shape) ((fourier_series *)shape->data)->modes = modes;
    return shape;
}

/* Between samples z' is nearly linear, so it can come near zero only if its chord does. */
bool fourier_series_is_regular(const wall_shape *shape)
{
    const size_t count = 16 * ((const fourier_series *)shape->data)->modes + 128;
    double complex previous = trace_series(shape->data, 0).derivative;
    double slowest = INFINITY, fastest = 0;
    for (size_t i = 1; i <= count; i++) {
        const double complex velocity =
            trace_series(shape->data, 2 * M_PI * (double)i / (double)count).derivative;
        const double complex change = velocity - previous;
        const double nearest = fmax(0, fmin(1, -dot(previous, change) / dot(change, change)));
        slowest = fmin(slowest, magnitude(previous + nearest * change));
        fastest = fmax(fastest, magnitude(velocity));
        previous = velocity;
    }
    return slowest > 2e-3 * fastest;
}

wall_shape *fourier_series_unframe(memory_pool *pool, const wall_shape *fit, const shape_frame *frame)
{
    const fourier_series *from = fit->data;
    wall_shape *shape = fourier_series_create(pool, from->modes);
    if (!shape) return NULL;
    fourier_series *to = shape->data;
    for (size_t k = 0; k <= 2 * from->modes; k++)
        to->terms[k] = frame->size * from->terms[k];
    to->terms[to->modes] += frame->centre;
    return shape;
}

wall_shape *shape_circle(const shape_request *request, double complex centre, double radius)
{
    if (radius <= 0) {
        notes_add(request->book, EMARCH_MISTAKE, request->place, "the radius is %g; it must be positive",
                  radius);
        return NULL;
    }
    const double complex box[2] = {centre - point_at(radius, radius), centre + point_at(radius, radius)};
    shape_frame frame;
    wall_shape *shape =
        shape_measure(request, box, 2, &frame) ? fourier_series_create(request->pool, 1) : NULL;
    if (!shape) return NULL;
    fourier_series *series = shape->data;
    series->terms[1] = centre;
    series->terms[2] = radius;
    return shape;
}
