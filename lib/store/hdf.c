#include "store/hdf.h"

#include "store/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* HDF5 loses an object's header when it finds that damaged. */
const char *__lsan_default_suppressions(void)
{
    return "leak:H5FL_\nleak:H5MM_\nleak:libhdf5";
}
#endif

struct emarch_block {
    struct emarch_block *next;
    max_align_t bytes[];
};

void emarch_blocks_free(emarch_blocks *blocks)
{
    while (blocks->first) {
        struct emarch_block *next = blocks->first->next;
        free(blocks->first);
        blocks->first = next;
    }
}

void *emarch_hdf_allocate(emarch_hdf *hdf, size_t count, size_t size)
{
    if (!emarch_hdf_require(hdf, size == 0 || count < SIZE_MAX / 2 / size)) return NULL;
    struct emarch_block *block = calloc(1, sizeof *block + count * size);
    if (!block) {
        emarch_hdf_require(hdf, false);
        return NULL;
    }
    block->next = hdf->blocks->first;
    hdf->blocks->first = block;
    return block->bytes;
}

bool emarch_hdf_require(emarch_hdf *hdf, bool holds)
{
    if (!holds && !hdf->failed) {
        hdf->failed = true;
        hdf->cause = errno;
    }
    return !hdf->failed;
}

static bool succeeds(emarch_hdf *hdf, int64_t result)
{
    return emarch_hdf_require(hdf, result >= 0);
}

/* On a full disk, a close may be the only call that fails. */
static void release(emarch_hdf *hdf, herr_t (*close_object)(hid_t), hid_t object)
{
    if (succeeds(hdf, object) || object >= 0) succeeds(hdf, close_object(object));
}

static hid_t native(emarch_hdf_type type)
{
    return type == EMARCH_HDF_REAL      ? H5T_NATIVE_DOUBLE
           : type == EMARCH_HDF_INTEGER ? H5T_NATIVE_INT64
                                        : H5T_NATIVE_UINT8;
}

static size_t element_count(emarch_hdf_shape shape)
{
    size_t count = 1;
    for (int k = 0; k < shape.rank; k++)
        count = shape.size[k] && count > SIZE_MAX / shape.size[k] ? SIZE_MAX : count * shape.size[k];
    return count;
}

static void add_to_crc(emarch_hdf *hdf, hid_t type, emarch_hdf_shape shape, const void *values)
{
    if (hdf->failed || !hdf->keeps_crc) return;
    const size_t bytes = element_count(shape) * H5Tget_size(type);
    hdf->crc =
        (uint32_t)crc32_z(hdf->crc, (const Bytef *)shape.size, (size_t)shape.rank * sizeof *shape.size);
    if (bytes) hdf->crc = (uint32_t)crc32_z(hdf->crc, values, bytes);
}

/* The 1.8 format has checksums on all its metadata but the index of chunks, and nothing here is chunked.
 * Files are never changed once written, so they need no locks. */
static hid_t access_list(emarch_hdf *hdf)
{
    H5dont_atexit(); /* the library's own clean-up crashes after a failed close */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
    succeeds(hdf, H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18));
    succeeds(hdf, H5Pset_file_locking(list, false, true));
    errno = 0;
    return list;
}

static hid_t timeless_list(emarch_hdf *hdf, hid_t kind)
{
    const hid_t list = H5Pcreate(kind);
    succeeds(hdf, H5Pset_obj_track_times(list, false));
    return list;
}

emarch_hdf emarch_hdf_create(const char *path, bool keeps_crc)
{
    emarch_hdf hdf = {.keeps_crc = keeps_crc};
    const hid_t access = access_list(&hdf), creation = timeless_list(&hdf, H5P_FILE_CREATE);
    hdf.file = H5Fcreate(emarch_draft_of(path).text, H5F_ACC_TRUNC, creation, access);
    succeeds(&hdf, hdf.file);
    release(&hdf, H5Pclose, creation);
    release(&hdf, H5Pclose, access);
    return hdf;
}

emarch_hdf emarch_hdf_open(const char *path, emarch_blocks *blocks)
{
    emarch_hdf hdf = {.keeps_crc = true, .blocks = blocks};
    const hid_t access = access_list(&hdf);
    hdf.file = H5Fopen(path, H5F_ACC_RDONLY, access);
    succeeds(&hdf, hdf.file);
    release(&hdf, H5Pclose, access);
    return hdf;
}

bool emarch_hdf_close(emarch_hdf *hdf)
{
    release(hdf, H5Fclose, hdf->file);
    return !hdf->failed;
}

