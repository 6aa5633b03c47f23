/* Elapsed time. */
#ifndef EMARCH_CLI_TIMER_H
#define EMARCH_CLI_TIMER_H

/* Seconds on a clock that never jumps. */
double seconds_now(void);

#endif
