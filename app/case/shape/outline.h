/* Points on a closed curve, made ready for a fit. */
#ifndef EMARCH_CASE_SHAPE_OUTLINE_H
#define EMARCH_CASE_SHAPE_OUTLINE_H

#include "case/shape/plane.h"

/* A length that is short in an outline's coordinates. */
#define OUTLINE_STRIDE 0.002

/* In the coordinates of its frame. Chord i runs from point i to the next. */
typedef struct {
    size_t count;
    double complex *points;
    double *noise; /* how far each point may lie from the true curve */
    bool is_open;  /* no chord leads from the last point to the first */
} point_outline;

/* Fills `noise` from the digits that the coordinates have, in the frame's units. */
void noise_from_digits(const double complex *points, size_t count, const shape_frame *frame, double *noise);
/* The noise of points that scatter about a smooth curve, as from a digitiser; 0 if none shows. */
double noise_from_scatter(const double complex *points, size_t count, const shape_frame *frame);
/* The most noise that either of those finds in so many points. */
double noise_limit(size_t count);
double noise_of_round_off(const shape_frame *frame);

/* Leaves out the points that say nothing beside their neighbours. The first one stays. No point's noise is
 * taken as less than `least_noise`. Returns false if the pool is exhausted. */
bool outline_thin(memory_pool *pool, const double complex *points, const double *noise, size_t count,
                  double least_noise, const shape_frame *frame, point_outline *outline);

/* Indices may lie outside the range, and wrap round. */
size_t outline_wrap(const point_outline *outline, ptrdiff_t i);
double complex outline_chord(const point_outline *outline, ptrdiff_t i);

/* Corners are turns of more than `least_angle` that stand out from the turns nearby. */
bool outline_has_corner(const point_outline *outline, double least_angle);
/* Whether a chord is a straight run, such as a drawing gives by its ends alone. */
bool outline_is_straight(const point_outline *outline, ptrdiff_t chord);

#endif
