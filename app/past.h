/* Finding a checkpoint that can be trusted, and the case that it holds. */
#ifndef EMARCH_APP_PAST_H
#define EMARCH_APP_PAST_H

#include "setup.h"

/* Start from a zeroed one, and free it on failure too. */
typedef struct {
    emarch_path path;
    emarch_blocks blocks;
    emarch_checkpoint checkpoint;
    setup setup; /* parsed, but not laid out */
} past_run;

emarch_status past_read(past_run *past, const char *path, emarch_error *error);
/* Damaged checkpoints are passed over, with a warning if `is_heard`. */
emarch_status past_read_newest(past_run *past, const char *folder, bool is_heard, emarch_error *error);
void past_free(past_run *past);

#endif
