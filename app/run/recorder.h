/* Writes a run's rows, snapshots and checkpoints as it goes. */
#ifndef EMARCH_RUN_RECORDER_H
#define EMARCH_RUN_RECORDER_H

#include "base/arrays.h"
#include "run/setup.h"
#include "store/table.h"

typedef struct {
    const setup *setup;
    emarch_march *march;
    const char *folder;
    int64_t run_id;
    emarch_table probes, walls;
    int64_t earlier_row; /* the step of the row before the last */
    emarch_frames frames;
    emarch_list frame_steps, frame_times; /* hold the frames' arrays */
    size_t indexed_frames, synced_frames; /* how many are in the XDMF file, and how many on the disk */
} recorder;

/* Makes the folder end at the march's step: what came later goes, and what that step lacks is written.
 * `resumed` is the checkpoint that the march came from, or NULL. Close the recorder on failure too. */
emarch_status recorder_open(recorder *r, const setup *s, emarch_march *march, const char *folder,
                            const emarch_checkpoint *resumed, emarch_error *error);
/* Writes what is due at the current step, and not yet there. */
emarch_status recorder_observe(recorder *r, emarch_error *error);
/* Lets other programs see all that has been recorded. */
emarch_status recorder_flush(recorder *r, emarch_error *error);
/* First puts on the disk all that the checkpoint presumes. */
emarch_status recorder_checkpoint(recorder *r, emarch_error *error);
void recorder_close(recorder *r);

#endif
