#include "draw/sheet.h"

#include <stdlib.h>

/* A cubic at a wall reaches two cells from a cell that the wall cuts, and a sharp tip lies farther still.
 * The border also holds the stencils of the outermost layer. */
enum { LAYERS = 5, REACH = 3, BORDER = LAYERS + REACH, SHADES = 1024 };

draw_range draw_layer_extent(const emarch_picture *picture, draw_layer layer)
{
    draw_range extent = {INFINITY, -INFINITY, false};
    for (size_t k = 0; k < picture->nx * picture->ny; k++) {
        const double value = draw_layer_value(picture, layer, k);
        if (value < extent.low && isfinite(value)) extent.low = value;
        if (value > extent.high && isfinite(value)) extent.high = value;
    }
    return extent;
}

/* Extrapolates to `point` along each of the eight lines that meet it, and trusts the longer, closer
 * stencils most. Only the first layer is curved: farther out, a parabola would swing wide. */
static float extrapolate(const float *point, ptrdiff_t nx, bool curved)
{
    const ptrdiff_t steps[] = {1, -1, nx, -nx, nx + 1, nx - 1, 1 - nx, -1 - nx};
    float sum = 0, total = 0;
    for (int k = 0; k < 8; k++) {
        const float a = point[steps[k]], b = point[2 * steps[k]], c = point[REACH * steps[k]];
        if (isnan(a)) continue;
        const bool parabola = curved && !isnan(b) && !isnan(c);
        const float weight = (k < 4 ? 1 : 0.125F) * (parabola ? 1 : isnan(b) ? 1e-4F : 1e-2F);
        sum += weight * (parabola ? 3 * (a - b) + c : isnan(b) ? a : 2 * a - b);
        total += weight;
    }
    return sum / total;
}

static bool touches_values(const float *point, ptrdiff_t nx)
{
    return isnan(*point) && !(isnan(point[1]) && isnan(point[-1]) && isnan(point[nx]) && isnan(point[-nx]));
}

static bool extend(draw_sheet *sheet)
{
    /* A layer is finished before it is used, so that no direction is favoured. */
    const ptrdiff_t nx = sheet->nx;
    struct {
        float *point, value;
    } *fresh = malloc((size_t)(nx * sheet->ny) * sizeof *fresh);
    if (!fresh) return false;
    for (int layer = 0; layer < LAYERS; layer++) {
        size_t count = 0;
        for (ptrdiff_t j = REACH; j < sheet->ny - REACH; j++) {
            for (ptrdiff_t i = REACH; i < nx - REACH; i++) {
                float *point = &sheet->values[j * nx + i];
                if (!touches_values(point, nx)) continue;
                fresh[count].point = point;
                fresh[count++].value = extrapolate(point, nx, layer == 0);
            }
        }
        for (size_t k = 0; k < count; k++)
            *fresh[k].point = fresh[k].value;
    }
    free(fresh);
    return true;
}

/* How a grid's axis is thinned: `count` points, `stride` apart, from `first`. */
typedef struct {
    size_t first, stride, count;
    double position, step; /* of the sheet's first point, and between its points, in pixels */
} thinning;

static thinning thin(size_t points, double origin, double spacing, draw_range range, double pixels)
{
    const double cell = pixels * (spacing / (range.high - range.low)), end = (double)(points - 1);
    const double first = fmin(fmax(floor((range.low - origin) / spacing), 0), end);
    const double last = fmin(fmax(ceil((range.high - origin) / spacing), first), end);
    const double stride = fmin(ceil(1 / cell), end + 1);
    return (thinning){.first = (size_t)first,
                      .stride = (size_t)stride,
                      .count = (size_t)((last - first) / stride) + 1,
                      .position = pixels * draw_fraction(range, origin) + (first - BORDER * stride) * cell,
                      .step = stride * cell};
}

