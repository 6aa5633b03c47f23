/* Chords are sorted by their left ends, so each meets only those that overlap it in x. */
#include "case/shape/crossing.h"

#include <stdlib.h>

typedef struct {
    double left, right, bottom, top;
    size_t index;
} chord_box;

static int compare_left_ends(const void *first, const void *second)
{
    const chord_box *a = first, *b = second;
    if (a->left != b->left) return a->left < b->left ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* 1 if the point lies left of the line, -1 if right, and 0 if on it but for round-off. */
static int side_of(double complex from, double complex to, double complex point)
{
    const double area = cimag(conj(to - from) * (point - from));
    const double round_off = 1e-15 * magnitude(to - from) * (magnitude(from) + magnitude(point));
    return (area > round_off) - (area < -round_off);
}

static bool lies_between(double complex from, double complex to, double complex point)
{
    return dot(point - from, point - to) <= 0;
}

static bool chords_meet(const double complex ends[4], double complex *place)
{
    int sides[4];
    for (size_t k = 0; k < 4; k++) {
        const double complex *other = k < 2 ? ends + 2 : ends;
        sides[k] = side_of(other[0], other[1], ends[k]);
        *place = ends[k];
        if (!sides[k] && lies_between(other[0], other[1], ends[k])) return true;
    }
    if (sides[0] * sides[1] >= 0 || sides[2] * sides[3] >= 0) return false;
    const double complex along = ends[1] - ends[0], other = conj(ends[3] - ends[2]);
    *place = ends[0] + along * (cimag(other * (ends[2] - ends[0])) / cimag(other * along));
    return true;
}

bool crossing_find(memory_pool *scratch, const double complex *points, size_t count, double complex *place)
{
    chord_box *boxes = pool_take(scratch, count, sizeof *boxes);
    if (!boxes) return false;
    for (size_t i = 0; i < count; i++) {
        const double complex a = points[i], b = points[(i + 1) % count];
        boxes[i] = (chord_box){fmin(creal(a), creal(b)), fmax(creal(a), creal(b)), fmin(cimag(a), cimag(b)),
                               fmax(cimag(a), cimag(b)), i};
    }
    qsort(boxes, count, sizeof *boxes, compare_left_ends);
    for (const chord_box *a = boxes; a < boxes + count; a++)
        for (const chord_box *b = a + 1; b < boxes + count && b->left <= a->right; b++) {
            if (b->bottom > a->top || b->top < a->bottom) continue;
            const size_t after_a = (a->index + 1) % count, after_b = (b->index + 1) % count;
            if (after_a == b->index || after_b == a->index) continue;
            const double complex ends[4] = {points[a->index], points[after_a], points[b->index],
                                            points[after_b]};
            if (chords_meet(ends, place)) return true;
        }
    return false;
}
