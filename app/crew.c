#include "crew.h"

#include "console.h"
#include "stop.h"

#include <errno.h>
#include <omp.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    const study *study;
    int jobs, threads, running;
    pid_t workers[MOST_LEVELS]; /* by level; 0 if none */
    bool is_told_to_stop, has_stopped;
    emarch_status failure; /* the first, which `error` describes */
    emarch_error *error;
} crew;

_Noreturn static void work(const crew *c, int level, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* a killed study leaves no level running */
    if (getppid() != parent) _exit(EMARCH_STOPPED);
    omp_set_num_threads(c->threads);
    console_set_level(level, c->jobs == 1);
    emarch_error error = {""};
    const emarch_status status = study_run_level(c->study, level, false, &error);
    console_conclude(status, &error);
    _exit((int)status);
}

static void fail(crew *c, int level, emarch_status status, const char *cause)
{
    if (c->failure != EMARCH_OK) return;
    c->failure = EMARCH_FAIL(c->error, status, "level %d failed%s%s; the finished levels are kept in %s",
                             level, cause[0] ? ": " : "", cause, c->study->folder.text);
}

static void hire(crew *c, int level)
{
    fflush(stdout);
    const pid_t parent = getpid(), worker = fork();
    if (worker == 0) work(c, level, parent);
    if (worker < 0) {
        fail(c, level, EMARCH_FAILED, strerror(errno));
        return;
    }
    c->workers[level] = worker;
    c->running++;
}

static void collect(crew *c, int level)
{
    int ending = 0;
    const pid_t ended = waitpid(c->workers[level], &ending, WNOHANG);
    if (ended == 0) return;
    c->workers[level] = 0;
    c->running--;
    if (ended < 0 || !WIFEXITED(ending))
        fail(c, level, EMARCH_FAILED, ended < 0 ? strerror(errno) : strsignal(WTERMSIG(ending)));
    else if (WEXITSTATUS(ending) == EMARCH_STOPPED)
        c->has_stopped = true;
    else if (WEXITSTATUS(ending) != EMARCH_OK)
        fail(c, level, WEXITSTATUS(ending) == EMARCH_BAD_INPUT ? EMARCH_BAD_INPUT : EMARCH_FAILED, "");
}

/* Waits until at most `most` workers are left. They share the deadline, but a signal must be passed on. */
static void wait_for(crew *c, int most)
{
    while (c->running > most) {
        usleep(10000);
        const bool passes_on = stop_is_signalled() && !c->is_told_to_stop;
        c->is_told_to_stop |= passes_on;
        for (int level = 0; level < c->study->level_count; level++) {
            if (!c->workers[level]) continue;
            if (passes_on) kill(c->workers[level], SIGTERM);
            collect(c, level);
        }
    }
}

emarch_status crew_run(const study *st, const level_state *states, int jobs, int threads, emarch_error *error)
{
    int left = 0;
    for (int level = 0; level < st->level_count; level++)
        left += states[level] != LEVEL_FINISHED;
    if (left == 0) return EMARCH_OK;
    crew c = {.study = st, .jobs = jobs < left ? jobs : left, .error = error};
    c.threads = threads > c.jobs ? threads / c.jobs : 1;
    signal(SIGCHLD, SIG_DFL); /* if it is ignored, exit statuses are lost */

    /* Side by side, the finest level starts first: it takes as long as all the others. */
    for (int i = 0; i < st->level_count; i++) {
        const int level = c.jobs > 1 ? st->level_count - 1 - i : i;
        if (states[level] == LEVEL_FINISHED) continue;
        wait_for(&c, c.jobs - 1);
        c.has_stopped |= stop_reason() != NULL;
        if (c.has_stopped || c.failure != EMARCH_OK) break;
        hire(&c, level);
    }
    wait_for(&c, 0);
    if (c.failure != EMARCH_OK || !c.has_stopped) return c.failure;
    return EMARCH_FAIL(error, EMARCH_STOPPED,
                       "the study stopped early; repeat the command, without --overwrite, to go on");
}
