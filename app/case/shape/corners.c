#include "case/shape/corners.h"

#include "case/shape/jointed.h"
#include "case/shape/outline.h"

static const double degree = M_PI / 180;

bool corners_begin(memory_pool *pool, const double complex *points, size_t count, const shape_frame *frame,
                   marked_outline *outline)
{
    *outline = (marked_outline){.points = pool_take(pool, count, sizeof *points),
                                .rows = pool_take(pool, count, sizeof(size_t)),
                                .is_corner = pool_take(pool, count, sizeof(bool)),
                                .frame = *frame};
    double *noise = pool_take(pool, count, sizeof *noise);
    if (!outline->points || !outline->rows || !outline->is_corner || !noise) return false;
    noise_from_digits(points, count, frame, noise);
    const double least = jointed_least_length(frame);
    for (size_t i = 0; i < count; i++) {
        outline->precision = fmax(outline->precision, noise[i] * frame->size);
        if (i && magnitude(points[i] - outline->points[outline->count - 1]) <= least) continue;
        outline->rows[outline->count] = i;
        outline->points[outline->count++] = points[i];
    }
    while (outline->count > 1 && magnitude(outline->points[outline->count - 1] - points[0]) <= least)
        outline->count--;
    return true;
}

size_t corners_count(const marked_outline *outline)
{
    size_t count = 0;
    for (size_t i = 0; i < outline->count; i++)
        count += outline->is_corner[i];
    return count;
}

double complex corners_chord(const marked_outline *outline, size_t i)
{
    return outline->points[(i + 1) % outline->count] - outline->points[i % outline->count];
}

double corners_turn(const marked_outline *outline, size_t i)
{
    return turning(corners_chord(outline, i + outline->count - 1), corners_chord(outline, i));
}

/* The size of a turn, less what the points' precision could explain. */
static double sure_turn(const marked_outline *outline, size_t i)
{
    const double before = magnitude(corners_chord(outline, i + outline->count - 1)),
                 after = magnitude(corners_chord(outline, i));
    return fabs(corners_turn(outline, i)) - 2 * outline->precision * (1 / before + 1 / after);
}

double corners_bow(const marked_outline *outline, size_t first, size_t chords)
{
    const double complex start = outline->points[first],
                         chord = outline->points[(first + chords) % outline->count] - start;
    if (chord == 0) return INFINITY;
    double largest = 0;
    for (size_t k = 1; k < chords; k++) {
        const double complex offset = outline->points[(first + k) % outline->count] - start;
        largest = fmax(largest,
                       magnitude(offset - chord * fmax(0, fmin(1, dot(offset, chord) / dot(chord, chord)))));
    }
    return largest;
}

size_t corners_chords_to_next(const marked_outline *outline, size_t corner)
{
    size_t chords = 1;
    while (!outline->is_corner[(corner + chords) % outline->count])
        chords++;
    return chords;
}

bool corners_mark_bends(marked_outline *outline)
{
    size_t sharp = 0;
    for (size_t i = 0; i < outline->count; i++) {
        outline->is_corner[i] = sure_turn(outline, i) > 0;
        sharp += outline->is_corner[i] && fabs(corners_turn(outline, i)) > 20 * degree;
    }
    const size_t bends = corners_count(outline);
    if (sharp < 3 || 2 * sharp < bends) return false;
    for (size_t i = 0; i < outline->count && 2 * bends < outline->count; i++)
        if (outline->is_corner[i] &&
            corners_bow(outline, i, corners_chords_to_next(outline, i)) > 4 * outline->precision)
            return false;
    return true;
}

/* A tight bend with few points, such as a wing's nose, has short chords and neighbours that turn with it. */
static bool is_in_tight_bend(const marked_outline *outline, size_t i)
{
    const double turn = corners_turn(outline, i);
    for (size_t side = 0; side < 2; side++) {
        const double beside = copysign(1, turn) * corners_turn(outline, i + outline->count - 1 + 2 * side);
        const double chord = magnitude(corners_chord(outline, i + outline->count - 1 + side));
        if (beside < fmax(8 * degree, 0.1 * fabs(turn)) || chord > 0.06 * outline->frame.size) return false;
    }
    return true;
}

/* Whether each of `width` turns from point i on stands out from the two turns beside them. */
static bool stands_out(const marked_outline *outline, size_t i, size_t width)
{
    const double beside =
        fmax(fabs(corners_turn(outline, i + outline->count - 1)), fabs(corners_turn(outline, i + width)));
    return fmin(sure_turn(outline, i), sure_turn(outline, i + width - 1)) > 10 * degree + 3 * beside;
}

