#include "study/level_processes.h"

#include "cli/console.h"
#include "cli/signals.h"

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
} level_processes;

_Noreturn static void run_child(const level_processes *group, int level, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* a killed study leaves no level running */
    if (getppid() != parent) _exit(EMARCH_STOPPED);
    omp_set_num_threads(group->threads);
    console_set_level(level, group->jobs == 1);
    emarch_error error = {""};
    const emarch_status status = study_run_level(group->study, level, false, &error);
    console_conclude(status, &error);
    _exit((int)status);
}

static void fail(level_processes *group, int level, emarch_status status, const char *cause)
{
    if (group->failure != EMARCH_OK) return;
    group->failure =
        EMARCH_FAIL(group->error, status, "level %d failed%s%s; the finished levels are kept in %s", level,
                    cause[0] ? ": " : "", cause, group->study->folder.text);
}

static void fork_level(level_processes *group, int level)
{
    fflush(stdout);
    const pid_t parent = getpid(), worker = fork();
    if (worker == 0) run_child(group, level, parent);
    if (worker < 0) {
        fail(group, level, EMARCH_FAILED, strerror(errno));
        return;
    }
    group->workers[level] = worker;
    group->running++;
}

static void reap_level(level_processes *group, int level)
{
    int ending = 0;
    const pid_t ended = waitpid(group->workers[level], &ending, WNOHANG);
    if (ended == 0) return;
    group->workers[level] = 0;
    group->running--;
    if (ended < 0 || !WIFEXITED(ending))
        fail(group, level, EMARCH_FAILED, ended < 0 ? strerror(errno) : strsignal(WTERMSIG(ending)));
    else if (WEXITSTATUS(ending) == EMARCH_STOPPED)
        group->has_stopped = true;
    else if (WEXITSTATUS(ending) != EMARCH_OK)
        fail(group, level, WEXITSTATUS(ending) == EMARCH_BAD_INPUT ? EMARCH_BAD_INPUT : EMARCH_FAILED, "");
}

/* Waits until at most `most` workers are left. They share the deadline, but a signal must be passed on. */
static void wait_for(level_processes *group, int most)
{
    while (group->running > most) {
        usleep(10000);
        const bool passes_on = signals_were_caught() && !group->is_told_to_stop;
        group->is_told_to_stop |= passes_on;
        for (int level = 0; level < group->study->level_count; level++) {
            if (!group->workers[level]) continue;
            if (passes_on) kill(group->workers[level], SIGTERM);
            reap_level(group, level);
        }
    }
}

emarch_status level_processes_run(const study *st, const level_state *states, int jobs, int threads,
                                  emarch_error *error)
{
    int left = 0;
    for (int level = 0; level < st->level_count; level++)
        left += states[level] != LEVEL_FINISHED;
    if (left == 0) return EMARCH_OK;
    level_processes group = {.study = st, .jobs = jobs < left ? jobs : left, .error = error};
    group.threads = threads > group.jobs ? threads / group.jobs : 1;
    signal(SIGCHLD, SIG_DFL); /* if it is ignored, exit statuses are lost */

    /* Side by side, the finest level starts first: it takes as long as all the others. */
    for (int i = 0; i < st->level_count; i++) {
        const int level = group.jobs > 1 ? st->level_count - 1 - i : i;
        if (states[level] == LEVEL_FINISHED) continue;
        wait_for(&group, group.jobs - 1);
        group.has_stopped |= stop_reason() != NULL;
        if (group.has_stopped || group.failure != EMARCH_OK) break;
        fork_level(&group, level);
    }
    wait_for(&group, 0);
    if (group.failure != EMARCH_OK || !group.has_stopped) return group.failure;
    return EMARCH_FAIL(error, EMARCH_STOPPED,
                       "the study stopped early; repeat the command, without --overwrite, to go on");
}
