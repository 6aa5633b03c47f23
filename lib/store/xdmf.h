/* fields.xdmf: the index through which ParaView and VisIt read the snapshots. */
#ifndef EMARCH_STORE_XDMF_H
#define EMARCH_STORE_XDMF_H

#include "march/march.h"

/* The snapshots written so far. */
typedef struct {
    size_t count;
    const int64_t *steps;
    const double *times;
} emarch_frames;

emarch_status emarch_xdmf_write(const char *folder, const emarch_grid *grid, bool is_flow,
                                emarch_frames frames, emarch_error *error);

#endif
