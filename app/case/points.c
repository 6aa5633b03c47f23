#include "case/points.h"

#include "case/input_limits.h"
#include "case/row.h"
#include "case/shape/shape.h"
#include "case/text.h"

#include <ctype.h>

enum {
    MAX_TITLE_LINES = 1000,
    SURVEYED_LINES = 200,
    MAX_BAD_ROWS = 5 /* that are named */
};

typedef struct {
    const char *text;
    size_t number;
} file_line;

typedef struct {
    notebook *book;
    note_place place;
    const char *name;
    file_line *lines; /* those that are not empty */
    size_t count;
    size_t first; /* the first row of numbers */
    row_style style;
    point_row typical;
    size_t columns[2];         /* of x and y */
    bool has_point, has_comma; /* as a decimal mark, in the rows so far */
} point_table;

static note_place place_of(const point_table *table, size_t line)
{
    const char *label = pool_format(table->book->pool, "%s: %s:%zu", table->place.label, table->name,
                                    table->lines[line].number);
    return (note_place){label, table->place.line};
}

static const char *shown(const point_table *table, size_t line)
{
    return text_excerpt(table->book->pool, table->lines[line].text, strlen(table->lines[line].text));
}

/* What to say after showing a line that is no row. */
static const char *hint(const point_table *table, size_t line)
{
    const char *text = table->lines[line].text;
    if (text[strspn(text, "0123456789eE+-.,;'\"() \t")]) return "; mend it, or open a remark with '# '";
    return "; write each as in -1234.5, with no thousands separators";
}

static bool gather_lines(memory_pool *pool, char *text, point_table *table)
{
    size_t number = 0;
    for (char *line = text_next_line(&text); line; line = text_next_line(&text)) {
        number++;
        if (row_is_empty(line)) continue;
        if (table->count == MAX_POINTS + MAX_TITLE_LINES)
            return REFUSE(table->book, table->place, "%s has more rows than the limit of %d points",
                          table->name, MAX_POINTS);
        table->lines = pool_grow(pool, table->lines, table->count, sizeof *table->lines);
        if (!table->lines) return false;
        table->lines[table->count++] = (file_line){text_trim(line), number};
    }
    return true;
}

static bool has_semicolon_between_numbers(const char *line)
{
    const char *mark = strchr(line, ';');
    if (!mark || mark == line || !text_is_digit(mark[-1])) return false;
    mark += 1 + strspn(mark + 1, " \t");
    return text_is_digit(mark[text_minus_length(mark)]);
}

/* The first style that finds two numbers in the line; else ROW_STYLE_COUNT. Any style but semicolons would
 * find the wrong two in "1 234,5; 6,7". */
static row_style style_of(const char *line)
{
    if (has_semicolon_between_numbers(line)) return ROW_SEMICOLONS;
    row_style style = 0;
    for (point_row row; style < ROW_STYLE_COUNT; style++) {
        row_split(line, style, &row);
        if (row.pair < ROW_MAX_CELLS) break;
    }
    return style;
}

/* One style serves the whole file: judged by itself, a damaged row such as "0,5;" would pass for a point. */
static row_style vote_on_style(const point_table *table, size_t stride)
{
    size_t votes[ROW_STYLE_COUNT + 1] = {0}, neutral = 0;
    for (size_t i = 0; i < table->count; i += stride) {
        const row_style style = style_of(table->lines[i].text);
        if (style == ROW_BLANKS && !strchr(table->lines[i].text, ','))
            neutral++;
        else
            votes[style]++;
    }
    if (votes[ROW_SEMICOLONS] > votes[ROW_BLANKS] + votes[ROW_COMMAS] + neutral) return ROW_SEMICOLONS;
    return votes[ROW_COMMAS] > votes[ROW_BLANKS] ? ROW_COMMAS : ROW_BLANKS;
}

