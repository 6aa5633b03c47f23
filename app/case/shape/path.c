/* A closed path in the syntax of SVG's `d` attribute. */
#include "case/input_limits.h"
#include "case/shape/jointed.h"
#include "case/shape/segments.h"
#include "case/text.h"

#include <ctype.h>
#include <stdlib.h>

/* Drawing programs round their relative coordinates, so a path ends this near its start, in its size. */
static const double closing_gap = 1e-6;

typedef struct {
    enum { LINE, CUBIC, ARC } kind;
    double complex controls[4]; /* the first and last are its ends */
    arc_choice arc;
} path_segment;

typedef struct {
    const shape_request *request;
    memory_pool scratch;
    const char *text, *at;
    char command, previous;            /* as typed, and the one before in upper case */
    double complex start, pen, handle; /* the handle is the last control point, which S and T mirror */
    path_segment *segments;
    size_t count;
    bool is_closed;
} path_reader;

static bool refuse_here(const path_reader *reader, const char *fault)
{
    const shape_request *request = reader->request;
    const char *next = reader->at;
    if (*next) text_next_character(&next);
    return REFUSE(
        request->book, request->place, "%s%s", fault,
        notes_mark(request->book, reader->text, reader->at, *reader->at ? (size_t)(next - reader->at) : 1));
}

static void skip_separators(path_reader *reader)
{
    reader->at += strspn(reader->at, " \t,");
}

static bool refuse_arguments(const path_reader *reader, const char *what)
{
    static const char commands[] = "MLHVCSQTA";
    static const char *const forms[] = {"x y",
                                        "x y",
                                        "x",
                                        "y",
                                        "x1 y1 x2 y2 x y",
                                        "x2 y2 x y",
                                        "x1 y1 x y",
                                        "x y",
                                        "rx ry angle large sweep x y"};
    const char *form = forms[strchr(commands, toupper(reader->command)) - commands];
    return refuse_here(reader, pool_format(reader->request->book->pool, "expected %s here; '%c' takes %s",
                                           what, reader->command, form));
}

/* Numbers need nothing between them where that is clear, as in "1-2" and ".5.5". */
static bool read_number(path_reader *reader, double *number)
{
    static const char digits[] = "0123456789";
    skip_separators(reader);
    const size_t minus = text_minus_length(reader->at);
    const char *start = reader->at + (minus ? minus : *reader->at == '+'),
               *end = start + strspn(start, digits);
    if (*end == '.') end += 1 + strspn(end + 1, digits);
    if (end - start < 1 + (*start == '.')) return refuse_arguments(reader, "a number");
    if (text_is_one_of(*end, "eE")) {
        const char *exponent = end + 1 + text_is_one_of(end[1], "+-");
        if (text_is_digit(*exponent)) end = exponent + strspn(exponent, digits);
    }
    char copy[400] = {0};
    if ((size_t)(end - start) >= sizeof copy) return refuse_here(reader, "the number has too many digits");
    *number = (minus ? -1 : 1) * strtod(memcpy(copy, start, (size_t)(end - start)), NULL);
    if (!(fabs(*number) <= 1e50)) return refuse_here(reader, "the number is past the limit of 1e50");
    reader->at = end;
    return true;
}

static bool read_flag(path_reader *reader, bool *flag)
{
    skip_separators(reader);
    if (!text_is_one_of(*reader->at, "01")) return refuse_arguments(reader, "0 or 1");
    *flag = *reader->at++ == '1';
    return true;
}

static bool read_point(path_reader *reader, double complex *point)
{
    double x = 0, y = 0;
    if (!read_number(reader, &x) || !read_number(reader, &y)) return false;
    *point = point_at(x, y) + (islower(reader->command) ? reader->pen : 0);
    return true;
}

static bool read_level_line(path_reader *reader, bool is_horizontal, double complex *end)
{
    double number = 0, place[2] = {creal(reader->pen), cimag(reader->pen)};
    if (!read_number(reader, &number)) return false;
    place[!is_horizontal] = number + (islower(reader->command) ? place[!is_horizontal] : 0);
    *end = point_at(place[0], place[1]);
    return true;
}

/* A quadratic is the cubic whose inner controls lie two thirds of the way to its own. */
static bool read_bezier(path_reader *reader, char command, path_segment *segment)
{
    double complex *z = segment->controls;
    const bool is_cubic = command == 'C' || command == 'S';
    segment->kind = CUBIC;
    z[1] = text_is_one_of(reader->previous, is_cubic ? "CS" : "QT") ? z[0] + (z[0] - reader->handle) : z[0];
    if ((command == 'C' || command == 'Q') && !read_point(reader, &z[1])) return false;
    if ((is_cubic && !read_point(reader, &z[2])) || !read_point(reader, &z[3])) return false;
    reader->handle = is_cubic ? z[2] : z[1];
    if (is_cubic) return true;
    z[1] = z[0] + 2 * (reader->handle - z[0]) / 3;
    z[2] = z[3] + 2 * (reader->handle - z[3]) / 3;
    return true;
}

static bool read_arc(path_reader *reader, path_segment *segment)
{
    arc_choice *arc = &segment->arc;
    double rx = 0, ry = 0, degrees = 0;
    if (!read_number(reader, &rx) || !read_number(reader, &ry) || !read_number(reader, &degrees))
        return false;
    *arc = (arc_choice){.radii = {fabs(rx), fabs(ry)}, .tilt = fmod(degrees, 360) * M_PI / 180};
    segment->kind = rx == 0 || ry == 0 ? LINE : ARC;
    return read_flag(reader, &arc->is_large) && read_flag(reader, &arc->is_anticlockwise) &&
           read_point(reader, &segment->controls[3]);
}

