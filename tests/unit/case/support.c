#include "support.h"

#include <iconv.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char told[1 << 16];
static emarch_case *latest;

static void need(bool condition)
{
    if (!condition) abort();
}

static void hear(void *context, emarch_severity severity, const char *text)
{
    static const char *const kinds[] = {"notice", "warning", "mistake"};
    (void)context;
    snprintf(told + strlen(told), sizeof told - strlen(told), "%s: %s\n", kinds[severity], text);
}

static void parse_source(emarch_case_input *source)
{
    told[0] = 0;
    emarch_case_destroy(latest);
    const emarch_status status =
        emarch_case_parse(source, &(emarch_case_listener){hear, NULL}, &latest, NULL);
    CU_ASSERT_EQUAL(status, latest ? EMARCH_OK : EMARCH_BAD_INPUT);
    CU_ASSERT_EQUAL(latest == NULL, strstr(told, "mistake: ") != NULL);
}

const emarch_case *parse_input(test_input input)
{
    emarch_case_input source;
    need(!emarch_case_input_start(&source, "test", NULL));
    need(!emarch_case_input_add_file(&source, "case.ini", input.text,
                                     input.size ? input.size : strlen(input.text), NULL));
    if (input.points)
        need(!emarch_case_input_add_file(&source, "rim.csv", input.points,
                                         input.points_size ? input.points_size : strlen(input.points), NULL));
    for (size_t i = 0; i < COUNT(input.settings) && input.settings[i]; i++)
        need(!emarch_case_input_add_setting(&source, input.settings[i], NULL));
    parse_source(&source);
    emarch_case_input_free(&source);
    return latest;
}

static void append_list(test_text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    const size_t length = (size_t)vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (!text->bytes || text->size + length >= text->room) {
        text->room = 2 * (text->size + length + 1);
        char *bytes = realloc(text->bytes, text->room);
        if (!bytes) abort();
        text->bytes = bytes;
    }
    text->size += (size_t)vsnprintf(text->bytes + text->size, length + 1, format, arguments);
}

void append(test_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_list(text, format, arguments);
    va_end(arguments);
}

const emarch_case *parse(const char *format, ...)
{
    test_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    append_list(&text, format, arguments);
    va_end(arguments);
    parse_input((test_input){.text = text.bytes});
    free(text.bytes);
    return latest;
}

emarch_case *keep_case(void)
{
    emarch_case *kept = latest;
    latest = NULL;
    return kept;
}

bool has_told(const char *words)
{
    if (strstr(told, words)) return true;
    printf("\nexpected \"%s\" in:\n%s", words, told);
    return false;
}

bool has_told_mistakes(size_t count)
{
    size_t found = 0;
    for (const char *at = strstr(told, "mistake: "); at; at = strstr(at + 1, "mistake: "))
        found++;
    if (found != count) printf("\nexpected %zu mistakes in:\n%s", count, told);
    return found == count;
}

bool is_accepted(const emarch_case *parsed)
{
    if (!parsed) printf("\nrefused:\n%s", told);
    return parsed != NULL;
}

bool is_refused(const emarch_case *parsed, const char *words)
{
    if (parsed) printf("\naccepted, where \"%s\" was due\n", words);
    return !parsed && has_told(words);
}

double data_at(const emarch_data *data, double x, double y, double t)
{
    const double nx = 0.6, ny = 0.8, u = 7;
    double values[2] = {0, 0};
    if (data->evaluate) data->evaluate(data->context, &(emarch_points){1, t, &x, &y, &nx, &ny, &u}, values);
    return values[0];
}

double complex wall_point(const emarch_wall *wall, double s)
{
    double point[2], derivative[2];
    wall->shape(wall->shape_context, s, point, derivative);
    return point[0] + I * point[1];
}

double complex wall_derivative(const emarch_wall *wall, double s)
{
    double point[2], derivative[2];
    wall->shape(wall->shape_context, s, point, derivative);
    return derivative[0] + I * derivative[1];
}

test_text replaced(const char *text, const char *old, const char *new)
{
    test_text result = {0};
    need(strstr(text, old));
    for (const char *at = strstr(text, old); at; at = strstr(text, old)) {
        append(&result, "%.*s%s", (int)(at - text), text, new);
        text = at + strlen(old);
    }
    append(&result, "%s", text);
    return result;
}

test_text encoded(const char *text, const char *encoding)
{
    size_t size = strlen(text), room = 4 * size + 4;
    char *in = (char *)text, *bytes = malloc(room), *out = bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    need(bytes && iconv(converter, &in, &size, &out, &room) == 0);
    iconv_close(converter);
    return (test_text){bytes, (size_t)(out - bytes), 0};
}

wall_measure measure_wall(const emarch_case *parsed)
{
    wall_measure sum = {NAN, NAN};
    if (!is_accepted(parsed)) return sum;
    const emarch_wall *wall = parsed->problem.walls;
    ksplit_curve *curve = NULL;
    ksplit_error error;
    if (ksplit_curve_create_jointed(wall->shape, wall->shape_context,
                                    &(ksplit_curve_options){.tolerance = 1e-12}, wall->joint_count,
                                    wall->joints, &curve, &error)) {
        printf("\n    %s", error.text);
        return sum;
    }
    const ksplit_nodes *nodes = ksplit_curve_nodes(curve);
    sum = (wall_measure){0, 0};
    for (size_t i = 0; i < nodes->count; i++) {
        sum.area += nodes->weight[i] * (nodes->point[2 * i] - nodes->point[0]) * nodes->normal[2 * i];
        sum.perimeter += nodes->weight[i];
    }
    ksplit_curve_destroy(curve);
    return (wall_measure){fabs(sum.area), sum.perimeter};
}
