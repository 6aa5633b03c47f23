#include "cli/signals.h"

#include "cli/timer.h"

#include <math.h>
#include <signal.h>
#include <stddef.h>

static const struct {
    int number;
    const char *name;
} signals[] = {{SIGINT, "SIGINT"}, {SIGTERM, "SIGTERM"}, {SIGUSR1, "SIGUSR1"}, {SIGHUP, "SIGHUP"}};
enum { SIGNAL_COUNT = sizeof signals / sizeof *signals };

static _Atomic int caught;
static double deadline = INFINITY;

static void note_signal(int number)
{
    caught = number;
}

void signals_catch(void)
{
    const struct sigaction note = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        struct sigaction before;
        sigaction(signals[i].number, NULL, &before);
        const bool is_under_nohup = signals[i].number == SIGHUP && before.sa_handler == SIG_IGN;
        if (!is_under_nohup) sigaction(signals[i].number, &note, NULL);
    }
    /* A file-size limit or a closed pipe must fail the write, not end the process. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

void signals_release(void)
{
    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        struct sigaction before;
        sigaction(signals[i].number, NULL, &before);
        if (before.sa_handler == note_signal) signal(signals[i].number, SIG_DFL);
    }
    if (caught) raise(caught);
}

void stop_set_deadline(double seconds_from_now)
{
    deadline = seconds_now() + seconds_from_now;
}

bool signals_were_caught(void)
{
    return caught != 0;
}

const char *stop_reason(void)
{
    for (size_t i = 0; i < SIGNAL_COUNT; i++)
        if (signals[i].number == caught) return signals[i].name;
    return isfinite(deadline) && seconds_now() >= deadline ? "--max-wall" : NULL;
}
