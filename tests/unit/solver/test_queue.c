/* The queue that shares loops among threads. */
#include "base/queue.h"
#include "check.h"
#include <omp.h>
#include <stdlib.h>

/* How many items a team does not take exactly once, and how many batches are out of place. */
static size_t mistakes(size_t count, size_t batch_size, int planned_threads, int threads)
{
    atomic_int *taken = calloc(count + 1, sizeof *taken);
    if (!taken) return 1;
    emarch_queue queue;
    omp_set_num_threads(planned_threads);
    emarch_queue_fill(&queue, count, batch_size);
    size_t wrong = 0;
#pragma omp parallel num_threads(threads) reduction(+ : wrong)
    EMARCH_FOR_BATCHES (batch, &queue) {
        const size_t size = batch.end - batch.first;
        wrong += batch.first % batch_size || size > batch_size || (size < batch_size && batch.end != count);
        for (size_t k = batch.first; k < batch.end; k++)
            taken[k < count ? k : count]++;
    }
    for (size_t k = 0; k <= count; k++)
        wrong += taken[k] != (k < count);
    free(taken);
    return wrong;
}

static void test_each_item_is_taken_once(void)
{
    uint64_t seed = 7;
    const int teams[] = {1, 2, 3, 8, MOST_QUEUE_PARTS + 3};
    for (size_t k = 0; k < sizeof teams / sizeof *teams; k++)
        for (size_t trial = 0; trial < 20; trial++) {
            const size_t count = trial < 4 ? trial : (size_t)(3000 * check_random(&seed));
            const size_t batch_size = 1 + (size_t)(40 * check_random(&seed));
            CU_ASSERT_EQUAL(mistakes(count, batch_size, teams[k], teams[k]), 0);
        }
}

static void test_a_smaller_team_takes_all_the_parts(void)
{
    CU_ASSERT_EQUAL(mistakes(1001, 4, 8, 1), 0);
    CU_ASSERT_EQUAL(mistakes(1001, 4, 8, 3), 0);
}

int main(void)
{
    const check_test tests[] = {
        {"each item is taken once", test_each_item_is_taken_once},
        {"a smaller team takes all the parts", test_a_smaller_team_takes_all_the_parts}};
    return CHECK_RUN("queue", tests);
}
