/* Requests to stop early: signals, and a limit on wall time. */
#ifndef EMARCH_CLI_SIGNALS_H
#define EMARCH_CLI_SIGNALS_H

#include <stdbool.h>

void signals_catch(void);
void signals_release(void); /* for a command that has nothing to save */
void stop_set_deadline(double seconds_from_now);
bool signals_were_caught(void);
/* The name of what asks for a stop, such as "SIGTERM"; or NULL. */
const char *stop_reason(void);

#endif
