#include "run/thread_count.h"

#include <math.h>

static const double SAMPLE_SECONDS = 0.004, LEAST_PAUSE = 0.25;
static const double PAUSE_PER_LOSS = 200; /* so trials cost half a percent */

thread_count_tuner thread_count_start(int most)
{
    return (thread_count_tuner){.most = most, .chosen = most, .tries_fewer = true};
}

static void begin_trial(thread_count_tuner *tuner)
{
    if (tuner->chosen == 1 || tuner->chosen == tuner->most) tuner->tries_fewer = tuner->chosen > 1;
    const int more = 2 * tuner->chosen < tuner->most ? 2 * tuner->chosen : tuner->most;
    tuner->tried = tuner->tries_fewer ? tuner->chosen / 2 : more;
}

/* After a gain it soon tries again, in case the gain was chance. More threads win a tie. */
static void end_trial(thread_count_tuner *tuner, double mean, double now)
{
    if (mean < (tuner->tries_fewer ? 0.85 : 1) * tuner->chosen_seconds) {
        tuner->chosen = tuner->tried;
        tuner->chosen_seconds = mean;
        tuner->next_trial = tuner->chosen == 1 ? now + LEAST_PAUSE : now;
    } else {
        tuner->next_trial =
            now + fmax(LEAST_PAUSE, PAUSE_PER_LOSS * (mean - tuner->chosen_seconds) * tuner->steps);
        tuner->tries_fewer = !tuner->tries_fewer;
    }
    tuner->tried = 0;
}

int thread_count_next(thread_count_tuner *tuner, double step_seconds, double now)
{
    tuner->seconds += step_seconds;
    tuner->steps++;
    if (tuner->most > 1 && tuner->seconds >= SAMPLE_SECONDS) {
        const double mean = tuner->seconds / tuner->steps;
        if (tuner->tried) {
            end_trial(tuner, mean, now);
        } else {
            /* A sudden loss of speed may be another job that has started. */
            const bool has_slowed = tuner->chosen > 1 && mean > 4 * tuner->chosen_seconds;
            tuner->tries_fewer |= has_slowed;
            tuner->chosen_seconds = mean;
            if (has_slowed || now >= tuner->next_trial) begin_trial(tuner);
        }
        tuner->seconds = tuner->steps = 0;
    }
    return tuner->tried ? tuner->tried : tuner->chosen;
}