emarch_status emarch_hdf_publish(emarch_hdf *hdf, const char *path, bool durable, emarch_error *error)
{
    if (emarch_hdf_close(hdf)) return emarch_publish(path, durable, error);
    unlink(emarch_draft_of(path).text);
    return emarch_cannot_write(path, hdf->cause, error);
}

void emarch_hdf_put_group(emarch_hdf *hdf, const char *name)
{
    if (hdf->failed) return;
    const hid_t creation = timeless_list(hdf, H5P_GROUP_CREATE);
    release(hdf, H5Gclose, H5Gcreate2(hdf->file, name, H5P_DEFAULT, creation, H5P_DEFAULT));
    release(hdf, H5Pclose, creation);
}

void emarch_hdf_put_attribute(emarch_hdf *hdf, const char *name, emarch_hdf_type type, size_t count,
                              const void *values)
{
    if (hdf->failed) return;
    const emarch_hdf_shape shape = {1, {count}};
    const hid_t space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, shape.size, NULL);
    const hid_t attribute = H5Acreate2(hdf->file, name, native(type), space, H5P_DEFAULT, H5P_DEFAULT);
    if (succeeds(hdf, attribute)) succeeds(hdf, H5Awrite(attribute, native(type), values));
    release(hdf, H5Aclose, attribute);
    release(hdf, H5Sclose, space);
    add_to_crc(hdf, native(type), shape, values);
}

