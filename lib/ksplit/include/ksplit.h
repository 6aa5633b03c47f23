/* ksplit: kernel-split quadrature for layer potentials that depend on a parameter alpha.
 *
 * x is the target, y the source, r = y - x. Curves run with the domain on their left, and normals
 * point out of the domain. Every kernel includes 1/(2 pi). Objects never change once created, so
 * threads may share them. Destroy functions accept NULL. */
#ifndef KSPLIT_H
#define KSPLIT_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum { KSPLIT_OK, KSPLIT_BAD_INPUT, KSPLIT_NO_MEMORY, KSPLIT_TOLERANCE_MISSED } ksplit_status;

typedef struct {
    char text[256];
} ksplit_error; /* the caller owns it; may be NULL */

enum { KSPLIT_MAX_ORDER = 32 };

/* ---- Curves ---- */

/* The point gamma(s) and the derivative gamma'(s) of a closed curve, for 0 <= s <= 2 pi. */
typedef void ksplit_shape(void *context, double s, double point[2], double derivative[2]);

typedef struct {
    int order;            /* nodes a panel: 16, 24 or 32; 0 means 16 */
    size_t panels;        /* panels to start from; 0 lets the library choose */
    const double *breaks; /* their ends in s, [panels + 1], rising from 0 to 2 pi; NULL: equal in s */
    double tolerance;     /* split panels until they resolve the shape to this; 0 splits none for that */
    double max_length;    /* split panels longer than this; 0 sets no limit */
} ksplit_curve_options;

typedef struct ksplit_curve ksplit_curve;

/* Arrays that the curve owns. Node j of panel p has the index p * order + j. */
typedef struct {
    int order;
    size_t panels, count;    /* count = panels * order */
    const double *breaks;    /* [panels + 1] */
    const double *point;     /* [count][2] */
    const double *normal;    /* [count][2] */
    const double *weight;    /* [count], of arc length */
    const double *curvature; /* [count] */
} ksplit_nodes;

/* The shape is not called after this returns. On failure *curve is NULL. */
ksplit_status ksplit_curve_create(ksplit_shape *shape, void *context, const ksplit_curve_options *options,
                                  ksplit_curve **curve, ksplit_error *error);
/* The same for a curve that is smooth only between its joints, which rise in s from 0 to under 2 pi. Panels
 * end at the joints, and sample the shape on their own side of them. Given breaks must hold the joints. */
ksplit_status ksplit_curve_create_jointed(ksplit_shape *shape, void *context,
                                          const ksplit_curve_options *options, size_t joint_count,
                                          const double *joints, ksplit_curve **curve, ksplit_error *error);
void ksplit_curve_destroy(ksplit_curve *curve);
const ksplit_nodes *ksplit_curve_nodes(const ksplit_curve *curve);

/* The point and d(point)/dt of a panel at -1 <= t <= 1. The derivative may be NULL. */
void ksplit_panel_point(const ksplit_curve *curve, size_t panel, double t, double point[2],
                        double derivative[2]);
/* The distance from x to a panel, and the t of its nearest point. t may be NULL. */
double ksplit_panel_distance(const ksplit_curve *curve, size_t panel, const double x[2], double *t);
/* The complex t = z[0] + i z[1] at which the panel's polynomial equals x; z[1] > 0 on the domain side.
 * False if Newton's method finds none, as it may when x is far or the panel strongly curved. */
bool ksplit_panel_preimage(const ksplit_curve *curve, size_t panel, const double x[2], double z[2]);
/* The derivative by arc length of nodal values; both arrays are [count]. */
void ksplit_curve_differentiate(const ksplit_curve *curve, const double *values, double *derivative);
/* The size of the last Legendre coefficients of a panel's nodal values, values[j * stride] for
 * j < order. It estimates their interpolation error. */
double ksplit_panel_tail(const ksplit_curve *curve, const double *values, size_t stride);

/* ---- Kernels ---- */

typedef struct ksplit_kernel ksplit_kernel;

extern const ksplit_kernel ksplit_helmholtz_single, ksplit_helmholtz_double;
extern const ksplit_kernel ksplit_helmholtz_adjoint; /* d/dn of the single layer, at the target */
extern const ksplit_kernel ksplit_biharmonic_single, ksplit_biharmonic_double;
extern const ksplit_kernel ksplit_stokes_single, ksplit_stokes_double;
extern const ksplit_kernel ksplit_pressure_single, ksplit_pressure_double;
extern const ksplit_kernel ksplit_vorticity_single, ksplit_vorticity_double;

