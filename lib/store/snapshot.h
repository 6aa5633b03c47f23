/* The fields at one step, as an HDF5 file. docs/outputs.md gives the layout. */
#ifndef EMARCH_STORE_SNAPSHOT_H
#define EMARCH_STORE_SNAPSHOT_H

#include "store/geometry.h"

typedef struct {
    int64_t step;
    double time;
    emarch_geometry geometry;
    emarch_fields fields; /* u[0] alone, or all four for a flow */
} emarch_snapshot;

emarch_status emarch_snapshot_write(const char *path, const emarch_snapshot *snapshot, emarch_error *error);
/* The arrays join `blocks`, on failure too. */
emarch_status emarch_snapshot_read(const char *path, emarch_snapshot *snapshot, emarch_blocks *blocks,
                                   emarch_error *error);

#endif