/* Finds the commonest layout of a row, by Boyer and Moore's majority vote. */
static bool survey(point_table *table)
{
    if (!table->count) return REFUSE(table->book, table->place, "%s has no rows", table->name);
    const size_t stride = table->count / SURVEYED_LINES + 1;
    table->style = vote_on_style(table, stride);
    table->typical.pair = ROW_MAX_CELLS;
    size_t lead = 0;
    bool has_decimals = false, has_quadruple = false;
    for (size_t i = 0; i < table->count; i += stride) {
        point_row row;
        row_split(table->lines[i].text, table->style, &row);
        if (row.pair == ROW_MAX_CELLS) continue;
        if (!lead) table->typical = row;
        lead = row.pair == table->typical.pair && row.numbers == table->typical.numbers ? lead + 1 : lead - 1;
        has_quadruple |= row.numbers >= 4;
        for (size_t c = 0; c < row.count; c++)
            has_decimals |= row.cells[c].is_number && (row.cells[c].has_point || row.cells[c].has_comma);
    }
    if (table->typical.pair == ROW_MAX_CELLS)
        return REFUSE(table->book, table->place, "%s has no rows of two numbers, x and y; its last is '%s'%s",
                      table->name, shown(table, table->count - 1), hint(table, table->count - 1));
    if (table->style == ROW_COMMAS && has_quadruple && !has_decimals)
        return REFUSE(
            table->book, table->place,
            "%s seems to use commas both as decimal marks and between columns; write decimals with a "
            "point, or put semicolons between the columns",
            table->name);
    table->columns[0] = table->typical.pair;
    table->columns[1] = table->typical.pair + 1;
    return true;
}

static bool has_numbers_in_place(const point_table *table, const point_row *row)
{
    const size_t x = table->columns[0], y = table->columns[1];
    return x < row->count && y < row->count && row->cells[x].is_number && row->cells[y].is_number;
}

/* Whether the place of x or of y holds the mark of a missing number. */
static bool has_gap(const point_table *table, const point_row *row)
{
    for (size_t c = table->columns[0]; c <= table->columns[1] && c < row->count; c++)
        if (row_cell_is_gap(&row->cells[c])) return true;
    return false;
}

/* A line above the rows is a title unless it is a row itself, sound or damaged, as in "1.0, O.5". */
static bool is_title(const point_table *table, size_t line)
{
    point_row row;
    row_split(table->lines[line].text, table->style, &row);
    size_t words = 0;
    for (size_t c = 0; c < row.count; c++)
        words += row_cell_is_word(&row.cells[c]);
    if (row.count == table->typical.count && has_gap(table, &row)) return false;
    if (has_numbers_in_place(table, &row)) return words > table->typical.count - table->typical.numbers + 1;
    const bool is_row_count =
        row.count == 1 && row.numbers && row.cells[0].number == (double)(table->count - line - 1);
    return !row.numbers || words || is_row_count;
}

/* Takes the columns from a header that names them, as in "id, X (mm), Y (mm)". */
static bool follow_header(point_table *table, size_t line)
{
    point_row header;
    row_split(table->lines[line].text, table->style, &header);
    if (header.count != table->typical.count) return false;
    size_t columns[2] = {0, 0}, found[2] = {0, 0};
    for (size_t c = 0; c < header.count; c++) {
        const row_cell *cell = &header.cells[c];
        if (!cell->length || (cell->length > 1 && isalpha((unsigned char)cell->text[1]))) continue;
        const int axis = tolower((unsigned char)cell->text[0]) - 'x';
        if (axis != 0 && axis != 1) continue;
        columns[axis] = c;
        found[axis]++;
    }
    if (found[0] != 1 || found[1] != 1) return false;
    memcpy(table->columns, columns, sizeof columns);
    return true;
}

static bool first_column_counts_rows(const point_table *table)
{
    const size_t column = table->columns[0];
    const point_row *typical = &table->typical;
    if (column + 2 >= typical->count || !typical->cells[column + 2].is_number) return false;
    double previous = 0;
    for (size_t i = table->first; i < table->count && i < table->first + SURVEYED_LINES; i++) {
        point_row row;
        row_split(table->lines[i].text, table->style, &row);
        if (!has_numbers_in_place(table, &row)) return false;
        const double number = row.cells[column].number;
        if (i == table->first ? number != 0 && number != 1 : number != previous + 1) return false;
        previous = number;
    }
    return true;
}

