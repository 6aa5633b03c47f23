#include "store/table.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    FILE *stream;
    char *text;
    size_t room;
} line_reader;

/* Reads a line and drops its ending. A line that a crash left unfinished, or full of zeros, ends the file. */
static bool next_line(line_reader *reader)
{
    const ssize_t length = getline(&reader->text, &reader->room, reader->stream);
    if (length <= 0 || reader->text[length - 1] != '\n' || strlen(reader->text) != (size_t)length)
        return false;
    reader->text[strcspn(reader->text, "\r\n")] = '\0';
    return true;
}

/* Reads the next row, and returns its step if that lies in (after, through]; else -1. */
static int64_t next_row(line_reader *reader, int64_t after, int64_t through)
{
    if (!next_line(reader)) return -1;
    char *end;
    const int64_t step = strtoll(reader->text, &end, 10);
    return end != reader->text && *end == ',' && step > after && step <= through ? step : -1;
}

static size_t cell_length(const char *cell)
{
    return strcspn(cell, ",");
}

static const char *next_cell(const char *cell)
{
    const char *comma = strchr(cell, ',');
    return comma ? comma + 1 : NULL;
}

/* Prints the cell of `row` that stands under `name` in `header`. */
static void put_cell(FILE *stream, const char *name, const char *header, const char *row)
{
    const size_t length = cell_length(name);
    for (; header && row; header = next_cell(header), row = next_cell(row))
        if (cell_length(header) == length && memcmp(header, name, length) == 0) {
            fwrite(row, 1, cell_length(row), stream);
            return;
        }
    fputs("nan", stream);
}

/* The reader has just read the old header. */
static emarch_status change_columns(emarch_table *table, line_reader *reader, const char *header,
                                    int64_t through, emarch_error *error)
{
    char *old_header = strdup(reader->text);
    if (!old_header) return EMARCH_NO_MEMORY(error);
    FILE *draft;
    emarch_status status = emarch_draft_open(table->path.text, &draft, error);
    if (status == EMARCH_OK) {
        fprintf(draft, "%s\n", header);
        for (int64_t step; (step = next_row(reader, table->last_step, through)) >= 0; table->last_step = step)
            for (const char *name = header; name; name = next_cell(name)) {
                put_cell(draft, name, old_header, reader->text);
                fputc(next_cell(name) ? ',' : '\n', draft);
            }
        status = emarch_draft_close(table->path.text, draft, true, error);
    }
    free(old_header);
    return status;
}

static emarch_status cut_back(emarch_table *table, line_reader *reader, int64_t through, emarch_error *error)
{
    off_t length = ftello(reader->stream);
    for (int64_t step; (step = next_row(reader, table->last_step, through)) >= 0; table->last_step = step)
        length = ftello(reader->stream);
    if (!ferror(reader->stream) && truncate(table->path.text, length) == 0) return EMARCH_OK;
    return emarch_cannot_write(table->path.text, errno, error);
}

emarch_status emarch_table_open(emarch_table *table, const char *path, const char *header,
                                int64_t keep_through, emarch_error *error)
{
    *table = (emarch_table){.path = emarch_path_of("%s", path), .last_step = -1};
    line_reader reader = {.stream = fopen(path, "re")};
    if (!reader.stream && errno != ENOENT) return emarch_cannot_write(path, errno, error);
    const bool has_header = reader.stream && next_line(&reader);
    emarch_status status = EMARCH_OK;
    if (has_header)
        status = strcmp(reader.text, header) == 0
                     ? cut_back(table, &reader, keep_through, error)
                     : change_columns(table, &reader, header, keep_through, error);
    if (reader.stream) fclose(reader.stream);
    free(reader.text);
    EMARCH_TRY(status);
    table->stream = fopen(path, has_header ? "ae" : "we");
    if (!table->stream || (!has_header && fprintf(table->stream, "%s\n", header) < 0))
        return emarch_cannot_write(path, errno, error);
    return EMARCH_OK;
}

emarch_row_start emarch_row_start_of(int64_t step, double time)
{
    emarch_row_start start = {.step = step};
    snprintf(start.text, sizeof start.text, "%" PRId64 ",%s", step, emarch_digits_of(time).text);
    return start;
}

emarch_status emarch_table_add(emarch_table *table, emarch_row_start start, size_t count,
                               const double *values, emarch_error *error)
{
    fputs(start.text, table->stream);
    for (size_t i = 0; i < count; i++) {
        fputc(',', table->stream);
        fputs(emarch_all_digits_of(values[i]).text, table->stream);
    }
    fputc('\n', table->stream);
    table->last_step = start.step;
    return ferror(table->stream) ? emarch_cannot_write(table->path.text, errno, error) : EMARCH_OK;
}

emarch_status emarch_table_flush(emarch_table *table, bool durable, emarch_error *error)
{
    if (fflush(table->stream) != 0 || ferror(table->stream) ||
        (durable && fdatasync(fileno(table->stream)) != 0))
        return emarch_cannot_write(table->path.text, errno, error);
    return EMARCH_OK;
}

void emarch_table_close(emarch_table *table)
{
    if (table->stream) fclose(table->stream);
    table->stream = NULL;
}

static void parse_row(const char *row, size_t columns, double *values)
{
    const char *cell = next_cell(row);
    for (size_t k = 0; k < columns; k++) {
        values[k] = cell ? strtod(cell, NULL) : NAN;
        if (cell) cell = next_cell(cell);
    }
}

static void drop_odd_rows(emarch_table_rows *history)
{
    const size_t columns = history->columns;
    history->rows = (history->rows + 1) / 2;
    for (size_t i = 1; i < history->rows; i++)
        memcpy(history->values + i * columns, history->values + 2 * i * columns, columns * sizeof(double));
}

emarch_status emarch_table_read(const char *path, size_t count, size_t most_rows, emarch_table_rows *history,
                                emarch_error *error)
{
    *history =
        (emarch_table_rows){.columns = count + 1, .values = calloc(most_rows, (count + 1) * sizeof(double))};
    if (!history->values) return EMARCH_NO_MEMORY(error);
    line_reader reader = {.stream = fopen(path, "re")};
    if (!reader.stream) return EMARCH_FAIL(error, EMARCH_FAILED, "cannot read %s: %s", path, strerror(errno));
    const bool has_header = next_line(&reader);
    for (size_t row = 0, stride = 1; has_header && next_line(&reader); row++) {
        if (row % stride == 0 && history->rows == most_rows) {
            drop_odd_rows(history);
            stride *= 2;
        }
        if (row % stride == 0)
            parse_row(reader.text, history->columns, history->values + history->rows++ * history->columns);
    }
    fclose(reader.stream);
    free(reader.text);
    return EMARCH_OK;
}
