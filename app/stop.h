/* Requests to stop early: signals, and a limit on wall time. */
#ifndef EMARCH_APP_STOP_H
#define EMARCH_APP_STOP_H

#include <stdbool.h>

/* Seconds on a clock that never jumps. */
double seconds_now(void);

void stop_catch_signals(void);
void stop_release_signals(void); /* for a command that has nothing to save */
void stop_set_deadline(double seconds_from_now);
bool stop_is_signalled(void);
/* The name of what asks for a stop, such as "SIGTERM"; or NULL. */
const char *stop_reason(void);

#endif
