/* Point files as programs and spreadsheets write them. All hold 24 points of one ellipse. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 24 };

/* In `row`, X and Y stand for the coordinates, and N for the row's number. */
static test_text table(const char *head, const char *row, const char *decimal_mark)
{
    test_text text = {0};
    append(&text, "%s", head);
    for (int i = 0; i < ROWS; i++)
        for (const char *at = row; *at; at++) {
            const double s = 0.1 + 2 * M_PI * i / ROWS;
            char number[40];
            snprintf(number, sizeof number, "%.9f", *at == 'X' ? 1 + 3 * cos(s) : 2 * sin(s));
            test_text marked = replaced(number, ".", decimal_mark);
            if (*at == 'X' || *at == 'Y')
                append(&text, "%s", marked.bytes);
            else if (*at == 'N')
                append(&text, "%d", i + 1);
            else
                append(&text, "%c", *at);
            free(marked.bytes);
        }
    return text;
}

static const emarch_case *parse_points(test_text text)
{
    const emarch_case *parsed =
        parse_input((test_input){.text = FROM_FILE, .points = text.bytes, .points_size = text.size});
    free(text.bytes);
    return parsed;
}

static bool is_the_ellipse(test_text text)
{
    const emarch_case *parsed = parse_points(text);
    if (!is_accepted(parsed) || !has_told("of the 24 points of rim.csv")) return false;
    double worst = 0;
    for (int i = 0; i < 100; i++) {
        const double complex z = wall_point(parsed->problem.walls, 2 * M_PI * i / 100);
        worst = check_worst(worst, hypot((creal(z) - 1) / 3, cimag(z) / 2) - 1);
    }
    return check_at_most(worst, 1e-9, "the distance from the ellipse");
}

static test_text changed(test_text text, const char *old, const char *new)
{
    const test_text result = replaced(text.bytes, old, new);
    free(text.bytes);
    return result;
}

static void test_separators(void)
{
    static const char *const with_points[] = {"X,Y\n",         "X, Y\r\n",      "X Y\r",      "   X    Y  \n",
                                              "X\tY\n",        "X;Y\n",         "X|Y\n",      "X,Y,\n",
                                              ",X,Y\n",        "\"X\",\"Y\"\n", "(X, Y)\n",   "[X, Y],\n",
                                              "X,Y # row N\n", "X Y ; row N\n", "Xe+00 YD0\n"};
    static const char *const with_commas[] = {"X;Y\n", "X; Y;\r\n",     "X\tY\n",
                                              "X Y\n", "\"X\",\"Y\"\n", "X;Y;0\n"};
    for (size_t i = 0; i < COUNT(with_points); i++)
        CU_ASSERT(is_the_ellipse(table("", with_points[i], ".")));
    for (size_t i = 0; i < COUNT(with_commas); i++)
        CU_ASSERT(is_the_ellipse(table("", with_commas[i], ",")));
    CU_ASSERT(is_the_ellipse(changed(table("", "X,Y\n", "."), "-", "−")));
}

static void test_titles_and_empty_rows(void)
{
    static const char *const heads[] = {"x,y\n",
                                        "\"x (mm)\",\"y (mm)\"\n",
                                        "Outline of part 7, rev. 2\n\nx,y\nmm,mm\n",
                                        "NACA 0012\n",
                                        "24\n",
                                        "sep=,\nx,y\n",
                                        "Scale,1.5\nx,y\n"};
    for (size_t i = 0; i < COUNT(heads); i++)
        CU_ASSERT(is_the_ellipse(table(heads[i], "X,Y\n", ".")) && has_told("rim.csv:1: skipped '"));
    CU_ASSERT(is_the_ellipse(table("NACA 0012\n", "X Y\n", ".")) && has_told("skipped 'NACA 0012'"));
    CU_ASSERT(is_the_ellipse(table("#X Y\n% 1 2\n// 3 4\n#5 6\n#####\n", "X Y\n\n", ".")));
    CU_ASSERT(is_the_ellipse(table(";\nx;y\n", "X;Y\n;\n", ",")));
}

static void test_more_columns(void)
{
    CU_ASSERT(is_the_ellipse(table("", "X,Y,0\n", ".")) && has_told("columns 1 and 2"));
    CU_ASSERT(is_the_ellipse(table("x y z\n", "X Y 2.5\n", ".")));
    CU_ASSERT(is_the_ellipse(table("", "N,X,Y\n", ".")) && has_told("columns 2 and 3"));
    CU_ASSERT(is_the_ellipse(table(",x,y\n", "N,X,Y\n", ".")));
    CU_ASSERT(is_the_ellipse(table("", "pN,X,Y,on the rim\n", ".")));
    CU_ASSERT(is_the_ellipse(table("z,y,x\n", "0,Y,X\n", ".")) && has_told("columns 3 and 2"));
    CU_ASSERT(is_the_ellipse(table("y,x\n", "Y,X\n", ".")) && has_told("columns 2 and 1"));
}

static void test_encodings(void)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "CP1252"};
    for (size_t i = 0; i < COUNT(encodings); i++) {
        test_text text = table(i == 3 ? "Maße in µm\r\n" : "\uFEFF", "X\tY\r\n", ",");
        CU_ASSERT(is_the_ellipse(encoded(text.bytes, encodings[i])));
        free(text.bytes);
    }
}

static void test_no_damaged_row_is_dropped(void)
{
    static const char *const rows[] = {
        "n/a,0.5\n",   "n/a,0\n",    "nan,nan\n",   "1.5,inf\n",       "#DIV/0!,0.5\n", "#N/A,#N/A\n",
        "#WERT!,1\n",  "####,0.5\n", "1.0,O.5\n",   "about 1.5,0.5\n", "1.5,\n",        ",1.5\n",
        "1.5,0.5,2\n", "1,5;0,5\n",  "(1.5),0.5\n", "1.5-,0.5\n",      "1e999,0\n",     "\"1,234.5\",0.5\n"};
    for (size_t i = 0; i < COUNT(rows); i++) {
        test_text head = {0}, last = table("", "X,Y\n", ".");
        append(&head, "x,y\n%s", rows[i]);
        append(&last, "%s", rows[i]);
        CU_ASSERT(is_refused(parse_points(table(head.bytes, "X,Y\n", ".")),
                             "mistake: case.ini:8: points: rim.csv:2: "));
        CU_ASSERT(is_refused(parse_points(last), "mistake: case.ini:8: points: rim.csv:25: "));
        free(head.bytes);
    }
}

static void test_ambiguous_files(void)
{
    CU_ASSERT(is_refused(parse_points(table("", "X,Y\n", ",")),
                         "commas both as decimal marks and between columns"));
    CU_ASSERT(is_refused(parse_points(table("", "1.00X;Y\n", ",")), "thousands separators"));
    CU_ASSERT(is_refused(parse_points(table("", "1 00X; Y\n", ",")), "thousands separators"));
    CU_ASSERT(is_refused(parse_points(table("1.234;0\n", "X;Y\n", ",")), "use one decimal mark"));
    CU_ASSERT(is_refused(parse_points(table("", "X\n", ".")), "no rows of two numbers"));
    CU_ASSERT(is_refused(parse_points(table("# nothing\n", "", ".")), "has no rows"));
}

int main(void)
{
    static const check_test tests[] = {{"separators", test_separators},
                                       {"titles and empty rows", test_titles_and_empty_rows},
                                       {"more columns", test_more_columns},
                                       {"encodings", test_encodings},
                                       {"damaged rows", test_no_damaged_row_is_dropped},
                                       {"ambiguous files", test_ambiguous_files}};
    return CHECK_RUN("point files", tests);
}
