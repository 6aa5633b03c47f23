/* The functions that formulas know. */
#ifndef EMARCH_CASE_FORMULA_FUNCTIONS_H
#define EMARCH_CASE_FORMULA_FUNCTIONS_H

#include <stddef.h>

/* One of the three pointers is set, by the number of arguments. */
typedef struct {
    const char *name;
    double (*of_one)(double);
    double (*of_two)(double, double);
    double (*of_many)(const double *, int);
} formula_function;

extern const formula_function formula_functions[];
extern const size_t formula_function_count;

#endif
