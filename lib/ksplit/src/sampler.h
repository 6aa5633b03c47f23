/* Calls a curve's shape function, and judges whether a panel resolves it. */
#ifndef KSPLIT_SAMPLER_H
#define KSPLIT_SAMPLER_H

#include "joints.h"

/* A range of s. */
typedef struct {
    double from, to, length;
    double size; /* of a cell: the panel length that is wanted there */
    bool faulty; /* it must be shorter */
} span;

typedef struct {
    ksplit_shape *shape;
    void *context;
    const basis *basis;
    ksplit_error *error;
    joint_list joints;
} sampler;

/* Calls the shape at an s of the range from..to; on a jointed curve, strictly inside it. */
void ksplit_shape_within(const sampler *source, double from, double to, double s, double point[2],
                         double derivative[2]);

/* Fits a panel to from <= s <= to, and gives the shape's points at its nodes. */
ksplit_status ksplit_sample(const sampler *source, double from, double to, vectors *points, panel *p);
ksplit_status ksplit_find_length(const sampler *source, span *s);
/* Fills in the span's length, and its error as a multiple of what is allowed. An infinite tolerance
 * allows anything. */
ksplit_status ksplit_examine(const sampler *source, double tolerance, span *s, double *miss);
ksplit_status ksplit_check_joint(const sampler *source, double tolerance, const span *first,
                                 const span *second);
ksplit_status ksplit_refuse_corner(const sampler *source, double s);

#endif
