/* Reading a point file. */
#ifndef EMARCH_CASE_POINTS_H
#define EMARCH_CASE_POINTS_H

#include "case/input.h"
#include "case/notes.h"

#include <complex.h>

typedef struct {
    double complex *points;
    size_t count;
} point_list;

/* Every line becomes a point, or is empty or a comment, or is named in a note. Returns false after a mistake.
 */
bool points_read(memory_pool *pool, notebook *book, note_place place, const emarch_input_file *file,
                 point_list *list);

#endif
