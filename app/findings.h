/* What a finished study shows, gathered from its levels' summaries and last snapshots. */
#ifndef EMARCH_APP_FINDINGS_H
#define EMARCH_APP_FINDINGS_H

#include "study.h"
#include "verdict.h"

typedef struct {
    double dt, spacing, seconds;
    int64_t steps;
} level_facts;

/* It must not move, since the verdicts point into it. */
typedef struct {
    level_facts facts[MOST_LEVELS];
    size_t quantity_count; /* u; and then, for a flow, the pressure */
    verdict verdicts[2];
    level_error errors[2][MOST_LEVELS];
} findings;

emarch_status findings_gather(const study *st, findings *found, emarch_error *error);

#endif
