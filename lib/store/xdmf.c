#include "store/xdmf.h"

#include "store/folder.h"

#include <inttypes.h>

typedef struct {
    const char *name, *kind, *extra_dimension, *number;
} attribute;

#define REAL "NumberType=\"Float\" Precision=\"8\""

static const attribute scalar_attributes[] = {
    {"u", "Scalar", "", REAL}, {"inside", "Scalar", "", "NumberType=\"UChar\" Precision=\"1\""}, {0}};
static const attribute flow_attributes[] = {{"velocity", "Vector", " 3", REAL},
                                            {"pressure", "Scalar", "", REAL},
                                            {"vorticity", "Scalar", "", REAL},
                                            {"inside", "Scalar", "", "NumberType=\"UChar\" Precision=\"1\""},
                                            {0}};

/* Readers put a 2DCoRectMesh in the y-z plane, so the mesh is 3D and one point thick. Its sizes, origin
 * and spacing are in the order z, y, x. */
static void put_frame(FILE *stream, const emarch_grid *grid, const attribute *attributes, int64_t step,
                      double time)
{
    const emarch_digits spacing = emarch_digits_of(grid->spacing);
    fprintf(stream,
            "<Grid Name=\"step-%06" PRId64 "\" GridType=\"Uniform\">\n"
            " <Time Value=\"%s\"/>\n"
            " <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"1 %zu %zu\"/>\n"
            " <Geometry GeometryType=\"ORIGIN_DXDYDZ\">\n"
            "  <DataItem Dimensions=\"3\" Format=\"XML\" " REAL ">0 %s %s</DataItem>\n"
            "  <DataItem Dimensions=\"3\" Format=\"XML\" " REAL ">%s %s %s</DataItem>\n"
            " </Geometry>\n",
            step, emarch_digits_of(time).text, grid->ny, grid->nx, emarch_digits_of(grid->origin[1]).text,
            emarch_digits_of(grid->origin[0]).text, spacing.text, spacing.text, spacing.text);
    const emarch_path from_root = emarch_folder_numbered("", EMARCH_SNAPSHOTS, step);
    for (const attribute *a = attributes; a->name; a++)
        fprintf(stream,
                " <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">\n"
                "  <DataItem Dimensions=\"1 %zu %zu%s\" Format=\"HDF\" %s>%s:/%s</DataItem>\n"
                " </Attribute>\n",
                a->name, a->kind, grid->ny, grid->nx, a->extra_dimension, a->number, from_root.text + 1,
                a->name);
    fputs("</Grid>\n", stream);
}

emarch_status emarch_xdmf_write(const char *folder, const emarch_grid *grid, bool is_flow,
                                emarch_frames frames, emarch_error *error)
{
    const emarch_path path = emarch_folder_file(folder, EMARCH_FIELDS_XDMF);
    FILE *stream;
    EMARCH_TRY(emarch_draft_open(path.text, &stream, error));
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
          "<Grid Name=\"fields\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
          stream);
    for (size_t i = 0; i < frames.count; i++)
        put_frame(stream, grid, is_flow ? flow_attributes : scalar_attributes, frames.steps[i],
                  frames.times[i]);
    fputs("</Grid>\n</Domain>\n</Xdmf>\n", stream);
    return emarch_draft_close(path.text, stream, false, error);
}
