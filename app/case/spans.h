/* The parts of a wall that a side covers, as ranges of s. */
#ifndef EMARCH_CASE_SPANS_H
#define EMARCH_CASE_SPANS_H

#include "case/shape/shape.h"

/* Start it zeroed. Once tidy, its spans rise and do not touch. */
typedef struct {
    size_t count;
    double (*spans)[2];
} span_list;

/* A wall, with the distance within which two places on it count as one. */
typedef struct {
    const wall_shape *shape;
    double tolerance;
} span_wall;

span_wall span_wall_of(const wall_shape *shape);

/* If the pool is exhausted, these leave the list empty. */
void spans_add_edge(memory_pool *pool, span_list *list, const wall_shape *shape, size_t edge);
/* Adds the places at which the formula in x and y is true. If it is NaN somewhere, returns false and that
 * place. */
bool spans_add_where(memory_pool *pool, span_list *list, const span_wall *wall, const emarch_data *formula,
                     double place[2]);
/* Sorts the spans, drops the empty ones, and joins those that touch. */
void spans_tidy(span_list *list);
/* Moves each end that is within the tolerance of an end of the other list onto it. */
void spans_snap(span_list *list, const span_wall *wall, const span_list *other);
/* Finds an s inside both tidy lists. */
bool spans_overlap(const span_list *a, const span_list *b, double *s);

#endif
