/* Parsing cases from strings, for the tests of the case reader. */
#ifndef TESTS_CASE_SUPPORT_H
#define TESTS_CASE_SUPPORT_H

#include "case/parse.h"
#include "check.h"

#include <complex.h>
#include <math.h>

/* Pieces of a sound heat case. TIME leaves [time] open, and so on. */
#define HEAT "[problem]\nequation = heat\n"
#define TIME "[time]\nend = 1\ndt = 0.1\n"
#define DISC "[boundary rim]\ncircle = 0, 0, 1\nvalue = 0\n"
#define FROM_FILE TIME HEAT "[boundary rim]\nvalue = 0\npoints = rim.csv\n"

typedef struct {
    const char *text;
    size_t size;        /* 0: up to the first zero byte */
    const char *points; /* the file rim.csv, if not NULL */
    size_t points_size;
    const char *settings[4];
} test_input;

/* All that the latest parse told, a note to a line, each after "mistake: ", "warning: " or "notice: ". */
extern char told[1 << 16];

/* NULL for bad input. The case lasts until the next parse, unless it is kept. */
const emarch_case *parse_input(test_input input);
const emarch_case *parse(const char *format, ...) __attribute__((format(printf, 1, 2)));
emarch_case *keep_case(void);

/* These print what was told if they are false. */
bool has_told(const char *words);
bool has_told_mistakes(size_t count);
bool is_accepted(const emarch_case *parsed);
bool is_refused(const emarch_case *parsed, const char *words);

/* The first component at one point, with the normal (0.6, 0.8) and u = 7. */
double data_at(const emarch_data *data, double x, double y, double t);
double complex wall_point(const emarch_wall *wall, double s);
double complex wall_derivative(const emarch_wall *wall, double s);

typedef struct {
    double area, perimeter;
} wall_measure;

/* Of the first wall, by ksplit's nodes, which must resolve it to 1e-12. NaN if the case or the curve was
 * refused. */
wall_measure measure_wall(const emarch_case *parsed);

/* Text that grows. Start it zeroed, and free `bytes`. */
typedef struct {
    char *bytes;
    size_t size, room;
} test_text;

void append(test_text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The text with `new` for each `old`, of which there must be one at least. */
test_text replaced(const char *text, const char *old, const char *new);
/* The text in another encoding, as iconv names it. */
test_text encoded(const char *text, const char *encoding);

#define COUNT(array) (sizeof(array) / sizeof *(array))

#endif