/* The line just above the rows, if it has their form and one coordinate, as in "about 1.5, 0.25". A title
 * such as "NACA 0012" has no decimals. */
static bool is_damaged_row(const point_table *table, size_t line)
{
    point_row row;
    row_split(table->lines[line].text, table->style, &row);
    for (size_t c = table->columns[0]; c <= table->columns[1] && row.count == table->typical.count; c++)
        if (row.cells[c].is_number && (row.cells[c].has_point || row.cells[c].has_comma)) return true;
    return false;
}

static void choose_columns(point_table *table)
{
    while (table->first < table->count && is_title(table, table->first))
        table->first++;
    if (table->first && is_damaged_row(table, table->first - 1)) table->first--;
    bool is_named = false;
    for (size_t line = table->first; line-- && !is_named;)
        is_named = follow_header(table, line);
    if (!is_named && first_column_counts_rows(table)) {
        table->columns[0]++;
        table->columns[1]++;
    }
    for (size_t line = 0; line < table->first && line < MAX_BAD_ROWS; line++)
        notes_add(table->book, EMARCH_NOTICE, place_of(table, line), "skipped '%s'%s as a title or header",
                  shown(table, line),
                  line + 1 == MAX_BAD_ROWS && line + 1 < table->first ? ", and the text that follows," : "");
    if (table->typical.numbers > 2 || table->columns[0])
        notes_add(table->book, EMARCH_NOTICE, table->place, "x and y are columns %zu and %zu of %s",
                  table->columns[0] + 1, table->columns[1] + 1, table->name);
}

/* A number with one decimal mark among numbers with the other may be a thousand times what it seems. */
static bool check_marks(point_table *table, size_t line, const point_row *row)
{
    for (size_t axis = 0; axis < 2; axis++) {
        table->has_point |= row->cells[table->columns[axis]].has_point;
        table->has_comma |= row->cells[table->columns[axis]].has_comma;
    }
    if (!table->has_point || !table->has_comma) return true;
    table->has_point = table->has_comma = false;
    return REFUSE(table->book, place_of(table, line),
                  "with '%s' the numbers hold both points and commas; use one decimal mark, and no thousands "
                  "separators",
                  shown(table, line));
}

static bool read_row(point_table *table, size_t line, double complex *point)
{
    point_row row;
    row_split(table->lines[line].text, table->style, &row);
    if (!has_numbers_in_place(table, &row))
        return REFUSE(table->book, place_of(table, line),
                      "expected two finite numbers, x and y, but found '%s'%s", shown(table, line),
                      hint(table, line));
    if (row.numbers != table->typical.numbers)
        return REFUSE(table->book, place_of(table, line), "'%s' has %zu numbers, but other rows have %zu",
                      shown(table, line), row.numbers, table->typical.numbers);
    *point = point_at(row.cells[table->columns[0]].number, row.cells[table->columns[1]].number);
    return check_marks(table, line, &row);
}

bool points_read(memory_pool *pool, notebook *book, note_place place, const emarch_input_file *file,
                 point_list *list)
{
    point_table table = {.book = book, .place = place, .name = file->name};
    char *text = text_decode(pool, file->bytes, file->size);
    if (!text) return REFUSE(book, place, "%s is not a text file; save it as CSV or plain text", file->name);
    if (!gather_lines(pool, text, &table) || !survey(&table)) return false;
    choose_columns(&table);
    list->count = table.count - table.first;
    if (list->count > MAX_POINTS)
        return REFUSE(book, place, "%s has %zu points; the limit is %d", file->name, list->count, MAX_POINTS);
    list->points = pool_take(pool, list->count, sizeof *list->points);
    if (!list->points) return false;
    size_t bad_rows = 0;
    for (size_t i = 0; i < list->count && bad_rows < MAX_BAD_ROWS; i++)
        bad_rows += !read_row(&table, table.first + i, &list->points[i]);
    return !bad_rows;
}
