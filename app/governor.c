#include "governor.h"

#include <math.h>

static const double SAMPLE_SECONDS = 0.004, LEAST_PAUSE = 0.25;
static const double PAUSE_PER_LOSS = 200; /* so trials cost half a percent */

governor governor_start(int most)
{
    return (governor){.most = most, .chosen = most, .tries_fewer = true};
}

static void begin_trial(governor *g)
{
    if (g->chosen == 1 || g->chosen == g->most) g->tries_fewer = g->chosen > 1;
    const int more = 2 * g->chosen < g->most ? 2 * g->chosen : g->most;
    g->tried = g->tries_fewer ? g->chosen / 2 : more;
}

/* After a gain it soon tries again, in case the gain was chance. More threads win a tie. */
static void end_trial(governor *g, double mean, double now)
{
    if (mean < (g->tries_fewer ? 0.85 : 1) * g->chosen_seconds) {
        g->chosen = g->tried;
        g->chosen_seconds = mean;
        g->next_trial = g->chosen == 1 ? now + LEAST_PAUSE : now;
    } else {
        g->next_trial = now + fmax(LEAST_PAUSE, PAUSE_PER_LOSS * (mean - g->chosen_seconds) * g->steps);
        g->tries_fewer = !g->tries_fewer;
    }
    g->tried = 0;
}

int governor_advise(governor *g, double step_seconds, double now)
{
    g->seconds += step_seconds;
    g->steps++;
    if (g->most > 1 && g->seconds >= SAMPLE_SECONDS) {
        const double mean = g->seconds / g->steps;
        if (g->tried) {
            end_trial(g, mean, now);
        } else {
            /* A sudden loss of speed may be another job that has started. */
            const bool has_slowed = g->chosen > 1 && mean > 4 * g->chosen_seconds;
            g->tries_fewer |= has_slowed;
            g->chosen_seconds = mean;
            if (has_slowed || now >= g->next_trial) begin_trial(g);
        }
        g->seconds = g->steps = 0;
    }
    return g->tried ? g->tried : g->chosen;
}
