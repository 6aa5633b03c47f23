#include "problem/problem.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void emarch_tell(const emarch_problem *problem, bool is_warning, const char *format, ...)
{
    if (!problem->listener.tell) return;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    problem->listener.tell(problem->listener.context, is_warning, text);
}

emarch_status emarch_evaluate(const emarch_data *data, size_t width, const emarch_points *at, double *values,
                              emarch_error *error)
{
    if (!data->evaluate) {
        memset(values, 0, width * at->count * sizeof *values);
        return EMARCH_OK;
    }
    data->evaluate(data->context, at, values);
    for (size_t k = 0; k < width * at->count; k++) {
        if (isfinite(values[k])) continue;
        const size_t i = k % at->count;
        char solution[40] = "";
        if (at->u) (void)snprintf(solution, sizeof solution, ", u = %g", at->u[i]);
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s is %s at x = %g, y = %g, t = %g%s",
                           data->label ? data->label : "a formula",
                           isnan(values[k]) ? "not a number (NaN)" : "infinite", at->x[i], at->y[i], at->t,
                           solution);
    }
    return EMARCH_OK;
}
