#include "draw/colours.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Even samples of viridis, by Stefan van der Walt, Nathaniel Smith and Eric Firing. */
static const draw_colour viridis[] = {0x440154, 0x482878, 0x3e4989, 0x31688e, 0x26828e,
                                      0x1f9e89, 0x35b779, 0x6ece58, 0xb5de2b, 0xfde725};

/* Cynthia Brewer's RdBu, from blue to red. */
static const draw_colour blue_red[] = {0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7,
                                       0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b, 0x67001f};

/* The first six are from Masataka Okabe and Kei Ito's palette for colour-blind readers. */
static const draw_colour distinct[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00,
                                       0x56b4e9, 0x30343b, 0x6f42a8, 0x8a5a2b, 0x94a61e};

/* A spline through the samples: straight pieces would show as bands. */
static draw_colour interpolate(const draw_colour *samples, size_t count, double level)
{
    const double position = fmin(fmax(level, 0), 1) * (double)(count - 1);
    const size_t k = (size_t)fmin(position, (double)(count - 2));
    double weights[4];
    draw_cubic_weights(position - (double)k, weights);
    draw_colour colour = 0;
    for (int shift = 0; shift <= 16; shift += 8) {
        const double low = samples[k] >> shift & 0xff, high = samples[k + 1] >> shift & 0xff;
        const double before = k > 0 ? samples[k - 1] >> shift & 0xff : 2 * low - high;
        const double after = k + 2 < count ? samples[k + 2] >> shift & 0xff : 2 * high - low;
        const double channel =
            weights[0] * before + weights[1] * low + weights[2] * high + weights[3] * after;
        colour |= (draw_colour)lround(fmin(fmax(channel, 0), 255)) << shift;
    }
    return colour;
}

draw_colour draw_map_colour(bool diverging, double level)
{
    return diverging ? interpolate(blue_red, COUNT(blue_red), level)
                     : interpolate(viridis, COUNT(viridis), level);
}

draw_colour draw_series_colour(size_t place, size_t count)
{
    if (count <= COUNT(distinct)) return distinct[place];
    /* Too many to tell apart: show their order, and stop short of a yellow that is lost on white. */
    return draw_map_colour(false, 0.92 * (double)place / (double)(count - 1));
}
