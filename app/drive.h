/* Takes a march to its end, or to a stop, and records it. */
#ifndef EMARCH_APP_DRIVE_H
#define EMARCH_APP_DRIVE_H

#include "setup.h"

typedef struct {
    const char *folder;
    int64_t stop_after;
    double started; /* when the work began, by seconds_now */
    bool is_level;  /* of a study, which prints results of its own */
} journey;

/* The caller holds the folder's lock. `past` is the checkpoint that the march came from, or NULL.
 * `is_changed` says that no checkpoint in the folder holds this case. */
emarch_status drive(setup *s, emarch_march *march, const journey *trip, const emarch_checkpoint *past,
                    bool is_changed, emarch_error *error);

/* All of a run, from a parsed case, or from the checkpoints in the folder. */
emarch_status start_run(setup *s, const journey *trip, bool overwrite, emarch_error *error);
emarch_status resume_run(const options *given, const journey *trip, emarch_error *error);

#endif
