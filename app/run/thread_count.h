/* Uses fewer threads while that is faster: on a small grid, or on a busy machine, where threads would wait
 * for each other most of the time. Results do not depend on their number. */
#ifndef EMARCH_RUN_THREAD_COUNT_H
#define EMARCH_RUN_THREAD_COUNT_H

#include <stdbool.h>

typedef struct {
    int most, chosen, tried; /* tried: 0 between trials */
    bool tries_fewer;
    double chosen_seconds, next_trial; /* a step's time with the chosen number */
    double seconds, steps;             /* of the steps since the last decision */
} thread_count_tuner;

thread_count_tuner thread_count_start(int most);

/* Takes a step's time, and returns the number of threads for the next. */
int thread_count_next(thread_count_tuner *tuner, double step_seconds, double now);

#endif
