/* Finding a checkpoint that can be trusted, and the case that it holds. */
#ifndef EMARCH_RUN_FIND_CHECKPOINT_H
#define EMARCH_RUN_FIND_CHECKPOINT_H

#include "run/setup.h"

/* Start from a zeroed one, and free it on failure too. */
typedef struct {
    emarch_path path;
    emarch_blocks blocks;
    emarch_checkpoint checkpoint;
    setup setup; /* parsed, but not laid out */
} loaded_checkpoint;

emarch_status load_checkpoint(loaded_checkpoint *loaded, const char *path, emarch_error *error);
/* Damaged checkpoints are passed over, with a warning if `prints_messages`. */
emarch_status find_newest_checkpoint(loaded_checkpoint *loaded, const char *folder, bool prints_messages,
                                     emarch_error *error);
void loaded_checkpoint_free(loaded_checkpoint *loaded);

#endif
