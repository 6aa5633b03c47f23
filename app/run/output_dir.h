/* Taking a directory for new results, without losing old ones. */
#ifndef EMARCH_RUN_OUTPUT_DIR_H
#define EMARCH_RUN_OUTPUT_DIR_H

#include "store/folder.h"

/* Removes a run's files, or a study's with its levels, and nothing else. The caller holds the lock. */
emarch_status remove_results(const char *folder, emarch_error *error);

/* Refuses a folder where results would replace a file that emarch did not write. */
emarch_status refuse_foreign_in(const char *folder, emarch_error *error);
/* Refuse a folder that holds results of that kind, and say what to do. */
emarch_status refuse_run_in(const char *folder, emarch_error *error);
emarch_status refuse_summary_in(const char *folder, emarch_error *error);
emarch_status refuse_study_in(const char *folder, emarch_error *error);

#endif
