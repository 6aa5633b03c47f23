/* The files of cases/, built into the program. */
#ifndef EMARCH_COMMANDS_EXAMPLES_H
#define EMARCH_COMMANDS_EXAMPLES_H

#include "store/files.h"

typedef struct {
    const char *example, *name;
    const unsigned char *bytes; /* a zero follows them */
    size_t size;
} example_file;

/* Each example's case.ini, then its other files. A zeroed entry ends the list.
 * embed_examples.cmake writes it. */
extern const example_file example_files[];

/* With commas between them. */
emarch_path example_names(void);

/* The example's files run from *first to *end. */
emarch_status find_example(const char *name, const example_file **first, const example_file **end,
                           emarch_error *error);

#endif
