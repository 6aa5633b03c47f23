/* "Did you mean" for commands, options and examples. */
#ifndef EMARCH_APP_SPELLING_H
#define EMARCH_APP_SPELLING_H

#include <stddef.h>

/* The name that `word` most likely misspells, or NULL if none is close. */
const char *nearest_name(const char *word, size_t count, const char *const *names);

#endif
