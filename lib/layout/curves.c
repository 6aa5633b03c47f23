#include "layout/curves.h"

#include <math.h>
#include <stdlib.h>

#define SAME_PLACE 1e-12 /* in s */

static void reversed_shape(void *context, double s, double point[2], double derivative[2])
{
    const emarch_wall *wall = context;
    wall->shape(wall->shape_context, fmax(0, 2 * M_PI - s), point, derivative);
    derivative[0] = -derivative[0];
    derivative[1] = -derivative[1];
}

double emarch_oriented(bool reversed, double s)
{
    const double turned = reversed ? 2 * M_PI - s : s;
    return turned < SAME_PLACE || turned > 2 * M_PI - SAME_PLACE ? 0 : turned;
}

static bool append(emarch_list *joints, bool reversed, size_t count, const double *s)
{
    double *added = EMARCH_APPEND(joints, double, count);
    for (size_t k = 0; added && k < count; k++)
        added[k] = emarch_oriented(reversed, s[k]);
    return added != NULL;
}

bool emarch_list_joints(const emarch_problem *problem, size_t wall, bool reversed, emarch_list *joints)
{
    bool listed = append(joints, reversed, problem->walls[wall].joint_count, problem->walls[wall].joints);
    for (const emarch_side *side = problem->sides; side < problem->sides + problem->side_count; side++)
        listed =
            listed && (side->wall != wall || append(joints, reversed, 2 * side->span_count, side->spans));
    return listed;
}

void emarch_tidy_joints(emarch_list *joints)
{
    double *s = joints->items;
    size_t kept = 0;
    emarch_sort(joints->count, s);
    for (size_t k = 0; k < joints->count; k++)
        if (!kept || s[k] > s[kept - 1] + SAME_PLACE) s[kept++] = s[k];
    joints->count = kept;
}

emarch_status emarch_make_jointed_curve(const emarch_wall *wall, bool reversed,
                                        const ksplit_curve_options *options, const emarch_list *joints,
                                        ksplit_curve **curve, emarch_error *error)
{
    ksplit_error cause;
    ksplit_curve *made = NULL;
    const ksplit_status status = ksplit_curve_create_jointed(
        reversed ? reversed_shape : wall->shape, reversed ? (void *)wall : wall->shape_context, options,
        joints->count, joints->items, &made, &cause);
    if (status == KSPLIT_NO_MEMORY) return EMARCH_NO_MEMORY(error);
    if (status != KSPLIT_OK) return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s: %s", wall->label, cause.text);
    ksplit_curve_destroy(*curve);
    *curve = made;
    return EMARCH_OK;
}

emarch_status emarch_make_curve(const emarch_problem *problem, size_t wall, bool reversed,
                                const ksplit_curve_options *options, ksplit_curve **curve,
                                emarch_error *error)
{
    emarch_list joints = {0};
    emarch_status status =
        emarch_list_joints(problem, wall, reversed, &joints) ? EMARCH_OK : EMARCH_NO_MEMORY(error);
    if (status == EMARCH_OK) {
        emarch_tidy_joints(&joints);
        status = emarch_make_jointed_curve(&problem->walls[wall], reversed, options, &joints, curve, error);
    }
    free(joints.items);
    return status;
}
