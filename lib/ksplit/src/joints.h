/* The places at which a curve need not be smooth. */
#ifndef KSPLIT_JOINTS_H
#define KSPLIT_JOINTS_H

#include "panel.h"

typedef struct {
    size_t count;
    const double *s; /* rising, from 0 to under 2 pi */
} joint_list;

/* Checks that they rise, and that given breaks hold them. */
ksplit_status ksplit_check_joints(joint_list joints, const ksplit_curve_options *options,
                                  ksplit_error *error);
/* Whether s is a joint, to rounding. 2 pi stands for 0. */
bool ksplit_is_joint(joint_list joints, double s);
/* Moves the panels on each side of a joint, by no more than rounding, so that they meet exactly. */
void ksplit_close_up_joints(ksplit_curve *curve);

#endif