int ksplit_kernel_rows(const ksplit_kernel *kernel);    /* components of the potential */
int ksplit_kernel_columns(const ksplit_kernel *kernel); /* components of the density */

typedef enum {
    KSPLIT_ANYWHERE,    /* off the curve, on either side */
    KSPLIT_DOMAIN_SIDE, /* in the domain or on the curve, to rounding: the limit from the domain */
    KSPLIT_AT_NODE      /* at a node: the integral on the curve, without the jump. Pressure and
                           vorticity have none, and give the limit from the domain. */
} ksplit_placement;

typedef struct {
    double point[2];
    double normal[2]; /* for ksplit_helmholtz_adjoint */
    ksplit_placement placement;
    size_t node; /* for KSPLIT_AT_NODE */
} ksplit_target;

/* The kernel from `count` sources to a target that is none of them. points and normals are
 * [count][2]; values is [rows][count][columns]. Bessel terms are dropped past alpha |r| = 64, where
 * they are under 1e-28, or past 42 beside terms that decay slowly. Only the double layers need normals. */
void ksplit_kernel_values(const ksplit_kernel *kernel, double alpha, const ksplit_target *target,
                          size_t count, const double *points, const double *normals, double *values);

/* ---- Quadrature ---- */

typedef struct {
    double alpha;
    double tolerance;    /* relative to the density; 0 means 1e-14 */
    double c_eps;        /* the largest alpha * length of a split piece; 0 takes it from the tolerance */
    bool no_subdivision; /* plain kernel-split quadrature, which fails at large alpha */
} ksplit_options;

typedef struct ksplit_rule ksplit_rule;

/* A rule serves every kernel, and every curve with `order` nodes a panel. */
ksplit_status ksplit_rule_create(int order, const ksplit_options *options, ksplit_rule **rule,
                                 ksplit_error *error);
void ksplit_rule_destroy(ksplit_rule *rule);

/* Whether plain Gauss quadrature on the panel misses the tolerance at x. */
bool ksplit_panel_is_near(const ksplit_rule *rule, const ksplit_curve *curve, size_t panel,
                          const double x[2]);
/* A disc that holds the panel and every point near it. Returns the radius. */
double ksplit_panel_reach(const ksplit_rule *rule, const ksplit_curve *curve, size_t panel, double centre[2]);

/* The weights that take the density on `count` panels to their potential at the target; weights is
 * [count][rows][order][columns]. The list rises, and holds every panel of the curve that is near the
 * target: next to a junction that is no joint, two panels are integrated as one. It may hold far panels
 * too. */
void ksplit_weights(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                    const ksplit_target *target, size_t count, const size_t *panels, double *weights);

/* The same for a density whose product with |gamma'| is a polynomial on each panel, and may jump between
 * them. No two panels are integrated as one, so a target must keep clear of the junctions, as nodes do. */
void ksplit_piecewise_weights(const ksplit_rule *rule, const ksplit_kernel *kernel, const ksplit_curve *curve,
                              const ksplit_target *target, size_t count, const size_t *panels,
                              double *weights);

/* The layer potential of a density, [nodes][columns], at `count` targets; values is [count][rows].
 * It costs targets times nodes. Add the results of several curves. */
ksplit_status ksplit_potential(const ksplit_rule *rule, const ksplit_kernel *kernel,
                               const ksplit_curve *curve, const double *density, size_t count,
                               const ksplit_target *targets, double *values, ksplit_error *error);

/* ---- Error estimates ---- */

typedef enum { KSPLIT_SINGLE_LAYER, KSPLIT_DOUBLE_LAYER } ksplit_layer;

typedef struct {
    double interpolation; /* Lambda */
    double cancellation;  /* Xi */
} ksplit_estimate;

/* Estimates, not bounds, of the error without subdivision: modified Helmholtz kernel without its
 * 1/(2 pi), unit density, a flat panel of length h, and the target (z[0] + i z[1]) h/2 from its middle.
 * The single layer's are divided by h. NaN for an order outside 1 to KSPLIT_MAX_ORDER. */
ksplit_estimate ksplit_estimate_error(ksplit_layer layer, int order, double alpha_h, const double z[2]);
/* The alpha h at which the largest estimate over near targets reaches the tolerance. */
double ksplit_c_eps(ksplit_layer layer, int order, double tolerance);
/* g[n] = the integral of P_n(t) Log(t - z) over -1 <= t <= 1, for n < count; g is [count][2].
 * A real z is taken as the limit from above. */
void ksplit_legendre_log(const double z[2], size_t count, double *g);

#ifdef __cplusplus
}
#endif

#endif
