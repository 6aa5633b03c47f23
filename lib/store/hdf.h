/* A thin layer over HDF5, private to this library. A failure sticks, and later calls do nothing, so a
 * caller checks once, on closing. Every value that passes, with its shape, can be added to a CRC-32. */
#ifndef EMARCH_STORE_HDF_H
#define EMARCH_STORE_HDF_H

#include "store/geometry.h"

#include <hdf5.h>

typedef struct {
    hid_t file;
    bool failed, keeps_crc;
    int cause; /* errno at the first failure */
    uint32_t crc;
    emarch_blocks *blocks; /* owns what has been read */
} emarch_hdf;

typedef enum { EMARCH_HDF_REAL, EMARCH_HDF_INTEGER, EMARCH_HDF_BYTE } emarch_hdf_type; /* 8, 8 and 1 bytes */

typedef struct {
    int rank;
    hsize_t size[4];
} emarch_hdf_shape;

/* Records a failure unless `holds`, and says whether all is still well. */
bool emarch_hdf_require(emarch_hdf *hdf, bool holds);

/* ---- Writing goes to the path's draft, and the same calls give the same bytes. ---- */

emarch_hdf emarch_hdf_create(const char *path, bool keeps_crc);
emarch_status emarch_hdf_publish(emarch_hdf *hdf, const char *path, bool durable, emarch_error *error);
void emarch_hdf_put_group(emarch_hdf *hdf, const char *name);
/* Attributes belong to the root. One value is stored as a scalar. */
void emarch_hdf_put_attribute(emarch_hdf *hdf, const char *name, emarch_hdf_type type, size_t count,
                              const void *values);
void emarch_hdf_put(emarch_hdf *hdf, const char *name, emarch_hdf_type type, emarch_hdf_shape shape,
                    const void *values);
void emarch_hdf_put_texts(emarch_hdf *hdf, const char *name, size_t count, const char *const *texts);

/* ---- Reading. After a failure, pointers are NULL and sizes are 0. ---- */

emarch_hdf emarch_hdf_open(const char *path, emarch_blocks *blocks);
/* Says whether every call succeeded. */
bool emarch_hdf_close(emarch_hdf *hdf);
/* Zeroed memory that joins the blocks. */
void *emarch_hdf_allocate(emarch_hdf *hdf, size_t count, size_t size);
bool emarch_hdf_has(emarch_hdf *hdf, const char *name);
void emarch_hdf_get_attribute(emarch_hdf *hdf, const char *name, emarch_hdf_type type, size_t count,
                              void *values);
/* The dataset must have the shape's rank, and each of its sizes that is not 0. The others are filled in. */
void *emarch_hdf_get(emarch_hdf *hdf, const char *name, emarch_hdf_type type, emarch_hdf_shape *shape);
const char *const *emarch_hdf_get_texts(emarch_hdf *hdf, const char *name, size_t *count);

/* ---- What snapshots and checkpoints share ---- */

/* The shape (1, ny, nx) of a field, which XDMF readers put in the x-y plane. */
emarch_hdf_shape emarch_hdf_field_shape(const emarch_grid *grid);
void emarch_hdf_put_geometry(emarch_hdf *hdf, const emarch_geometry *geometry);
void emarch_hdf_get_geometry(emarch_hdf *hdf, emarch_geometry *geometry);

#endif
