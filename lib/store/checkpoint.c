/* The checksum follows the order of the calls, so each put_ function and its get_ must keep in step. */
#include "store/checkpoint.h"

#include "store/files.h"
#include "store/hdf.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

int64_t emarch_stored_case_id(const emarch_stored_case *input)
{
    uLong crc = 0;
    for (size_t i = 0; i < input->file_count; i++)
        crc = crc32_z(crc, (const Bytef *)input->files[i].bytes, input->files[i].size);
    for (size_t i = 0; i < input->setting_count; i++)
        crc = crc32_z(crc, (const Bytef *)input->settings[i], strlen(input->settings[i]) + 1);
    return (int64_t)crc;
}

static void put_integer(emarch_hdf *hdf, const char *name, int64_t value)
{
    emarch_hdf_put_attribute(hdf, name, EMARCH_HDF_INTEGER, 1, &value);
}

static int64_t get_integer(emarch_hdf *hdf, const char *name)
{
    int64_t value = 0;
    emarch_hdf_get_attribute(hdf, name, EMARCH_HDF_INTEGER, 1, &value);
    return value;
}

static void put_real(emarch_hdf *hdf, const char *name, double value)
{
    emarch_hdf_put_attribute(hdf, name, EMARCH_HDF_REAL, 1, &value);
}

static double get_real(emarch_hdf *hdf, const char *name)
{
    double value = 0;
    emarch_hdf_get_attribute(hdf, name, EMARCH_HDF_REAL, 1, &value);
    return value;
}

static const char *get_text(emarch_hdf *hdf, const char *name)
{
    size_t count;
    const char *const *texts = emarch_hdf_get_texts(hdf, name, &count);
    return emarch_hdf_require(hdf, count == 1) ? texts[0] : NULL;
}

static void put_case(emarch_hdf *hdf, const emarch_stored_case *input)
{
    emarch_hdf_put_group(hdf, "case");
    emarch_hdf_put_texts(hdf, "case/name", 1, &input->name);
    emarch_hdf_put_texts(hdf, "case/settings", input->setting_count, input->settings);
    put_integer(hdf, "file_count", (int64_t)input->file_count);
    for (size_t i = 0; i < input->file_count; i++) {
        const emarch_stored_file *file = &input->files[i];
        emarch_hdf_put_group(hdf, emarch_path_of("case/file-%zu", i).text);
        emarch_hdf_put_texts(hdf, emarch_path_of("case/file-%zu/name", i).text, 1, &file->name);
        emarch_hdf_put(hdf, emarch_path_of("case/file-%zu/bytes", i).text, EMARCH_HDF_BYTE,
                       (emarch_hdf_shape){1, {file->size}}, file->bytes);
    }
}

static void get_case(emarch_hdf *hdf, emarch_stored_case *input)
{
    input->name = get_text(hdf, "case/name");
    input->settings = emarch_hdf_get_texts(hdf, "case/settings", &input->setting_count);
    input->file_count = (size_t)get_integer(hdf, "file_count");
    emarch_stored_file *files = emarch_hdf_allocate(hdf, input->file_count, sizeof *files);
    for (size_t i = 0; files && !hdf->failed && i < input->file_count; i++) {
        emarch_hdf_shape shape = {.rank = 1};
        files[i].name = get_text(hdf, emarch_path_of("case/file-%zu/name", i).text);
        files[i].bytes =
            emarch_hdf_get(hdf, emarch_path_of("case/file-%zu/bytes", i).text, EMARCH_HDF_BYTE, &shape);
        files[i].size = shape.size[0];
    }
    input->files = files;
}

static void put_panels(emarch_hdf *hdf, const emarch_stored_panels *panels)
{
    put_integer(hdf, "panel_order", panels->order);
    emarch_hdf_put(hdf, "walls/panel_ends", EMARCH_HDF_REAL, (emarch_hdf_shape){1, {panels->count}},
                   panels->ends);
}

static void get_panels(emarch_hdf *hdf, emarch_stored_panels *panels)
{
    emarch_hdf_shape shape = {.rank = 1};
    panels->order = get_integer(hdf, "panel_order");
    panels->ends = emarch_hdf_get(hdf, "walls/panel_ends", EMARCH_HDF_REAL, &shape);
    panels->count = shape.size[0];
}

static void put_frames(emarch_hdf *hdf, const emarch_frames *frames)
{
    const emarch_hdf_shape shape = {1, {frames->count}};
    emarch_hdf_put_group(hdf, "snapshots");
    emarch_hdf_put(hdf, "snapshots/steps", EMARCH_HDF_INTEGER, shape, frames->steps);
    emarch_hdf_put(hdf, "snapshots/times", EMARCH_HDF_REAL, shape, frames->times);
}

