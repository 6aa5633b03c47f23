/* From a user's input to a checked layout. Nothing is written. */
#ifndef EMARCH_APP_SETUP_H
#define EMARCH_APP_SETUP_H

#include "case/case.h"
#include "options.h"
#include "store/checkpoint.h"
#include "store/files.h"

/* Start from a zeroed one, fill the source, parse it, then lay it out. */
typedef struct {
    emarch_source source;
    emarch_case *parsed;
    emarch_layout *layout;
    const emarch_plan *plan;
    emarch_geometry geometry;
    emarch_stored_panels panels;
    bool can_stop; /* whether the solver may answer a request to stop */
} setup;

/* Both fill the source: from the command's CASE and settings, or from a checkpoint. */
emarch_status setup_load(setup *s, const options *given, emarch_error *error);
emarch_status setup_restore(setup *s, const emarch_stored_case *input, emarch_error *error);
emarch_status setup_add_settings(setup *s, const options *given, emarch_error *error);

/* Prints what the parser has to say, from the severity `least` up. */
emarch_status setup_parse(setup *s, emarch_severity least, emarch_error *error);
/* The solver's notices and warnings are printed if `is_heard`. The setup must not move after this. */
emarch_status setup_lay_out(setup *s, bool is_heard, emarch_error *error);
void setup_free(setup *s);

/* The directory of results: --output, or its default. */
emarch_status setup_folder(const setup *s, const options *given, emarch_path *folder, emarch_error *error);

/* The names of the values that a probe, or a wall, gives. There are reading_width of them. */
size_t reading_width(const setup *s);
const char *const *probe_quantities(const setup *s);
const char *const *wall_quantities(const setup *s);

#endif
