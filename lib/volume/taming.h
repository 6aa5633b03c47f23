/* A fit amplifies noise by a factor that grows quickly away from the wall. Where that reaches a place at
 * which the extension is not smooth, the march feeds it back. These rules give the penalty on the fit's terms
 * of top degree that keeps BDF4 stable there, at some cost in accuracy. Their constants were measured, by
 * marching noise on random shapes. */
#ifndef EMARCH_VOLUME_TAMING_H
#define EMARCH_VOLUME_TAMING_H

#include "volume/seams.h"

typedef struct {
    /* Where transfer[node] >= 0, the node's datum is du/dn + transfer u. Where it is negative, or if this is
     * NULL, the datum is u. */
    const double *transfer;
    double tolerance; /* of the rounding errors */
    double alpha;     /* of the march that must be stable with it; infinite if there is none */
    bool flow;        /* whether that march is of a flow */
} emarch_extension_options;

/* For the patch on a wall node. `seam` may be NULL. */
double emarch_taming_penalty(const emarch_lattice *lattice, const emarch_segment_tree *outline, size_t node,
                             const emarch_seam *seam, const emarch_extension_options *options);

#endif
