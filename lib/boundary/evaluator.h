/* One quantity of the layer potential at fixed targets: the far field, plus stored near weights. */
#ifndef EMARCH_BOUNDARY_EVALUATOR_H
#define EMARCH_BOUNDARY_EVALUATOR_H

#include "boundary/far_field.h"

typedef struct emarch_evaluator emarch_evaluator;

/* The targets must be among those that the far field was built for. If they are NULL, they are the
 * wanted points of its frame. */
emarch_status emarch_evaluator_create(const emarch_far_field *far, emarch_quantity quantity, size_t count,
                                      const ksplit_target *targets, emarch_evaluator **evaluator,
                                      emarch_error *error);
void emarch_evaluator_destroy(emarch_evaluator *evaluator);

/* values[row * stride + k] += the quantity at target k, or at the frame's point k; points of the frame
 * that are not wanted get finite numbers with no meaning. The far field must hold this density. */
void emarch_evaluator_add(const emarch_evaluator *evaluator, const double *density, size_t stride,
                          double *values);

#endif
