#include "report.h"

#include "common.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

double *report_add(report *r, size_t colour, bool dashed, const char *format, ...)
{
    require(r->curve_count < MAX_CURVES && r->rows <= MAX_ROWS, "a report is too large");
    report_curve *curve = &r->curves[r->curve_count++];
    *curve = (report_curve){.colour = colour, .dashed = dashed};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(curve->name, sizeof curve->name, format, arguments);
    va_end(arguments);
    return curve->y;
}

static void save_csv(const report *r, const char *path)
{
    char message[PATH_MAX + 20];
    (void)snprintf(message, sizeof message, "cannot write %s", path);
    FILE *file = fopen(path, "w");
    require(file != NULL, message);
    (void)fputs(r->x_axis.label, file);
    for (size_t c = 0; c < r->curve_count; c++)
        (void)fprintf(file, ",%s", r->curves[c].name);
    for (size_t row = 0; row < r->rows; row++) {
        (void)fprintf(file, "\n%g", r->x[row]);
        for (size_t c = 0; c < r->curve_count; c++)
            (void)fprintf(file, ",%.3g", r->curves[c].y[row]);
    }
    (void)fputc('\n', file);
    const bool written = !ferror(file);
    require(fclose(file) == 0 && written, message);
}

static void save_plot(const report *r, const char *path)
{
    emarch_series series[MAX_CURVES];
    for (size_t c = 0; c < r->curve_count; c++) {
        const report_curve *curve = &r->curves[c];
        series[c] = (emarch_series){.name = curve->name,
                                    .count = r->rows,
                                    .x = r->x,
                                    .y = curve->y,
                                    .line = curve->dashed ? EMARCH_LINE_DASHED : EMARCH_LINE_SOLID,
                                    .markers = !curve->dashed,
                                    .colour = curve->colour};
    }
    const emarch_plot plot = {
        .title = r->title, .x = r->x_axis, .y = r->y_axis, .series_count = r->curve_count, .series = series};
    emarch_png png = {0};
    emarch_error error;
    require(!emarch_draw_plot(&plot, &png, &error) && !emarch_png_write(&png, path, &error), error.text);
    emarch_png_free(&png);
}

void report_save(const report *r, const char *folder)
{
    char path[PATH_MAX];
    require(snprintf(path, sizeof path, "%s/%s.csv", folder, r->file) < PATH_MAX,
            "the folder's name is too long");
    save_csv(r, path);
    (void)snprintf(path, sizeof path, "%s/%s.png", folder, r->file);
    save_plot(r, path);
}