static void get_frames(emarch_hdf *hdf, emarch_frames *frames)
{
    emarch_hdf_shape shape = {.rank = 1};
    frames->steps = emarch_hdf_get(hdf, "snapshots/steps", EMARCH_HDF_INTEGER, &shape);
    frames->count = shape.size[0];
    frames->times = emarch_hdf_get(hdf, "snapshots/times", EMARCH_HDF_REAL, &shape);
}

static void put_state(emarch_hdf *hdf, const emarch_state *state)
{
    put_integer(hdf, "step", state->step);
    put_integer(hdf, "order", state->clock.order);
    put_real(hdf, "dt", state->clock.dt);
    put_real(hdf, "origin_time", state->clock.origin_time);
    put_integer(hdf, "origin_step", state->clock.origin_step);
    put_integer(hdf, "last_step", state->clock.last_step);
    put_integer(hdf, "first_step", state->first_step);
    put_real(hdf, "past_error", state->past_error);
    emarch_hdf_put(hdf, "levels", EMARCH_HDF_REAL,
                   (emarch_hdf_shape){2, {state->level_count, state->level_size}}, state->levels);
    emarch_hdf_put(hdf, "wall_values", EMARCH_HDF_REAL, (emarch_hdf_shape){1, {state->wall_size}},
                   state->wall_values);
}

static void get_state(emarch_hdf *hdf, emarch_state *state)
{
    state->step = get_integer(hdf, "step");
    state->clock.order = (int)get_integer(hdf, "order");
    state->clock.dt = get_real(hdf, "dt");
    state->clock.origin_time = get_real(hdf, "origin_time");
    state->clock.origin_step = get_integer(hdf, "origin_step");
    state->clock.last_step = get_integer(hdf, "last_step");
    state->first_step = get_integer(hdf, "first_step");
    state->past_error = get_real(hdf, "past_error");
    emarch_hdf_shape levels = {.rank = 2}, walls = {.rank = 1};
    state->levels = emarch_hdf_get(hdf, "levels", EMARCH_HDF_REAL, &levels);
    state->wall_values = emarch_hdf_get(hdf, "wall_values", EMARCH_HDF_REAL, &walls);
    state->level_count = levels.size[0];
    state->level_size = levels.size[1];
    state->wall_size = walls.size[0];
}

emarch_status emarch_checkpoint_write(const char *path, const emarch_checkpoint *checkpoint,
                                      emarch_error *error)
{
    emarch_hdf hdf = emarch_hdf_create(path, true);
    put_integer(&hdf, "format_version", EMARCH_CHECKPOINT_FORMAT);
    emarch_hdf_put_texts(&hdf, "version", 1, &checkpoint->version);
    put_integer(&hdf, "run_id", checkpoint->run_id);
    put_real(&hdf, "time", checkpoint->time);
    put_integer(&hdf, "earlier_row", checkpoint->earlier_row);
    put_case(&hdf, &checkpoint->input);
    emarch_hdf_put_geometry(&hdf, &checkpoint->geometry);
    put_panels(&hdf, &checkpoint->panels);
    put_frames(&hdf, &checkpoint->frames);
    put_state(&hdf, &checkpoint->state);
    put_integer(&hdf, "checksum", hdf.crc);
    return emarch_hdf_publish(&hdf, path, true, error);
}

emarch_status emarch_checkpoint_read(const char *path, emarch_checkpoint *checkpoint, emarch_blocks *blocks,
                                     bool *is_damaged, emarch_error *error)
{
    *checkpoint = (emarch_checkpoint){0};
    *is_damaged = false;
    /* A file that may not be read, or does not fit in memory, is sound, and must not be passed over. */
    if (access(path, R_OK) != 0)
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    emarch_hdf hdf = emarch_hdf_open(path, blocks);
    const int64_t format = get_integer(&hdf, "format_version");
    if (format > EMARCH_CHECKPOINT_FORMAT) {
        emarch_hdf_close(&hdf);
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                           "%s has format version %" PRId64 ", newer than the version %d that this emarch "
                           "reads; resume it with a newer emarch",
                           path, format, EMARCH_CHECKPOINT_FORMAT);
    }
    checkpoint->version = get_text(&hdf, "version");
    checkpoint->run_id = get_integer(&hdf, "run_id");
    checkpoint->time = get_real(&hdf, "time");
    checkpoint->earlier_row = get_integer(&hdf, "earlier_row");
    get_case(&hdf, &checkpoint->input);
    emarch_hdf_get_geometry(&hdf, &checkpoint->geometry);
    get_panels(&hdf, &checkpoint->panels);
    get_frames(&hdf, &checkpoint->frames);
    get_state(&hdf, &checkpoint->state);
    const int64_t computed = hdf.crc, stored = get_integer(&hdf, "checksum");
    const bool is_whole = emarch_hdf_close(&hdf);
    if (is_whole && computed == stored) return EMARCH_OK;
    if (hdf.cause == ENOMEM) return EMARCH_NO_MEMORY(error);
    *is_damaged = true;
    return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s is damaged: %s", path,
                       is_whole ? "its checksum does not match" : "it cannot be read as a checkpoint");
}
