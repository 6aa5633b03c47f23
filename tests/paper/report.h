/* A table of curves over one variable, saved as CSV and as a plot. */
#ifndef TESTS_PAPER_REPORT_H
#define TESTS_PAPER_REPORT_H

#include "draw/draw.h"

enum { MAX_CURVES = 8, MAX_ROWS = 32 };

typedef struct {
    char name[40]; /* it holds no comma or quote */
    size_t colour;
    bool dashed;
    double y[MAX_ROWS]; /* NaN where it was not measured */
} report_curve;

typedef struct {
    const char *file, *title; /* the file's name has no extension */
    emarch_axis x_axis, y_axis;
    size_t rows, curve_count;
    const double *x;
    report_curve curves[MAX_CURVES];
} report;

/* Returns the new curve's values, for the caller to fill. */
double *report_add(report *r, size_t colour, bool dashed, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void report_save(const report *r, const char *folder);

#endif
