#include "case/shape/wing.h"

#include "case/shape/plane.h"

#include <string.h>

enum { FEWEST_ON_SURFACE = 4 };

/* Where the second surface starts: at the one jump back over the whole chord. 0 if there is no such place. */
static size_t find_second_surface(const double complex *points, size_t count)
{
    if (count < 2 * (size_t)FEWEST_ON_SURFACE) return 0;
    const double chord = creal(points[count - 1] - points[0]);
    size_t second = 0;
    for (size_t i = 1; i < count; i++) {
        const double back = creal(points[i - 1] - points[i]);
        if (back <= 0.01 * chord) continue; /* a cambered nose bulges a little ahead of its first point */
        if (second || back < 0.9 * chord) return 0;
        second = i;
    }
    if (!(chord > 0) || second < FEWEST_ON_SURFACE || count - second < FEWEST_ON_SURFACE) return 0;
    return magnitude(points[second] - points[0]) < 0.1 * chord ? second : 0;
}

size_t wing_put_in_order(const shape_request *request, double complex *points, size_t count)
{
    if (!count) return 0;
    const double upper = creal(points[0]), lower = cimag(points[0]);
    const bool has_counts = upper >= FEWEST_ON_SURFACE && lower >= FEWEST_ON_SURFACE &&
                            upper == floor(upper) && upper + lower == (double)(count - 1) &&
                            find_second_surface(points + 1, count - 1);
    if (has_counts) memmove(points, points + 1, --count * sizeof *points);
    const size_t second = find_second_surface(points, count);
    if (!second) return count;
    for (size_t i = 0; i < second / 2; i++) {
        const double complex swapped = points[i];
        points[i] = points[second - 1 - i];
        points[second - 1 - i] = swapped;
    }
    if (points[second] == points[second - 1])
        memmove(points + second, points + second + 1, (--count - second) * sizeof *points);
    notes_add(request->book, EMARCH_NOTICE, request->place,
              "read as a wing section in Lednicer's layout%s; its points are numbered from the tail, along "
              "the first surface",
              has_counts ? ", whose first row counts each surface's points" : "");
    return count;
}
