/* All of a study: plan it, run its levels, and report. With --level, that level alone. */
#ifndef EMARCH_STUDY_RUN_STUDY_H
#define EMARCH_STUDY_RUN_STUDY_H

#include "study/study.h"

/* Start from a zeroed study, and free its base on failure too. */
emarch_status run_study(study *st, const options *given, emarch_error *error);

#endif
