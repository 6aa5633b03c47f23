/* The paper's flat panel: a Helmholtz layer of unit density, without subdivision. */
#ifndef TESTS_PAPER_FLAT_PANEL_H
#define TESTS_PAPER_FLAT_PANEL_H

#include "common.h"

/* Both are the largest over 100 random targets within the Bernstein radius 3^(16/order), for the kernel
 * without its 1/(2 pi). The single layer's are divided by the panel's length. */
typedef struct {
    double error, estimate;
} flat_result;

flat_result flat_panel_error(ksplit_layer layer, int order, double alpha_h);

#endif
