/* Gathers mistakes, warnings and notices, so that they can be told together in the order of the file. */
#ifndef EMARCH_CASE_NOTES_H
#define EMARCH_CASE_NOTES_H

#include "case/case.h"
#include "case/pool.h"

typedef struct {
    const char *label; /* as in "case.ini:12: source" */
    size_t line;       /* settings count on from the file's last line */
} note_place;

typedef struct {
    memory_pool *pool;
    struct note *notes;
    size_t count, mistakes;
} notebook;

void notes_add(notebook *book, emarch_severity severity, note_place place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Notes a mistake, and has the value false. */
#define REFUSE(book, place, ...) (notes_add(book, EMARCH_MISTAKE, place, __VA_ARGS__), false)

/* Two more lines for a note: the text around `spot`, and a mark under its `length` bytes. */
const char *notes_mark(notebook *book, const char *text, const char *spot, size_t length);

/* Whether there are so many mistakes that reading should stop. */
bool notes_are_full(const notebook *book);
void notes_tell(notebook *book, const emarch_case_listener *listener);

#endif
