#include "joints.h"

#include "error.h"

static bool holds(const double *rising, size_t count, double s)
{
    const double rounding = 2 * PI * DBL_EPSILON;
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (rising[middle] < s - rounding)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && rising[low] <= s + rounding;
}

bool ksplit_is_joint(joint_list joints, double s)
{
    return holds(joints.s, joints.count, s < 2 * PI ? s : 0);
}

ksplit_status ksplit_check_joints(joint_list joints, const ksplit_curve_options *options, ksplit_error *error)
{
    if (joints.count && !joints.s) return FAIL(error, KSPLIT_BAD_INPUT, "the joints are missing");
    for (size_t i = 0; i < joints.count; i++) {
        const double s = joints.s[i];
        if (!((i ? s > joints.s[i - 1] : s >= 0) && s < 2 * PI))
            return FAIL(error, KSPLIT_BAD_INPUT, "joints[%zu] is %g; joints must rise from 0 to under 2 pi",
                        i, s);
        if (options->breaks && !holds(options->breaks, options->panels, s))
            return FAIL(error, KSPLIT_BAD_INPUT, "joints[%zu] is %.17g, which is not among the breaks", i, s);
    }
    return KSPLIT_OK;
}

/* Brings an end of the panel to the other end of its fixed neighbour, if only rounding parts them. */
static bool close_up(ksplit_curve *curve, size_t moved, size_t fixed, int end)
{
    panel *p = &curve->panels[moved];
    const panel *neighbour = &curve->panels[fixed];
    const double complex shift = (neighbour->origin - p->origin) + (neighbour->end[!end] - p->end[end]);
    const double speed = p->length / (curve->breaks[moved + 1] - curve->breaks[moved]);
    if (!(norm(shift) <= 16 * DBL_EPSILON * (norm(p->origin) + 2 * PI * speed))) return false;
    p->position[0] += shift;
    p->end[0] += shift;
    p->end[1] += shift;
    p->radius += norm(p->position[0]);
    const int order = curve->basis.order;
    for (int j = 0; j < order; j++) {
        set_element(&p->offset, j, element(&p->offset, j) + shift);
        unpair(p->origin + element(&p->offset, j), &curve->storage[2 * (moved * (size_t)order + (size_t)j)]);
    }
    return true;
}

/* The shape's points carry a rounding of 1e-16, which is 1e-5 of a panel of 1e-11. Its derivative places such
 * panels far better. Each chain runs outward while the panels grow, and so leaves its gap at a long one. */
void ksplit_close_up_joints(ksplit_curve *curve)
{
    const size_t count = curve->nodes.panels;
    const panel *panels = curve->panels;
    for (size_t first = 0; first < count; first++) {
        if (!panels[first].starts_at_joint) continue;
        for (int end = 0; end < 2; end++)
            for (size_t step = 0, fixed = first; step + 1 < count; step++) {
                const size_t moved = (fixed + (end ? count - 1 : 1)) % count;
                const bool is_first = end && !step;
                if (!is_first && (panels[end ? fixed : moved].starts_at_joint ||
                                  panels[moved].length < 0.9 * panels[fixed].length))
                    break;
                if (!close_up(curve, moved, fixed, end)) break;
                fixed = moved;
            }
    }
}
