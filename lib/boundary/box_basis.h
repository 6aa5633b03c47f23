/* How a square box of the fast sum talks to distant boxes, for any kernel and alpha.
 *
 * Outgoing: a few sources on the box's edge give the same distant field as all the sources in it.
 * Incoming: a few samples on its edge fix the field of distant sources everywhere in it.
 * Both sets are picked by Gaussian elimination with complete pivoting of the kernel between the edge
 * and a square three times as wide, so their number follows the tolerance, and falls to zero when the
 * kernel has decayed. Nothing cancels at small alpha, as it would between analytic expansions.
 *
 * With that kernel factorised as L D U, a box's coefficients are U times the strengths, or L^-1 times the
 * samples. Like the terms of a series, each then matters less than the one before. */
#ifndef EMARCH_BOUNDARY_BOX_BASIS_H
#define EMARCH_BOUNDARY_BOX_BASIS_H

#include "boundary/layer.h"

/* One number that is read off a field: scale times a row of a quantity. */
typedef struct {
    ksplit_target target;
    emarch_quantity quantity;
    size_t row;
    double scale;
} emarch_sample;

/* Sources that stand for one component each, or for all if `component` is NULL. */
typedef struct {
    size_t count;
    emarch_point_source *source;
    size_t *component;
} emarch_columns;

/* Coordinates are from the box's centre. */
typedef struct {
    size_t rank;
    emarch_sample *sample;
    emarch_columns columns;
    double *factors; /* L, D and U of the kernel between them */
} emarch_box_basis;

/* Column-major, with its height padded by zeros to whole chunks. */
typedef struct {
    size_t height, width;
    double *entry;
} emarch_matrix;

/* These return false if there is no memory. */
bool emarch_box_basis_build(const emarch_layer *layer, double side, bool outgoing, emarch_box_basis *basis);
void emarch_box_basis_free(emarch_box_basis *basis);

/* These make the kernel from columns, moved by -shift, to samples; or from and to coefficients. */
bool emarch_gather_matrix(const emarch_layer *layer, const emarch_box_basis *outgoing, const double shift[2],
                          const emarch_columns *columns, emarch_matrix *matrix);
bool emarch_across_matrix(const emarch_layer *layer, const emarch_box_basis *outgoing,
                          const emarch_box_basis *incoming, const double shift[2], emarch_matrix *matrix);
bool emarch_spread_matrix(const emarch_layer *layer, const emarch_box_basis *incoming, size_t count,
                          const emarch_sample *sample, const double shift[2], emarch_matrix *matrix);

/* A matrix from a basis's strengths, or to its samples, becomes one from or to its coefficients. */
void emarch_take_coefficients(const emarch_box_basis *outgoing, emarch_matrix *matrix);
void emarch_give_coefficients(const emarch_box_basis *incoming, emarch_matrix *matrix);

#endif