static bool add_segment(path_reader *reader, path_segment segment)
{
    const shape_request *request = reader->request;
    if (reader->count == MAX_CORNERS)
        return REFUSE(request->book, request->place, "the path has more segments than the limit of %d",
                      MAX_CORNERS);
    reader->segments = pool_grow(&reader->scratch, reader->segments, reader->count, sizeof segment);
    if (!reader->segments) return false;
    if (segment.kind != CUBIC) segment.controls[1] = segment.controls[2] = segment.controls[0];
    reader->segments[reader->count++] = segment;
    reader->pen = segment.controls[3];
    return true;
}

static bool read_segment(path_reader *reader, char command)
{
    path_segment segment = {.kind = LINE, .controls = {reader->pen}};
    double complex *end = &segment.controls[3];
    const bool is_read = command == 'L'                     ? read_point(reader, end)
                         : command == 'A'                   ? read_arc(reader, &segment)
                         : command == 'H' || command == 'V' ? read_level_line(reader, command == 'H', end)
                                                            : read_bezier(reader, command, &segment);
    return is_read && add_segment(reader, segment);
}

/* Numbers without a letter repeat the last command; after a move, they are lines. */
static bool read_command(path_reader *reader)
{
    const bool has_letter = text_is_one_of(*reader->at, "MmLlHhVvCcSsQqTtAaZz");
    if (!reader->command && !text_is_one_of(*reader->at, "Mm"))
        return refuse_here(reader, "a path opens with M and its first point, as in M 0 0");
    if (!has_letter && isalpha((unsigned char)*reader->at))
        return refuse_here(
            reader, "unknown command; a path takes M, L, H, V, C, S, Q, T, A and Z, and plain numbers");
    if (has_letter) reader->command = *reader->at;
    if (!has_letter && reader->previous == 'M') reader->command = reader->command == 'M' ? 'L' : 'l';
    const char command = (char)toupper(reader->command);
    if ((reader->is_closed && !(has_letter && command == 'Z')) || (command == 'M' && reader->count))
        return refuse_here(reader, "a second curve starts here; give each its own [boundary NAME]");
    reader->at += has_letter;
    reader->is_closed = command == 'Z';
    if (command == 'M') {
        if (!read_point(reader, &reader->start)) return false;
        reader->pen = reader->start;
    } else if (command != 'Z' && !read_segment(reader, command)) {
        return false;
    }
    reader->previous = command;
    return true;
}

static bool measure_controls(path_reader *reader, shape_frame *frame)
{
    const shape_request *request = reader->request;
    if (!reader->count) return REFUSE(request->book, request->place, "the path has no segments");
    double complex *controls = pool_take(&reader->scratch, 4 * reader->count, sizeof *controls);
    if (!controls) return false;
    for (size_t i = 0; i < 4 * reader->count; i++)
        controls[i] = reader->segments[i / 4].controls[i % 4];
    return shape_measure(request, controls, 4 * reader->count, frame);
}

static bool has_length(const path_segment *segment, const shape_frame *frame)
{
    const double complex *z = segment->controls;
    return fmax(magnitude(z[3] - z[0]), fmax(magnitude(z[2] - z[0]), magnitude(z[1] - z[0]))) >
           jointed_least_length(frame);
}

static bool close_path(path_reader *reader, const shape_frame *frame)
{
    const shape_request *request = reader->request;
    const double complex gap = reader->start - reader->pen;
    path_segment *last = &reader->segments[reader->count - 1];
    while (last > reader->segments && !has_length(last, frame))
        last--;
    if (magnitude(gap) <= closing_gap * frame->size) {
        if (last->kind == CUBIC) last->controls[2] += reader->start - last->controls[3];
        last->controls[3] = reader->start;
        return true;
    }
    if (reader->is_closed)
        return add_segment(reader,
                           (path_segment){.kind = LINE, .controls = {reader->pen, 0, 0, reader->start}});
    return REFUSE(request->book, request->place,
                  "the path is open: it starts at %s and ends %.3g away, at %s; close it with Z",
                  shape_point_text(request, frame, reader->start), magnitude(gap),
                  shape_point_text(request, frame, reader->pen));
}

static wall_shape *build(path_reader *reader, const shape_frame *frame)
{
    memory_pool *pool = &reader->scratch;
    wall_shape **parts = pool_take(pool, reader->count, sizeof(wall_shape *));
    double complex pen = reader->start;
    for (size_t i = 0; i < reader->count && parts; i++) {
        path_segment *segment = &reader->segments[i];
        double complex *z = segment->controls;
        if (!has_length(segment, frame)) continue;
        z[1] += pen - z[0];
        z[0] = pen;
        pen = z[3];
        parts[i] = segment->kind == LINE    ? segment_line(pool, z[0], z[3])
                   : segment->kind == CUBIC ? segment_cubic(pool, z)
                                            : segment_arc(pool, z[0], z[3], segment->arc);
    }
    return parts && !pool->exhausted ? jointed_create(reader->request, parts, reader->count, "") : NULL;
}

wall_shape *shape_svg_path(const shape_request *request, const char *text)
{
    path_reader reader = {.request = request, .text = text, .at = text};
    bool is_sound = true;
    for (skip_separators(&reader); is_sound && *reader.at; skip_separators(&reader))
        is_sound = read_command(&reader);
    shape_frame frame;
    is_sound = is_sound && measure_controls(&reader, &frame) && close_path(&reader, &frame);
    wall_shape *shape = is_sound ? build(&reader, &frame) : NULL;
    request->pool->exhausted |= reader.scratch.exhausted;
    pool_release(&reader.scratch);
    return shape;
}
