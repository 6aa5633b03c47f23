/* Which points of an outline are its corners. Functions that take a pool return false if it is exhausted. */
#ifndef EMARCH_CASE_SHAPE_CORNERS_H
#define EMARCH_CASE_SHAPE_CORNERS_H

#include "case/shape/plane.h"

/* In the user's coordinates. No point repeats the one before it. */
typedef struct {
    size_t count;
    double complex *points;
    size_t *rows; /* each point's place in the list that it came from */
    bool *is_corner;
    shape_frame frame;
    double precision; /* how far a point may lie from the true curve */
    bool is_bound;    /* the curve must keep within that distance */
    bool is_averaged; /* the points are too close for their precision, so a curve runs among them */
} marked_outline;

/* Starts with no corners, and the precision of the points' digits. */
bool corners_begin(memory_pool *pool, const double complex *points, size_t count, const shape_frame *frame,
                   marked_outline *outline);
size_t corners_count(const marked_outline *outline);
/* The chord from point i to the next, and the signed turn at point i. The index wraps round. */
double complex corners_chord(const marked_outline *outline, size_t i);
double corners_turn(const marked_outline *outline, size_t i);

size_t corners_chords_to_next(const marked_outline *outline, size_t corner);
/* The largest distance of the points between two others from their chord; infinite if that has no length. */
double corners_bow(const marked_outline *outline, size_t first, size_t chords);

/* Marks each point that turns by more than its precision explains. Returns whether that makes a polygon: most
 * of them turn sharply, and the other points are few or lie on its edges. */
bool corners_mark_bends(marked_outline *outline);
/* For a sampled curve: marks the turns that stand out from those beside them. */
void corners_mark_by_turns(marked_outline *outline);
/* For dense or noisy points: marks the turns, over `least_angle`, between chords that reach `arm` each way.
 */
bool corners_mark_by_arms(memory_pool *pool, marked_outline *outline, double arm, double least_angle);

/* Moves each corner among noisy points to where lines through its two arms meet, but no farther than the
 * precision. Returns the largest move. */
double corners_sharpen(marked_outline *outline, double arm);

#endif
