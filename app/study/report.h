/* A study's table, plot and summary. */
#ifndef EMARCH_STUDY_REPORT_H
#define EMARCH_STUDY_REPORT_H

#include "study/level_results.h"

emarch_status report_results(const study *st, const level_results *results, double seconds,
                             emarch_error *error);
/* Writes the summary of a study that stopped or failed. */
void report_unfinished(const study *st, emarch_status status, const emarch_error *cause);

#endif
