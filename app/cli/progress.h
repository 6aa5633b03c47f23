/* A bar with the time left on a terminal; elsewhere an occasional plain line. */
#ifndef EMARCH_CLI_PROGRESS_H
#define EMARCH_CLI_PROGRESS_H

#include <stdint.h>

typedef struct {
    int width; /* of the terminal; 0 for plain lines */
    int64_t last_step, timed_step;
    double started, timed_at, next_at;
} progress;

progress progress_start(int64_t last_step);
void progress_update(progress *bar, int64_t step, double time, double now);

#endif
