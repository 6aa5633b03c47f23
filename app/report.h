/* A study's table, plot and summary. */
#ifndef EMARCH_APP_REPORT_H
#define EMARCH_APP_REPORT_H

#include "findings.h"

emarch_status report_findings(const study *st, const findings *found, double seconds, emarch_error *error);
/* Writes the summary of a study that stopped or failed. */
void report_unfinished(const study *st, emarch_status status, const emarch_error *cause);

#endif