draw_sheet draw_sheet_make(const emarch_picture *picture, draw_layer layer, draw_range range,
                           const draw_frame *frame)
{
    const draw_box box = frame->box;
    const thinning x = thin(picture->nx, picture->origin[0], picture->spacing, frame->x.range, box.width);
    const thinning y = thin(picture->ny, picture->origin[1], picture->spacing, frame->y.range, box.height);
    const size_t nx = x.count + 2 * BORDER, ny = y.count + 2 * BORDER;
    draw_sheet sheet = {.nx = (ptrdiff_t)nx,
                        .ny = (ptrdiff_t)ny,
                        .values = calloc(nx * ny, sizeof(float)),
                        .first = {x.position + 0.5, box.height - y.position + 0.5},
                        .step = {x.step, -y.step}};
    if (!sheet.values) return sheet;
    for (size_t k = 0; k < nx * ny; k++)
        sheet.values[k] = NAN;
    const double scale = 1 / (range.high - range.low), far = 1e6;
    for (size_t j = 0; j < y.count; j++) {
        const size_t row = (y.first + j * y.stride) * picture->nx + x.first;
        for (size_t i = 0; i < x.count; i++) {
            const double value = draw_layer_value(picture, layer, row + i * x.stride);
            const double level = (value - range.low) * scale;
            if (isfinite(value))
                sheet.values[(j + BORDER) * nx + i + BORDER] =
                    (float)(fabs(level) < far ? level : copysign(far, level));
        }
    }
    if (!extend(&sheet)) {
        free(sheet.values);
        sheet.values = NULL;
    }
    return sheet;
}

double draw_sheet_at(const draw_sheet *sheet, draw_point at)
{
    const double x = (at.x - sheet->first.x) / sheet->step.x, y = (at.y - sheet->first.y) / sheet->step.y;
    if (!(x >= 0 && x < (double)(sheet->nx - 1) && y >= 0 && y < (double)(sheet->ny - 1))) return NAN;
    const ptrdiff_t i = (ptrdiff_t)x, j = (ptrdiff_t)y;
    const float *below = &sheet->values[j * sheet->nx + i], *above = below + sheet->nx;
    const double s = x - (double)i, t = y - (double)j;
    return (1 - t) * ((1 - s) * below[0] + s * below[1]) + t * ((1 - s) * above[0] + s * above[1]);
}

typedef struct {
    ptrdiff_t first;
    float weights[4];
} stencil;

/* Off the sheet it falls on the border, which holds NaN. */
static stencil stencil_at(double position, ptrdiff_t points)
{
    position = fmin(fmax(position, 1), (double)(points - 3));
    double weights[4];
    draw_cubic_weights(position - floor(position), weights);
    return (stencil){(ptrdiff_t)position - 1,
                     {(float)weights[0], (float)weights[1], (float)weights[2], (float)weights[3]}};
}

static float apply(const stencil *cubic, const float *values, ptrdiff_t stride)
{
    const float *v = values + cubic->first * stride, *w = cubic->weights;
    return w[0] * v[0] + w[1] * v[stride] + w[2] * v[2 * stride] + w[3] * v[3 * stride];
}

bool draw_sheet_colour(const draw_sheet *sheet, bool diverging, cairo_surface_t *image)
{
    if (cairo_surface_status(image) != CAIRO_STATUS_SUCCESS) return false;
    const int width = cairo_image_surface_get_width(image), height = cairo_image_surface_get_height(image);
    stencil *across = malloc((size_t)width * sizeof *across);
    float *line = calloc((size_t)sheet->nx, sizeof *line);
    const bool allocated = across && line;
    uint32_t shades[SHADES + 1];
    for (int k = 0; k <= SHADES; k++)
        shades[k] = 0xff000000 | draw_map_colour(diverging, (double)k / SHADES);
    for (int x = 0; allocated && x < width; x++)
        across[x] = stencil_at((x + 0.5 - sheet->first.x) / sheet->step.x, sheet->nx);

    cairo_surface_flush(image);
    for (ptrdiff_t y = 0; allocated && y < height; y++) {
        const stencil down = stencil_at(((double)y + 0.5 - sheet->first.y) / sheet->step.y, sheet->ny);
        for (ptrdiff_t i = 0; i < sheet->nx; i++)
            line[i] = apply(&down, sheet->values + i, sheet->nx);
        uint32_t *pixels =
            (uint32_t *)(cairo_image_surface_get_data(image) + y * cairo_image_surface_get_stride(image));
        for (int x = 0; x < width; x++) {
            const float level = apply(&across[x], line, 1);
            if (!isnan(level))
                pixels[x] = shades[level <= 0 ? 0 : level >= 1 ? SHADES : (int)(level * SHADES + 0.5F)];
        }
    }
    cairo_surface_mark_dirty(image);
    free(across);
    free(line);
    return allocated;
}
