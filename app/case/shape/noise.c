/* How precise a list of points is. */
#include "case/shape/outline.h"

#include <float.h>
#include <limits.h>
#include <stdlib.h>

enum { MOST_DIGITS = 15, WINDOWS = 1000, HALF_WINDOW = 4 };

double noise_of_round_off(const shape_frame *frame)
{
    return 8 * DBL_EPSILON * frame->reach / frame->size;
}

/* A short list with few digits was typed, and means what it says. Only a long one is smoothed by much. */
double noise_limit(size_t count)
{
    return fmin(1e-2, 1e-6 * (double)count * (double)count);
}

/* The power of ten just above the number's first digit. */
static int decade(double number)
{
    return (int)floor(log10(fabs(number))) + 1;
}

/* The fewest digits, from `least` up, that give the number. Trailing zeros in the file do not count. */
static int significant_digits(double number, int least)
{
    int digits = least;
    for (; digits < MOST_DIGITS; digits++) {
        const double scaled = fabs(number) * pow(10, digits - decade(number));
        if (fabs(scaled - round(scaled)) <= 4 * DBL_EPSILON * scaled) break;
    }
    return digits;
}

typedef struct {
    int digits, last_place; /* the most significant digits, and the lowest power of ten, of any number */
    bool is_single;         /* all are single-precision numbers */
} number_format;

static double last_unit(const number_format *format, double number)
{
    if (format->is_single && format->digits > FLT_DIG + 3) return FLT_EPSILON * fabs(number);
    const int place = number == 0 ? INT_MIN : decade(number) - format->digits;
    return pow(10, place > format->last_place ? place : format->last_place);
}

/* This serves both ways of rounding: to a fixed number of decimals, and of significant digits. */
void noise_from_digits(const double complex *points, size_t count, const shape_frame *frame, double *noise)
{
    const double *numbers = (const double *)points;
    number_format format = {
        .digits = 1, .last_place = decade(frame->reach) - 1, .is_single = frame->reach < FLT_MAX};
    for (size_t i = 0; i < 2 * count; i++) {
        if (fabs(numbers[i]) < 1e-12 * frame->reach) continue; /* a zero, perhaps with round-off */
        const int known = decade(numbers[i]) - format.last_place;
        const int digits = significant_digits(numbers[i], known < 1               ? 1
                                                          : known < format.digits ? known
                                                                                  : format.digits);
        if (digits > format.digits) format.digits = digits;
        if (digits > known) format.last_place = decade(numbers[i]) - digits;
        format.is_single = format.is_single && (float)numbers[i] == numbers[i];
    }
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        const double rounding =
            hypot(last_unit(&format, creal(points[i])), last_unit(&format, cimag(points[i]))) / 2;
        noise[i] = fmax(noise_of_round_off(frame), fmin(rounding / frame->size, noise_limit(count)));
        worst = fmax(worst, noise[i]);
    }
    for (size_t i = 0; i < count; i++)
        noise[i] = fmax(noise[i], worst / 10);
}

/* The divided difference of y(x) over the window's middle 2 half + 1 points, scaled so that noise of
 * deviation 1 gives a result of deviation 1. */
static double scaled_difference(const double complex *middle, int half)
{
    double sum = 0, squares = 0;
    for (int j = -half; j <= half; j++) {
        double weight = 1;
        for (int k = -half; k <= half; k++)
            if (k != j) weight /= creal(middle[j]) - creal(middle[k]);
        sum += weight * cimag(middle[j]);
        squares += weight * weight;
    }
    return fabs(sum) / sqrt(squares);
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Differences of a smooth curve shrink with their order, and those of noise do not. */
double noise_from_scatter(const double complex *points, size_t count, const shape_frame *frame)
{
    const size_t stride = count / WINDOWS + 1, windows = count / stride;
    double sixth[WINDOWS], eighth[WINDOWS];
    size_t used = 0;
    for (size_t w = 0; w < windows && windows >= 48; w++) {
        double complex window[2 * HALF_WINDOW + 1];
        const double complex first = points[w * stride],
                             span = points[(w + 2 * HALF_WINDOW) % windows * stride] - first;
        bool advances = span != 0;
        for (size_t j = 0; j <= 2 * HALF_WINDOW && advances; j++) {
            window[j] = (points[(w + j) % windows * stride] - first) / span;
            advances = !j || creal(window[j]) > creal(window[j - 1]) + 1e-9;
        }
        if (!advances) continue;
        sixth[used] = scaled_difference(window + HALF_WINDOW, 3) * magnitude(span) / frame->size;
        eighth[used++] = scaled_difference(window + HALF_WINDOW, 4) * magnitude(span) / frame->size;
    }
    if (used < 24) return 0;
    qsort(sixth, used, sizeof *sixth, compare_numbers);
    qsort(eighth, used, sizeof *eighth, compare_numbers);
    /* The median is 0.67 deviations, and the bound is three. */
    return sixth[used / 2] < 1.5 * eighth[used / 2] ? fmin(4.5 * eighth[used / 2], noise_limit(count)) : 0;
}
