#include "base/queue.h"

#include <omp.h>

static size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

void emarch_queue_fill(emarch_queue *queue, size_t count, size_t batch_size)
{
    const size_t batches = (count + batch_size - 1) / batch_size;
    const size_t parts = lesser((size_t)omp_get_max_threads(), MOST_QUEUE_PARTS);
    queue->batch_size = batch_size;
    queue->part_count = parts;
    for (size_t k = 0; k < parts; k++) {
        atomic_init(&queue->part[k].next, batches * k / parts * batch_size);
        queue->part[k].end = lesser(batches * (k + 1) / parts * batch_size, count);
    }
}

bool emarch_queue_take(emarch_queue *queue, emarch_batch *batch)
{
    for (; batch->parts_done < queue->part_count; batch->parts_done++) {
        const size_t k = ((size_t)omp_get_thread_num() + batch->parts_done) % queue->part_count;
        batch->first =
            atomic_fetch_add_explicit(&queue->part[k].next, queue->batch_size, memory_order_relaxed);
        batch->end = lesser(batch->first + queue->batch_size, queue->part[k].end);
        if (batch->first < batch->end) return true;
    }
    return false;
}
