/* Where a curve's panels end. */
#ifndef KSPLIT_LAYOUT_H
#define KSPLIT_LAYOUT_H

#include "sampler.h"

enum { MAX_PANELS = 65536 };

/* The caller frees *breaks, which is [*panels + 1]. */
ksplit_status ksplit_layout(const sampler *source, const ksplit_curve_options *options, double **breaks,
                            size_t *panels);

#endif