void corners_mark_by_turns(marked_outline *outline)
{
    for (size_t i = 0; i < outline->count; i++)
        outline->is_corner[i] = !is_in_tight_bend(outline, i) &&
                                (sure_turn(outline, i) > 35 * degree || stands_out(outline, i, 1) ||
                                 stands_out(outline, i, 2) || stands_out(outline, i + outline->count - 1, 2));
}

/* The steps from point i to the first that lies `arm` away; `way` is 1 or count - 1. At most a third of the
 * outline. The search starts from a guess, which is the answer for the point before. */
static size_t arm_steps(const marked_outline *outline, size_t i, size_t way, double arm, size_t guess)
{
    const size_t count = outline->count;
    const double complex *z = outline->points;
    size_t steps = guess;
    while (steps > 1 && magnitude(z[(i + way * (steps - 1)) % count] - z[i]) >= arm)
        steps--;
    while (3 * steps < count && magnitude(z[(i + way * steps) % count] - z[i]) < arm)
        steps++;
    return steps;
}

/* steps holds those back and ahead. */
static double turn_between_arms(const marked_outline *outline, size_t i, double arm, size_t steps[2])
{
    const size_t count = outline->count;
    const double complex *z = outline->points;
    steps[0] = arm_steps(outline, i, count - 1, arm, steps[0]);
    steps[1] = arm_steps(outline, i, 1, arm, steps[1]);
    return fabs(turning(z[i] - z[(i + count - steps[0]) % count], z[(i + steps[1]) % count] - z[i]));
}

/* With arms twice as long, an arc turns twice as much, and a corner no more. */
bool corners_mark_by_arms(memory_pool *pool, marked_outline *outline, double arm, double least_angle)
{
    const size_t count = outline->count;
    double *turns = pool_take(pool, count, sizeof *turns);
    if (!turns) return false;
    size_t near[2] = {1, 1}, far[2] = {1, 1};
    for (size_t i = 0; i < count; i++)
        turns[i] = turn_between_arms(outline, i, arm, near);
    for (size_t i = 0; i < count; i++) {
        const double wider = turn_between_arms(outline, i, 2 * arm, far);
        bool is_corner = turn_between_arms(outline, i, arm, near) > fmax(least_angle, 0.8 * wider) &&
                         far[0] > near[0] && far[1] > near[1];
        for (size_t k = 1; is_corner && (k < near[0] || k < near[1]); k++)
            is_corner = (k >= near[0] || turns[(i + count - k) % count] < turns[i]) &&
                        (k >= near[1] || turns[(i + k) % count] <= turns[i]);
        outline->is_corner[i] = is_corner;
    }
    return true;
}

/* The least-squares line through the points of one arm, without the corner's own: its mean and direction. */
static bool fit_arm(const marked_outline *outline, size_t corner, size_t way, double arm,
                    double complex line[2])
{
    double complex sum = 0, squares = 0;
    double count = 0;
    for (size_t i = (corner + way) % outline->count; !outline->is_corner[i]; i = (i + way) % outline->count) {
        const double complex z = outline->points[i] - outline->points[corner];
        if (magnitude(z) > arm) break;
        if (magnitude(z) < 1.2 * outline->precision) continue;
        sum += z;
        squares += z * z;
        count++;
    }
    if (count < 4) return false;
    line[0] = sum / count;
    line[1] = unit_at(carg(squares - sum * line[0]) / 2);
    return true;
}

double corners_sharpen(marked_outline *outline, double arm)
{
    double largest = 0;
    for (size_t i = 0; i < outline->count; i++) {
        double complex back[2], ahead[2];
        if (!outline->is_corner[i] || !fit_arm(outline, i, outline->count - 1, arm, back) ||
            !fit_arm(outline, i, 1, arm, ahead))
            continue;
        const double sine = cimag(conj(ahead[1]) * back[1]);
        if (fabs(sine) < 0.2) continue;
        double complex move = back[0] + back[1] * (cimag(conj(ahead[1]) * (ahead[0] - back[0])) / sine);
        move *= outline->precision / fmax(outline->precision, magnitude(move));
        if (outline->points[i] + move == outline->points[(i + 1) % outline->count] ||
            outline->points[i] + move == outline->points[(i + outline->count - 1) % outline->count])
            continue;
        outline->points[i] += move;
        largest = fmax(largest, magnitude(move));
    }
    return largest;
}
