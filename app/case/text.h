/* Text as people save it, and the small operations on it that both readers need. */
#ifndef EMARCH_CASE_TEXT_H
#define EMARCH_CASE_TEXT_H

#include "case/pool.h"

#include <string.h>

/* Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and takes bytes that are none of these
 * as Windows-1252. The result is UTF-8 whose only line end is '\n', whose only blanks are ' ' and '\t', and
 * which has no other control characters. NULL if the bytes are not text, or the pool is exhausted. */
char *text_decode(memory_pool *pool, const char *bytes, size_t size);
/* The same for a short string such as an argument, as one line. Never NULL. */
const char *text_decode_line(memory_pool *pool, const char *bytes);

/* Reads the character at *text, which is valid UTF-8, and moves past it. */
unsigned text_next_character(const char **text);
bool text_is_letter(unsigned character);
/* The length in bytes of the minus sign, plain or typographic, that opens the text; else 0. */
size_t text_minus_length(const char *text);
/* Reads an unsigned decimal number, and returns its length in bytes; 0 if there is none. */
size_t text_read_number(const char *text, double *value);

/* Cuts off the first line, in place, and moves *text to the next. NULL at the end. */
char *text_next_line(char **text);
char *text_trim(char *text); /* in place */
/* The text, cut short if it is too long for a message. */
const char *text_excerpt(memory_pool *pool, const char *text, size_t length);

static inline bool text_is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool text_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool text_is_one_of(char c, const char *set)
{
    return c && strchr(set, c);
}

/* Finds the likeliest meaning of a misspelt word. Set `word`, zero the rest, and offer each candidate. */
typedef struct {
    const char *word, *best;
    size_t distance;
} spelling;

void spelling_offer(spelling *guess, const char *candidate);
/* "; did you mean 'BEST'?", or `otherwise` if nothing came close. */
const char *spelling_hint(memory_pool *pool, const spelling *guess, const char *otherwise);

#endif
