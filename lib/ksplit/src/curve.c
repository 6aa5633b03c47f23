#include "error.h"
#include "layout.h"

#include <stdlib.h>

static ksplit_status check_options(ksplit_shape *shape, const ksplit_curve_options *options,
                                   ksplit_error *error)
{
    if (!shape) return FAIL(error, KSPLIT_BAD_INPUT, "the curve has no shape function");
    if (!(options->tolerance >= 0 && options->tolerance < 1))
        return FAIL(error, KSPLIT_BAD_INPUT, "the curve's tolerance is %g; it must be from 0 to under 1",
                    options->tolerance);
    if (!(options->max_length >= 0))
        return FAIL(error, KSPLIT_BAD_INPUT, "max_length is %g; it must be 0 or positive",
                    options->max_length);
    if (options->panels > MAX_PANELS)
        return FAIL(error, KSPLIT_BAD_INPUT, "panels is %zu; the limit is %d", options->panels, MAX_PANELS);
    return KSPLIT_OK;
}

/* Whether the polynomial of `before`, continued a little, agrees with that of `after` as well as their
 * tails allow. It does not where a break lies on a jump in curvature or in the parameter's speed. */
static bool continues_smoothly(const basis *b, const panel *before, const panel *after)
{
    const double ratio = norm(before->end_slope[1]) / norm(after->end_slope[0]);
    const double step = 12.8 / (b->order * b->order) * least(1, 1 / ratio);
    const double complex continued = series_at(b, before->velocity, b->order, 1 + step);
    const double complex actual = ratio * series_at(b, after->velocity, b->order, -1 + ratio * step);
    return norm(continued - actual) <= norm(actual) * (1e-11 + 1e3 * (before->tail + after->tail));
}

static ksplit_status fill_panels(ksplit_curve *curve, const sampler *source)
{
    const basis *b = &curve->basis;
    ksplit_nodes *nodes = &curve->nodes;
    double *point = curve->storage, *normal = point + 2 * nodes->count;
    double *weight = normal + 2 * nodes->count, *curvature = weight + nodes->count;
    for (size_t i = 0, node = 0; i < nodes->panels; i++) {
        panel *p = &curve->panels[i];
        vectors points, acceleration;
        const ksplit_status status =
            ksplit_sample(source, nodes->breaks[i], nodes->breaks[i + 1], &points, p);
        if (status) return status;
        ksplit_basis_at_nodes(b, p->acceleration, b->order, &acceleration);
        for (int j = 0; j < b->order; j++, node++) {
            const double speed = norm(element(&p->slope, j));
            const double complex tangent = element(&p->slope, j) / speed;
            unpair(element(&points, j), &point[2 * node]);
            unpair(pair(cimag(tangent), -creal(tangent)), &normal[2 * node]);
            weight[node] = b->weight[j] * speed;
            curvature[node] = cross(tangent, element(&acceleration, j)) / (speed * speed);
        }
    }
    for (size_t i = 0; i < nodes->panels; i++) {
        panel *after = &curve->panels[(i + 1) % nodes->panels];
        after->starts_at_joint = ksplit_is_joint(source->joints, nodes->breaks[i + 1]);
        after->smooth_start = !after->starts_at_joint && continues_smoothly(b, &curve->panels[i], after);
    }
    curve->has_joints = source->joints.count > 0;
    ksplit_close_up_joints(curve);
    nodes->point = point;
    nodes->normal = normal;
    nodes->weight = weight;
    nodes->curvature = curvature;
    return KSPLIT_OK;
}

static ksplit_status build(ksplit_curve *curve, const sampler *source, const ksplit_curve_options *options)
{
    ksplit_nodes *nodes = &curve->nodes;
    ksplit_status status = ksplit_basis_init(&curve->basis, options->order, source->error);
    if (!status) status = ksplit_layout(source, options, &curve->breaks, &nodes->panels);
    if (status) return status;
    nodes->order = curve->basis.order;
    nodes->count = nodes->panels * (size_t)nodes->order;
    nodes->breaks = curve->breaks;
    curve->panels = calloc(nodes->panels, sizeof *curve->panels);
    curve->storage = calloc(6 * nodes->count, sizeof *curve->storage);
    if (!curve->panels || !curve->storage)
        return FAIL(source->error, KSPLIT_NO_MEMORY, "out of memory for a curve of %zu panels",
                    nodes->panels);
    return fill_panels(curve, source);
}

