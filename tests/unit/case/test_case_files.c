/* Case files as people save and type them: each form must give the clean file's case. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char clean[] = "# Café, 20 °C\n"
                            "[problem]\n"
                            "equation = heat\n"
                            "initial = x^2 - 1.5e-3*y\n"
                            "advection = -y, x\n"
                            "[boundary Größe]\n"
                            "circle = 0.5, -2, 3\n"
                            "value = sin(pi*t)\n"
                            "[time]\n"
                            "end = 1\n"
                            "dt = 0.125\n"
                            "scheme = bdf3\n"
                            "[output]\n"
                            "pictures = off\n"
                            "[probes]\n"
                            "été = 0.25, -1\n";

static bool near(double got, double want)
{
    return fabs(got - want) <= 1e-15 * fabs(want);
}

static bool is_the_clean_case(const emarch_case *parsed)
{
    if (!is_accepted(parsed)) return false;
    const emarch_problem *problem = &parsed->problem;
    const emarch_wall *wall = problem->walls;
    return !*told && problem->equation == EMARCH_HEAT && problem->wall_count == 1 &&
           near(data_at(&problem->initial, 3, 2, 0), 8.997) && data_at(&problem->advection, 3, 2, 0) == -2 &&
           !strcmp(wall->name, "Größe") && wall_point(wall, 0) == 3.5 - 2 * I &&
           near(data_at(&wall->condition.value, 0, 0, 1.0 / 6), 0.5) && parsed->time.steps == 8 &&
           problem->clock.order == 3 && !parsed->output.pictures && problem->probe_count == 1 &&
           !strcmp(parsed->probe_names[0], "été") && problem->probes[0].point[1] == -1;
}

static void check_form(const char *old, const char *new)
{
    test_text text = replaced(clean, old, new);
    const bool is_same = is_the_clean_case(parse_input((test_input){.text = text.bytes}));
    if (!is_same) printf("\nwith \"%.200s\" for \"%s\"\n", new, old);
    CU_ASSERT(is_same);
    free(text.bytes);
}

static void test_defaults(void)
{
    const emarch_case *parsed = parse(HEAT TIME DISC);
    CU_ASSERT_FATAL(is_accepted(parsed));
    const emarch_problem *problem = &parsed->problem;
    const emarch_output *output = &parsed->output;
    CU_ASSERT(problem->diffusivity == 1 && problem->clock.order == 2 && parsed->time.start == 0);
    CU_ASSERT(problem->spacing == 0 && problem->tolerance == 1e-10 && !problem->no_subdivision);
    CU_ASSERT(!problem->initial.evaluate && !problem->source.evaluate && !problem->advection.evaluate);
    CU_ASSERT(output->snapshots == 10 && output->checkpoint_every == 0 && output->checkpoints_kept == 2);
    CU_ASSERT(output->probes_every == 1 && output->pictures && !parsed->has_exact);
}

static void test_encodings(void)
{
    static const char *const encodings[] = {"UTF-8",    "UTF-16LE", "UTF-16BE",
                                            "UTF-32LE", "UTF-32BE", "CP1252"};
    for (size_t i = 0; i < COUNT(encodings); i++)
        for (int has_mark = 0; has_mark < 2; has_mark++) {
            if (strstr(encodings[i], has_mark ? "CP" : "32")) continue;
            test_text marked = {0};
            append(&marked, "%s%s", has_mark ? "\uFEFF" : "", clean);
            test_text text = encoded(marked.bytes, encodings[i]);
            CU_ASSERT(is_the_clean_case(parse_input((test_input){.text = text.bytes, .size = text.size})));
            free(text.bytes);
            free(marked.bytes);
        }
    check_form("Café", "\xCF\xF0\xE8\xE2\xE5\xF2 \x83\x65\x83\x58\x81"); /* CP1251 and Shift JIS */
}

static void test_line_ends(void)
{
    check_form("\n", "\r\n");
    check_form("\n", "\r");
    check_form("\n", "\r\r\n");
    check_form("\n", " \t\n\n");
    check_form("-1\n", "-1");
    check_form("-1\n", "-1\r\n\x1A");
    CU_ASSERT(is_refused(parse("[problem]\r\n\r\nequation = heat\rfoo = 1\r\n" TIME DISC), "case.ini:4: "));
}

static void test_letter_case(void)
{
    check_form("[problem]\nequation = heat", "[PROBLEM]\nEquation = Heat");
    check_form("[boundary Größe]\ncircle", "[Boundary Größe]\nCIRCLE");
    check_form("bdf3", "BDF3");
    check_form("bdf3", "BDF-3");
    check_form("off", "False");
    check_form("sin(pi*t)", "Sin(PI*t)");
    check_form("x^2 - 1.5e", "X^2 - 1.5E");
    const emarch_case *parsed = parse("[problem]\nequation = Navier Stokes\nexact = y, 0\n" TIME
                                      "[boundary a]\ncircle = 0, 0, 1\nvelocity = EXACT");
    CU_ASSERT(is_accepted(parsed) && parsed->problem.equation == EMARCH_NAVIER_STOKES &&
              data_at(&parsed->problem.walls->condition.value, 1, 5, 0) == 5);
}

