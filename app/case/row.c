#include "case/row.h"

#include "case/text.h"

#include <ctype.h>
#include <math.h>

static bool opens_comment(const char *text)
{
    return (*text == '#' && strncmp(text, "#N/A", 4) != 0) || *text == '%' ||
           (text[0] == '/' && text[1] == '/');
}

/* Brackets round a row, as in (1, 2), count as blanks. */
static bool is_padding(char c)
{
    return text_is_blank(c) || c == '(' || c == ')' || c == '[' || c == ']' || c == '{' || c == '}';
}

bool row_is_empty(const char *line)
{
    if (opens_comment(line + strspn(line, " \t"))) return true;
    return !line[strspn(line, " \t,;|\"()[]{}")];
}

static void read_number(row_cell *cell, bool takes_comma)
{
    char plain[400];
    if (!cell->length || cell->length >= sizeof plain) return;
    for (size_t i = 0; i < cell->length; i++) {
        const bool is_decimal = takes_comma && cell->text[i] == ',' && text_is_digit(cell->text[i + 1]);
        cell->has_comma |= is_decimal;
        cell->has_point |= cell->text[i] == '.';
        plain[i] = is_decimal ? '.' : cell->text[i];
    }
    plain[cell->length] = 0;
    const size_t minus = text_minus_length(plain), sign = *plain == '+' ? 1 : minus;
    const size_t digits = text_read_number(plain + sign, &cell->number);
    cell->is_number = digits && sign + digits == cell->length && isfinite(cell->number);
    if (minus) cell->number = -cell->number;
}

static bool is_separator(char c, row_style style)
{
    return style == ROW_SEMICOLONS ? c == ';' || c == '|' : style == ROW_COMMAS && c == ',';
}

static bool ends_row(const char *at, row_style style)
{
    return !*at || opens_comment(at) || (*at == ';' && style != ROW_SEMICOLONS);
}

/* Returns the place after the cell. A blank ends a number, but not words before a separator. */
static const char *read_cell(const char *at, row_style style, row_cell *cell)
{
    const char *closing = *at == '"' || *at == '\'' ? strchr(at + 1, *at) : NULL, *end = closing;
    if (closing) {
        at += 1 + strspn(at + 1, " \t");
    } else {
        const bool holds_blanks =
            style == ROW_SEMICOLONS || (style == ROW_COMMAS && isalpha((unsigned char)*at));
        end = at;
        while (!ends_row(end, style) && !is_separator(*end, style) && (holds_blanks || !is_padding(*end)))
            end++;
    }
    *cell = (row_cell){.text = at, .length = (size_t)(end - at)};
    while (cell->length && is_padding(at[cell->length - 1]))
        cell->length--;
    read_number(cell, closing || style != ROW_COMMAS);
    return closing ? closing + 1 : end;
}

static const char *past_padding(const char *at)
{
    while (is_padding(*at))
        at++;
    return at;
}

void row_split(const char *line, row_style style, point_row *row)
{
    row->count = row->numbers = 0;
    row->pair = ROW_MAX_CELLS;
    for (const char *at = past_padding(line); !ends_row(at, style) && row->count < ROW_MAX_CELLS;
         row->count++) {
        row_cell *cell = &row->cells[row->count];
        at = past_padding(read_cell(at, style, cell));
        if (is_separator(*at, style)) at = past_padding(at + 1);
        row->numbers += cell->is_number;
        if (row->count && cell->is_number && cell[-1].is_number && row->pair == ROW_MAX_CELLS)
            row->pair = row->count - 1;
    }
}