ksplit_status ksplit_curve_create(ksplit_shape *shape, void *context, const ksplit_curve_options *options,
                                  ksplit_curve **curve, ksplit_error *error)
{
    return ksplit_curve_create_jointed(shape, context, options, 0, NULL, curve, error);
}

ksplit_status ksplit_curve_create_jointed(ksplit_shape *shape, void *context,
                                          const ksplit_curve_options *options, size_t joint_count,
                                          const double *joints, ksplit_curve **curve, ksplit_error *error)
{
    const joint_list list = {joint_count, joints};
    static const ksplit_curve_options defaults = {.tolerance = 1e-14};
    *curve = NULL;
    if (!options) options = &defaults;
    ksplit_status status = check_options(shape, options, error);
    if (!status) status = ksplit_check_joints(list, options, error);
    if (status) return status;
    ksplit_curve *made = calloc(1, sizeof *made);
    if (!made) return FAIL(error, KSPLIT_NO_MEMORY, "out of memory for a curve");
    status = build(made, &(sampler){shape, context, &made->basis, error, list}, options);
    if (status)
        ksplit_curve_destroy(made);
    else
        *curve = made;
    return status;
}

void ksplit_curve_destroy(ksplit_curve *curve)
{
    if (!curve) return;
    free(curve->breaks);
    free(curve->panels);
    free(curve->storage);
    free(curve);
}

const ksplit_nodes *ksplit_curve_nodes(const ksplit_curve *curve)
{
    return &curve->nodes;
}

void ksplit_panel_point(const ksplit_curve *curve, size_t panel, double t, double point[2],
                        double derivative[2])
{
    const foot f = ksplit_panel_foot_at(&curve->basis, &curve->panels[panel], 0, t);
    unpair(curve->panels[panel].origin + f.r, point);
    if (derivative) unpair(f.slope, derivative);
}

double ksplit_panel_distance(const ksplit_curve *curve, size_t panel, const double x[2], double *t)
{
    const double complex local = pair(x[0], x[1]) - curve->panels[panel].origin;
    const foot f = ksplit_panel_foot(&curve->basis, &curve->panels[panel], local, 4 * DBL_EPSILON);
    if (t) *t = f.t;
    return f.distance;
}

bool ksplit_panel_preimage(const ksplit_curve *curve, size_t panel, const double x[2], double z[2])
{
    const double complex local = pair(x[0], x[1]) - curve->panels[panel].origin;
    double complex root = 0;
    const bool found = ksplit_panel_root(&curve->basis, &curve->panels[panel], local, &root);
    unpair(root, z);
    return found;
}

/* Row i of the differentiation matrix is barycentric[j] / (barycentric[i] (t_i - t_j)). */
void ksplit_curve_differentiate(const ksplit_curve *curve, const double *values, double *derivative)
{
    const basis *b = &curve->basis;
    const size_t n = (size_t)b->order;
    for (size_t first = 0; first < curve->nodes.count; first += n) {
        double f[BATCH];
        memcpy(f, &values[first], n * sizeof *f);
        for (size_t i = 0; i < n; i++) {
            double sum = 0;
            for (size_t j = 0; j < n; j++)
                if (j != i) sum += b->barycentric[j] * (f[j] - f[i]) / (b->node[i] - b->node[j]);
            derivative[first + i] = sum * b->weight[i] / (b->barycentric[i] * curve->nodes.weight[first + i]);
        }
    }
}

double ksplit_panel_tail(const ksplit_curve *curve, const double *values, size_t stride)
{
    return ksplit_basis_tail(&curve->basis, values, stride);
}