static void test_blanks_and_quotes(void)
{
    check_form("\n", "\n    ");
    check_form("\n", "\n\t");
    check_form(" = ", "\t=\t");
    check_form(" = ", "=");
    check_form(" = ", ": ");
    check_form(" ", "\u00A0");
    check_form("[time]", "[ time ]");
    check_form("boundary Größe", "boundary \"Größe\"");
    check_form("boundary Größe", "boundary.Größe");
    check_form("heat", "\"heat\"");
    check_form("heat", "“heat”");
    check_form("-y, x", "'-y, x' # quoted");
    check_form("-y, x", "(-y, x)");
    check_form("-y, x", "\"-y\", \"x\"");
    check_form("0.5, -2, 3", "[0.5, -2, 3]");
    check_form("0.5, -2, 3", "(0.5, -2), 3");
}

static void test_comments(void)
{
    check_form("\n", " # a = 1, [b]\n");
    check_form("\n", "\t; it's 2\n");
    check_form("\n", "#tight\n");
    check_form("\n", ";tight\n");
    check_form("0.125", "0.125#0.25");
    check_form("0.125", "0.125;");
    check_form("[time]\n", "[time]\n; dt = 7\n  # end = 9\n");
}

static void test_typography(void)
{
    check_form("-", "−");
    check_form("-", "–");
    check_form("x^2", "x**2");
    check_form("x^2", "x²");
    check_form("pi*t", "π×t");
    check_form("sin(", "sin (");
    check_form("1.5e-3", "1.5d-3");
    check_form("0.125", "+.125");
    check_form("0.125", "1/8");
}

static void test_long_and_continued_lines(void)
{
    check_form("x^2 - ", "x^2\n    - ");
    check_form("x^2 - ", "x^2 - # more below\n");
    check_form("x^2 - ", "x^2 \\\n- ");
    check_form("0.5, -2, 3", "\n  0.5,\n  -2,\n\n  3");
    test_text sum = {0}, comment = {0};
    for (int i = 0; i < 20000; i++) {
        append(&sum, "0*x + ");
        append(&comment, "dt = 5 [and so on] ");
    }
    append(&sum, "x^2");
    check_form("x^2", sum.bytes);
    check_form("Café", comment.bytes);
    free(sum.bytes);
    free(comment.bytes);
}

static void test_names(void)
{
    static const char *const plain[] = {"a b", "pin-2.left", "_1", "7", "Стена", "壁", "e\u0301"};
    static const char *const unsafe[] = {"a,b",  "a\"b", "a'b", "a<b", "a&b", "a/b",
                                         "a\\b", "..",   "-a",  "+a",  "@a"};
    for (size_t i = 0; i < COUNT(plain); i++) {
        const emarch_case *parsed = parse(
            HEAT TIME "[boundary %s]\ncircle = 0, 0, 1\nvalue = 0\n[probes]\n%s = 0, 0", plain[i], plain[i]);
        CU_ASSERT(is_accepted(parsed) && !strcmp(parsed->problem.walls->name, plain[i]) &&
                  !strcmp(parsed->probe_names[0], plain[i]));
    }
    for (size_t i = 0; i < COUNT(unsafe); i++) {
        CU_ASSERT(
            is_refused(parse(HEAT TIME "[boundary %s]\ncircle = 0, 0, 1\nvalue = 0", unsafe[i]), "may not"));
        CU_ASSERT(is_refused(parse(HEAT TIME DISC "[probes]\n%s = 0, 0", unsafe[i]), "may not"));
    }
    CU_ASSERT(
        is_refused(parse(HEAT TIME "[boundary =A1]\ncircle = 0, 0, 1\nvalue = 0"), "may not open with '='"));
    CU_ASSERT(is_refused(parse(HEAT TIME DISC "[probes]\n=A1 = 0, 0"), "the key is missing"));
}

static void test_files_that_are_not_text(void)
{
    static const char zip[] = "PK\3\4\24\0\6\0\10 and more of an archive";
    CU_ASSERT(is_refused(parse_input((test_input){.text = zip, .size = sizeof zip}), "not a text file"));
    CU_ASSERT(is_refused(parse_input((test_input){.text = "\xFF\xFE[\0p", .size = 5}), "not a text file"));
    CU_ASSERT(is_refused(parse_input((test_input){.text = ""}), "problem.equation is missing"));
}

int main(void)
{
    static const check_test tests[] = {{"defaults", test_defaults},
                                       {"encodings", test_encodings},
                                       {"line ends", test_line_ends},
                                       {"letter case", test_letter_case},
                                       {"blanks and quotes", test_blanks_and_quotes},
                                       {"comments", test_comments},
                                       {"typography", test_typography},
                                       {"long and continued lines", test_long_and_continued_lines},
                                       {"names", test_names},
                                       {"files that are not text", test_files_that_are_not_text}};
    return CHECK_RUN("case files", tests);
}
