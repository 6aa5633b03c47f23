#define _GNU_SOURCE /* tdestroy */
#include "case/pool.h"

#include <search.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

union pool_block {
    union pool_block *previous;
    max_align_t alignment;
};

void *pool_take(memory_pool *pool, size_t count, size_t size)
{
    union pool_block *block = count < SIZE_MAX / 2 / size ? calloc(1, sizeof *block + count * size) : NULL;
    if (!block) {
        pool->exhausted = true;
        return NULL;
    }
    block->previous = pool->last;
    pool->last = block;
    return block + 1;
}

void *pool_grow(memory_pool *pool, void *array, size_t count, size_t size)
{
    const bool is_full = (count & (count - 1)) == 0; /* capacities are powers of two */
    if (!is_full) return array;
    void *larger = pool_take(pool, count ? 2 * count : 1, size);
    if (larger && count) memcpy(larger, array, count * size);
    return larger;
}

void pool_release(memory_pool *pool)
{
    while (pool->last) {
        union pool_block *previous = pool->last->previous;
        free(pool->last);
        pool->last = previous;
    }
}

const char *pool_copy(memory_pool *pool, const char *text, size_t length)
{
    char *copy = pool_take(pool, length + 1, 1);
    return copy ? memcpy(copy, text, length) : "";
}

const char *pool_vformat(memory_pool *pool, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    char *text = length < 0 ? NULL : pool_take(pool, (size_t)length + 1, 1);
    if (!text) return "";
    vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

const char *pool_format(memory_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = pool_vformat(pool, format, arguments);
    va_end(arguments);
    return text;
}

typedef struct {
    const char *name;
    void *item;
    bool has_twin; /* a later name differs from this one only in letter case */
} named_item;

static int compare_exact(const void *a, const void *b)
{
    return strcmp(((const named_item *)a)->name, ((const named_item *)b)->name);
}

static int compare_folded(const void *a, const void *b)
{
    return strcasecmp(((const named_item *)a)->name, ((const named_item *)b)->name);
}

void index_add(name_index *index, memory_pool *pool, const char *name, void *item)
{
    named_item *added = pool_take(pool, 1, sizeof *added);
    if (!added) return;
    *added = (named_item){.name = name, .item = item};
    named_item **first = tsearch(added, &index->folded, compare_folded);
    if (!first || !tsearch(added, &index->exact, compare_exact))
        pool->exhausted = true;
    else if (*first != added)
        (*first)->has_twin = true;
}

void *index_find(const name_index *index, const char *name)
{
    named_item **found = tfind(&(named_item){.name = name}, &index->exact, compare_exact);
    return found ? (*found)->item : NULL;
}

void *index_find_any_case(const name_index *index, const char *name)
{
    void *item = index_find(index, name);
    if (item) return item;
    named_item **found = tfind(&(named_item){.name = name}, &index->folded, compare_folded);
    return found && !(*found)->has_twin ? (*found)->item : NULL;
}

static void leave_to_pool(void *item)
{
    (void)item;
}

void index_release(name_index *index)
{
    tdestroy(index->exact, leave_to_pool);
    tdestroy(index->folded, leave_to_pool);
    *index = (name_index){0};
}
