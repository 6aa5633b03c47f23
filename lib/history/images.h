/* What the box's periodic images add to the free-space single layer of one alpha, but for the mean mode.
 * Between walls that keep clear of the box's edge this is smooth, and so of low rank. */
#ifndef EMARCH_HISTORY_IMAGES_H
#define EMARCH_HISTORY_IMAGES_H

#include "base/arrays.h"
#include "history/wall_rows.h"
#include "history/waves.h"

/* A matrix as a sum of products, column times row. Both have an entry for each node and component, in that
 * order. */
typedef struct {
    size_t rank;
    emarch_list columns, rows;
} emarch_low_rank;

/* Appends zeroed vectors of this size, and points to them. False if there is no memory. */
bool emarch_low_rank_append(emarch_low_rank *matrix, size_t size, double **column, double **row);
void emarch_low_rank_free(emarch_low_rank *matrix);

typedef struct {
    emarch_conditions conditions;
    const emarch_periodic_box *box;
    double tolerance;
} emarch_layer_problem;

/* Appends the terms that take a density to the images' share of the walls' rows. */
emarch_status emarch_images_approximate(const emarch_layer_problem *problem, emarch_low_rank *matrix,
                                        emarch_error *error);

#endif
