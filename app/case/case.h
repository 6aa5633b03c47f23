/* From a user's files to a problem: gather a source, then parse it into a case. Nothing here prints. */
#ifndef EMARCH_CASE_CASE_H
#define EMARCH_CASE_CASE_H

#include "base/status.h"
#include "problem/problem.h"

/* ---- The source: all the input of a run, in a form that a checkpoint can store. ---- */

typedef struct {
    char *name;  /* the case file's name in messages; or a point file's path as the case gives it */
    char *bytes; /* [size], as on disk: they may hold zeros */
    size_t size;
} emarch_source_file;

/* Read the fields freely, and change them through the functions below, which copy their arguments. */
typedef struct {
    char *name;   /* of the case: its directory's, or its file's stem if that is not "case" */
    char *folder; /* where parsing looks for point files that are not in `files`; NULL: nowhere */
    size_t file_count, setting_count;
    emarch_source_file *files; /* the case file, then the point files */
    char **settings;           /* each SECTION.KEY=VALUE, in the order given; a later one wins */
} emarch_source;

/* Reads the case file; `path` is that file or its directory. The point files join the source when it is
 * parsed. Free the source whether or not this succeeds. */
emarch_status emarch_source_load(emarch_source *source, const char *path, emarch_error *error);
/* Starts an empty source, to be rebuilt from memory: add the files in their order, then the settings. */
emarch_status emarch_source_start(emarch_source *source, const char *name, emarch_error *error);
emarch_status emarch_source_add_file(emarch_source *source, const char *name, const void *bytes, size_t size,
                                     emarch_error *error);
/* The setting is checked when the source is parsed. */
emarch_status emarch_source_add_setting(emarch_source *source, const char *setting, emarch_error *error);
emarch_status emarch_source_copy(emarch_source *copy, const emarch_source *source, emarch_error *error);
void emarch_source_free(emarch_source *source);

/* ---- The case ---- */

typedef enum { EMARCH_NOTICE, EMARCH_WARNING, EMARCH_MISTAKE } emarch_severity;

/* Hears what parsing has to say, in the order of the file. The text is UTF-8 and opens with its place. It
 * may have several lines, and has no final newline. */
typedef struct {
    void (*tell)(void *context, emarch_severity severity, const char *text);
    void *context;
} emarch_case_listener;

typedef struct {
    double start, end, dt; /* dt divides the interval */
    double asked_dt;       /* as the case gives it */
    int64_t steps;
} emarch_span; /* all 0 for the modified equations */

typedef struct {
    int64_t snapshots;
    int64_t checkpoint_every; /* 0: by wall time */
    int64_t checkpoints_kept, probes_every;
    bool pictures;
} emarch_output;

/* The case owns all that it points to, and does not need its source. Wall and probe names are UTF-8 made
 * of letters, digits, '_', '-', '.' and inner spaces, and do not open with '-' or '.'. So CSV, JSON, XML and
 * file names take them as they are. */
typedef struct {
    emarch_problem problem; /* its clock runs from step 0 at time.start; its listener is left to the caller */
    emarch_span time;
    emarch_output output;
    const char *const *probe_names; /* [problem.probe_count]; a wall's name is in problem.walls */
    bool has_exact, has_exact_pressure;
    emarch_data exact, exact_pressure; /* `evaluate` is NULL for a zero, as always */
} emarch_case;

/* Tells the listener, which may be NULL, of every mistake, warning and notice. After a mistake it returns
 * EMARCH_BAD_INPUT with their number in `error`, and *parsed is NULL. */
emarch_status emarch_case_parse(emarch_source *source, const emarch_case_listener *listener,
                                emarch_case **parsed, emarch_error *error);
void emarch_case_destroy(emarch_case *parsed); /* NULL is allowed */

/* The word for an equation in case files, as in "navier-stokes". */
const char *emarch_equation_name(emarch_equation equation);

/* Cuts the interval into the fewest equal steps that are no longer than dt, but for round-off. It refuses
 * an empty interval, too many steps, and steps that are lost in the round-off of the time. */
emarch_status emarch_span_divide(double start, double end, double dt, emarch_span *span, emarch_error *error);
/* Whether the span's dt differs from the one asked for by more than round-off, which deserves a notice. */
bool emarch_span_is_reduced(const emarch_span *span);

/* What differs between two cases, by meaning and not by spelling. */
typedef struct {
    bool data;   /* initial, source, advection, wall data, diffusivity, alpha, tolerance or subdivision */
    bool start;  /* time.start */
    bool end;    /* time.end */
    bool dt;     /* time.dt as asked for */
    bool scheme; /* time.scheme */
    bool probes; /* their number, names or places */
    bool output; /* [output], or an exact solution that only serves to report errors */
} emarch_changes;

/* Returns EMARCH_BAD_INPUT, naming the change, if the equation, the spacing, a wall's geometry or panels, or
 * its kind of condition (value, or else flux and transfer) differs: a state cannot be carried over those. */
emarch_status emarch_case_compare(const emarch_case *before, const emarch_case *after,
                                  emarch_changes *changes, emarch_error *error);

#endif
