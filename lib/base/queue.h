/* Shares a loop among a team. Each thread works through its own part, the same one in every step, and then
 * helps with the others'. Loops that run up the grid so find their rows in the thread's own cache, which
 * OpenMP's dynamic schedule does not allow; and unlike its static one, no thread waits for a slow one. */
#ifndef EMARCH_BASE_QUEUE_H
#define EMARCH_BASE_QUEUE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum { MOST_QUEUE_PARTS = 64 };

typedef struct {
    size_t batch_size, part_count;
    struct {
        _Alignas(128) atomic_size_t next; /* processors fetch cache lines in pairs */
        size_t end;
    } part[MOST_QUEUE_PARTS];
} emarch_queue;

typedef struct {
    size_t first, end;
    size_t parts_done;
} emarch_batch;

/* Call it before the team starts. Batches begin at multiples of their size. */
void emarch_queue_fill(emarch_queue *queue, size_t count, size_t batch_size);

/* Moves a thread's batch, which starts as {0}, on to its next. False if all have been taken. */
bool emarch_queue_take(emarch_queue *queue, emarch_batch *batch);

/* Neither loop ends with a barrier. */
#define EMARCH_FOR_BATCHES(batch, queue) for (emarch_batch batch = {0}; emarch_queue_take(queue, &(batch));)
#define EMARCH_FOR_ITEMS(item, queue) \
    EMARCH_FOR_BATCHES (taken, queue) \
        for (size_t item = taken.first; (item) < taken.end; (item)++)

#endif
