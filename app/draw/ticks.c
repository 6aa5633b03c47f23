#include "draw/ticks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double slack = 1e-4; /* of a step: a tick this far outside the range still shows */

draw_range draw_range_of(double low, double high, bool log)
{
    if (!(low <= high)) return (draw_range){log ? 1 : 0, log ? 10 : 1, log};
    const double least = log ? 1 / DRAW_LARGEST : -DRAW_LARGEST;
    low = fmin(fmax(low, least), DRAW_LARGEST);
    high = fmin(fmax(high, least), DRAW_LARGEST);
    const double size = fmax(fabs(low), fabs(high));
    if (!log && size < 1e10 / DRAW_LARGEST) return (draw_range){0, 1, false};
    if (high - low > 1e-12 * size) return (draw_range){low, high, log};
    return log ? (draw_range){low / 3, high * 3, true}
               : (draw_range){low - size / 10, high + size / 10, false};
}

double draw_fraction(draw_range range, double value)
{
    if (range.log) return (log(value) - log(range.low)) / (log(range.high) - log(range.low));
    return (value - range.low) / (range.high - range.low);
}

static int decade(double value)
{
    return (int)floor(log10(value) + 1e-9);
}

double draw_round_step(double length)
{
    const double power = pow(10, decade(length)), leading = length / power * (1 - 1e-9);
    return power * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

static void append(char text[DRAW_NUMBER_BYTES], const char *more)
{
    strncat(text, more, DRAW_NUMBER_BYTES - 1 - strlen(text));
}

static void append_power(char text[DRAW_NUMBER_BYTES], int exponent)
{
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char digits[16];
    (void)snprintf(digits, sizeof digits, "%d", exponent);
    append(text, "10");
    for (const char *digit = digits; *digit; digit++)
        append(text, *digit == '-' ? "⁻" : raised[*digit - '0']);
}

void draw_format_number(double value, int digits, char text[DRAW_NUMBER_BYTES])
{
    char plain[32];
    (void)snprintf(plain, sizeof plain, "%.*g", digits, fabs(value));
    char *exponent = strchr(plain, 'e');
    if (exponent) *exponent++ = '\0';
    text[0] = '\0';
    if (value < 0) append(text, "−");
    if (!exponent || strcmp(plain, "1") != 0) {
        append(text, plain);
        if (exponent) append(text, "×");
    }
    if (exponent) append_power(text, (int)strtol(exponent, NULL, 10));
}

void draw_format_time(double time, char text[DRAW_NUMBER_BYTES])
{
    /* A time that is a short decimal, but for rounding, is written in full. Others keep four decimals. */
    char full[32];
    (void)snprintf(full, sizeof full, "%.11e", time);
    const bool is_short = fabs(strtod(full, NULL) - time) <= 1e-15 * fabs(time);
    const double digits = fmax(is_short ? 12 : 7, log10(fabs(time)) + 5);
    draw_format_number(time, (int)fmin(digits, 15), text);
}

/* The text of a new tick, which is empty. */
static char *add_tick(draw_ticks *ticks, double value)
{
    if (ticks->count < DRAW_MAX_TICKS) ticks->count++;
    ticks->tick[ticks->count - 1] = (draw_tick){.value = value};
    return ticks->tick[ticks->count - 1].text;
}

static void choose_linear_ticks(draw_range range, double most, draw_ticks *ticks)
{
    const double span = range.high - range.low;
    double step = draw_round_step(span / most);
    while (floor(range.high / step + slack) <= ceil(range.low / step - slack))
        step = draw_round_step(step / 2.6);

    /* Texts keep to seven digits: first by an offset, and then by a power of ten. */
    *ticks = (draw_ticks){0};
    if (decade(fmax(fabs(range.low), fabs(range.high))) - decade(step) >= 7) {
        const double unit = pow(10, decade(span) + 1);
        ticks->offset = unit * round((range.low + span / 2) / unit);
    }
    const double low = range.low - ticks->offset, high = range.high - ticks->offset;
    const int size = decade(fmax(fabs(low), fabs(high)));
    const bool tiny = size < -3 || decade(step) < -7;
    const bool huge = size > 6 || (size > 4 && decade(step) > 2);
    if (tiny || huge) ticks->exponent = size;

    const int decimals = ticks->exponent > decade(step) ? ticks->exponent - decade(step) : 0;
    for (long k = lround(ceil(low / step - slack)); (double)k <= high / step + slack; k++) {
        const double value = (double)k * step;
        (void)snprintf(add_tick(ticks, ticks->offset + value), DRAW_NUMBER_BYTES, "%s%.*f", k < 0 ? "−" : "",
                       k == 0 ? 0 : decimals, fabs(value) / pow(10, ticks->exponent));
    }
}

/* Returns how many ticks have a text. */
static int choose_log_ticks(draw_range range, double most, draw_ticks *ticks)
{
    const double decades = log10(range.high) - log10(range.low);
    const int stride = decades <= most ? 1 : (int)draw_round_step(decades / most);
    const bool name_halves = decades < 2.2 && 3 * decades <= most + 1;
    const bool plain = name_halves && range.low > 5e-4 && range.high < 1e5;
    int named = 0;
    *ticks = (draw_ticks){0};
    for (int exponent = decade(range.low); exponent <= decade(range.high); exponent++) {
        for (int digit = 1; digit <= (decades <= 9 ? 9 : 1); digit++) {
            const double value = digit * pow(10, exponent);
            const bool major =
                digit == 1 ? exponent % stride == 0 : name_halves && (digit == 2 || digit == 5);
            if (value < range.low * (1 - 1e-14) || value > range.high * (1 + 1e-14)) continue;
            if (!major && decades > 50) continue;
            char *text = add_tick(ticks, value);
            if (!major) continue;
            named++;
            if (plain) {
                draw_format_number(value, 6, text);
            } else {
                if (digit > 1) append(text, digit == 2 ? "2×" : "5×");
                append_power(text, exponent);
            }
        }
    }
    return named;
}

void draw_choose_ticks(draw_range range, double most, draw_ticks *ticks)
{
    if (!range.log || choose_log_ticks(range, most, ticks) < 2) choose_linear_ticks(range, most, ticks);
}
