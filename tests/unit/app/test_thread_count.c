#include "check.h"
#include "run/thread_count.h"

/* A step's seconds on a simulated machine. */
typedef double machine(int threads, double now);

static double idle(int threads, double now)
{
    (void)now;
    return 0.008 / threads;
}

static double small_grid(int threads, double now)
{
    (void)now;
    return 1e-3 / threads + 1e-4 * threads;
}

/* Another job holds the other processors from 10 s to 20 s. */
static double shared(int threads, double now)
{
    return threads > 1 && now > 10 && now < 20 ? 0.05 : 1e-3 / threads;
}

static double steps_in(double seconds, int most, machine *step_seconds)
{
    thread_count_tuner g = thread_count_start(most);
    double now = 0, steps = 0;
    int threads = most;
    while (now < seconds) {
        const double taken = step_seconds(threads, now);
        now += taken;
        steps++;
        threads = thread_count_next(&g, taken, now);
        CU_ASSERT_FATAL(threads >= 1 && threads <= most);
    }
    return steps;
}

static void test_an_idle_machine_is_used_in_full(void)
{
    CU_ASSERT(steps_in(10, 6, idle) > 0.98 * 10 / idle(6, 0));
}

static void test_a_small_grid_gets_few_threads(void)
{
    CU_ASSERT(steps_in(30, 64, small_grid) > 0.8 * 30 / small_grid(4, 0));
}

static void test_threads_give_way_to_another_job_and_come_back(void)
{
    CU_ASSERT(steps_in(20, 2, shared) > 0.95 * (10 / 5e-4 + 10 / 1e-3));
    CU_ASSERT(steps_in(60, 2, shared) > 0.9 * (50 / 5e-4 + 10 / 1e-3));
}

int main(void)
{
    const check_test tests[] = {{"an idle machine is used in full", test_an_idle_machine_is_used_in_full},
                                {"a small grid gets few threads", test_a_small_grid_gets_few_threads},
                                {"threads give way to another job, and come back",
                                 test_threads_give_way_to_another_job_and_come_back}};
    return CHECK_RUN("thread_count", tests);
}