void emarch_hdf_get_attribute(emarch_hdf *hdf, const char *name, emarch_hdf_type type, size_t count,
                              void *values)
{
    if (hdf->failed) return;
    const hid_t attribute = H5Aopen(hdf->file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    if (emarch_hdf_require(hdf, H5Sget_simple_extent_npoints(space) == (hssize_t)count))
        succeeds(hdf, H5Aread(attribute, native(type), values));
    release(hdf, H5Sclose, space);
    release(hdf, H5Aclose, attribute);
    add_to_crc(hdf, native(type), (emarch_hdf_shape){1, {count}}, values);
}

static void put_dataset(emarch_hdf *hdf, const char *name, hid_t type, emarch_hdf_shape shape,
                        const void *values)
{
    if (hdf->failed) return;
    const hid_t space = H5Screate_simple(shape.rank, shape.size, NULL);
    const hid_t creation = timeless_list(hdf, H5P_DATASET_CREATE);
    const hid_t dataset = H5Dcreate2(hdf->file, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    if (succeeds(hdf, dataset) && element_count(shape) > 0)
        succeeds(hdf, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    release(hdf, H5Dclose, dataset);
    release(hdf, H5Pclose, creation);
    release(hdf, H5Sclose, space);
    add_to_crc(hdf, type, shape, values);
}

void emarch_hdf_put(emarch_hdf *hdf, const char *name, emarch_hdf_type type, emarch_hdf_shape shape,
                    const void *values)
{
    put_dataset(hdf, name, native(type), shape, values);
}

/* Texts have one fixed width, since HDF5 keeps those of varying length in a heap without a checksum. */
void emarch_hdf_put_texts(emarch_hdf *hdf, const char *name, size_t count, const char *const *texts)
{
    size_t width = 1;
    for (size_t i = 0; i < count; i++)
        if (strlen(texts[i]) >= width) width = strlen(texts[i]) + 1;
    char *padded = calloc(count + 1, width);
    emarch_hdf_require(hdf, padded != NULL);
    for (size_t i = 0; padded && i < count; i++)
        memcpy(padded + i * width, texts[i], strlen(texts[i]) + 1);
    const hid_t type = H5Tcopy(H5T_C_S1);
    succeeds(hdf, H5Tset_size(type, width));
    succeeds(hdf, H5Tset_cset(type, H5T_CSET_UTF8));
    put_dataset(hdf, name, type, (emarch_hdf_shape){1, {count}}, padded);
    release(hdf, H5Tclose, type);
    free(padded);
}

bool emarch_hdf_has(emarch_hdf *hdf, const char *name)
{
    return !hdf->failed && H5Lexists(hdf->file, name, H5P_DEFAULT) > 0;
}

static void *read_dataset(emarch_hdf *hdf, hid_t dataset, hid_t type, emarch_hdf_shape *shape)
{
    const emarch_hdf_shape wanted = *shape;
    const hid_t space = H5Dget_space(dataset);
    if (emarch_hdf_require(hdf, H5Sget_simple_extent_ndims(space) == wanted.rank))
        succeeds(hdf, H5Sget_simple_extent_dims(space, shape->size, NULL));
    release(hdf, H5Sclose, space);
    for (int k = 0; k < wanted.rank; k++)
        emarch_hdf_require(hdf, wanted.size[k] == 0 || wanted.size[k] == shape->size[k]);
    void *values = emarch_hdf_allocate(hdf, element_count(*shape), H5Tget_size(type));
    if (values) succeeds(hdf, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    add_to_crc(hdf, type, *shape, values);
    return values;
}

void *emarch_hdf_get(emarch_hdf *hdf, const char *name, emarch_hdf_type type, emarch_hdf_shape *shape)
{
    const hid_t dataset = hdf->failed ? H5I_INVALID_HID : H5Dopen2(hdf->file, name, H5P_DEFAULT);
    void *values = succeeds(hdf, dataset) ? read_dataset(hdf, dataset, native(type), shape) : NULL;
    release(hdf, H5Dclose, dataset);
    if (hdf->failed) memset(shape->size, 0, sizeof shape->size);
    return hdf->failed ? NULL : values;
}

const char *const *emarch_hdf_get_texts(emarch_hdf *hdf, const char *name, size_t *count)
{
    *count = 0;
    if (hdf->failed) return NULL;
    const hid_t dataset = H5Dopen2(hdf->file, name, H5P_DEFAULT), type = H5Dget_type(dataset);
    const size_t width = H5Tget_size(type);
    emarch_hdf_shape shape = {.rank = 1};
    char *padded = NULL;
    if (emarch_hdf_require(hdf, H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0))
        padded = read_dataset(hdf, dataset, type, &shape);
    release(hdf, H5Tclose, type);
    release(hdf, H5Dclose, dataset);
    const char **texts = emarch_hdf_allocate(hdf, shape.size[0], sizeof *texts);
    if (!padded || !texts) return NULL;
    *count = shape.size[0];
    for (size_t i = 0; i < *count; i++) {
        padded[(i + 1) * width - 1] = '\0';
        texts[i] = padded + i * width;
    }
    return texts;
}

emarch_hdf_shape emarch_hdf_field_shape(const emarch_grid *grid)
{
    return (emarch_hdf_shape){3, {1, grid->ny, grid->nx}};
}

void emarch_hdf_put_geometry(emarch_hdf *hdf, const emarch_geometry *geometry)
{
    const size_t walls = geometry->wall_count, nodes = (size_t)geometry->wall_starts[walls];
    emarch_hdf_put_attribute(hdf, "origin", EMARCH_HDF_REAL, 2, geometry->grid.origin);
    emarch_hdf_put_attribute(hdf, "spacing", EMARCH_HDF_REAL, 1, &geometry->grid.spacing);
    emarch_hdf_put(hdf, "inside", EMARCH_HDF_BYTE, emarch_hdf_field_shape(&geometry->grid),
                   geometry->grid.inside);
    emarch_hdf_put_group(hdf, "walls");
    emarch_hdf_put_texts(hdf, "walls/names", walls, geometry->wall_names);
    emarch_hdf_put(hdf, "walls/starts", EMARCH_HDF_INTEGER, (emarch_hdf_shape){1, {walls + 1}},
                   geometry->wall_starts);
    emarch_hdf_put(hdf, "walls/points", EMARCH_HDF_REAL, (emarch_hdf_shape){2, {nodes, 2}},
                   geometry->wall_points);
}

void emarch_hdf_get_geometry(emarch_hdf *hdf, emarch_geometry *geometry)
{
    emarch_hdf_get_attribute(hdf, "origin", EMARCH_HDF_REAL, 2, geometry->grid.origin);
    emarch_hdf_get_attribute(hdf, "spacing", EMARCH_HDF_REAL, 1, &geometry->grid.spacing);
    emarch_hdf_shape field = {3, {1}};
    geometry->grid.inside = emarch_hdf_get(hdf, "inside", EMARCH_HDF_BYTE, &field);
    geometry->grid.ny = field.size[1];
    geometry->grid.nx = field.size[2];
    geometry->wall_names = emarch_hdf_get_texts(hdf, "walls/names", &geometry->wall_count);
    emarch_hdf_shape starts = {1, {geometry->wall_count + 1}}, points = {2, {0, 2}};
    geometry->wall_starts = emarch_hdf_get(hdf, "walls/starts", EMARCH_HDF_INTEGER, &starts);
    geometry->wall_points = emarch_hdf_get(hdf, "walls/points", EMARCH_HDF_REAL, &points);
    emarch_hdf_require(hdf, geometry->wall_starts &&
                                geometry->wall_starts[geometry->wall_count] == (int64_t)points.size[0]);
}
