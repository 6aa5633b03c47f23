/* Memory that is released all at once, and an index by name that lives in it. */
#ifndef EMARCH_CASE_POOL_H
#define EMARCH_CASE_POOL_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* Start it zeroed. A request that fails returns NULL and sets `exhausted`, so the caller need only give up:
 * the pool's owner reports the failure. */
typedef struct {
    union pool_block *last;
    bool exhausted;
} memory_pool;

void *pool_take(memory_pool *pool, size_t count, size_t size); /* zeroed */
/* Returns the array, moved if need be, with room for one more item. It must have grown from NULL this way. */
void *pool_grow(memory_pool *pool, void *array, size_t count, size_t size);
void pool_release(memory_pool *pool);

/* These return "" on failure, which spares messages a check at each step. */
const char *pool_copy(memory_pool *pool, const char *text, size_t length);
const char *pool_format(memory_pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *pool_vformat(memory_pool *pool, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Start it zeroed. It keeps the names that it is given, and does not copy them. */
typedef struct {
    void *exact, *folded;
} name_index;

void index_add(name_index *index, memory_pool *pool, const char *name, void *item);
void *index_find(const name_index *index, const char *name);
/* Also finds a name that differs only in letter case, if there is just one. */
void *index_find_any_case(const name_index *index, const char *name);
void index_release(name_index *index);

#endif
