#include "walls/corner_leaks.h"

#include <complex.h>
#include <math.h>

#define LONGEST 0.1        /* times 1/alpha: the kernel is then Laplace's to a percent */
#define LEAST_TURN 0.02    /* between the last nodes; less leaks nothing that matters */
#define NEAREST_SHARE 1e-4 /* of the shorter panel: well inside its first node, where nothing varies */

/* From the panel's one end to its other. */
static double complex chord_from(const emarch_walls *walls, size_t panel, double t)
{
    const double *first = walls->point + 2 * panel * PANEL_NODES, *last = first + 2 * (PANEL_NODES - 1);
    return t * CMPLX(first[0] - last[0], first[1] - last[1]) / emarch_gauss_node[PANEL_NODES - 1];
}

static double complex normal_at(const emarch_walls *walls, size_t panel, bool at_end)
{
    const double *normal = walls->normal + 2 * (panel * PANEL_NODES + (at_end ? PANEL_NODES - 1 : 0));
    return CMPLX(normal[0], normal[1]);
}

/* For the panel from 0 to 1, with the normal -i, and a unit source at y. The whole flux is an angle. */
static double leak_of_point(double complex y)
{
    double leak = -carg((1 - y) / -y);
    for (size_t i = 0; i < PANEL_NODES; i++) {
        const double along = (1 + emarch_gauss_node[i]) / 2 - creal(y);
        leak += emarch_gauss_weight[i] / 2 * cimag(y) / (along * along + cimag(y) * cimag(y));
    }
    return leak / (2 * M_PI);
}

/* `side` is 1 if the source follows the panel, and -1 if it goes before. Pieces shrink towards the corner,
 * slowly in a narrow wedge. */
static void integrate(const emarch_walls *walls, double side, emarch_corner_leak *leak)
{
    const double complex chord = chord_from(walls, leak->source, -side),
                         far = chord / chord_from(walls, leak->panel, side);
    const double ratio = 1 + fmin(2, 2 * fabs(carg(far))), nearest = NEAREST_SHARE * fmin(1, 1 / cabs(far));
    const int pieces = (int)fmin(1000, ceil(-log(nearest) / log(ratio)));
    for (int k = 0; k <= pieces; k++) {
        const double b = pow(ratio, -k), a = k < pieces ? b / ratio : 0;
        for (size_t i = 0; i < PANEL_NODES; i++) {
            const double s = a + (b - a) * (1 + emarch_gauss_node[i]) / 2,
                         part = -side * leak_of_point(s * far) * cabs(chord) * (b - a) / 2 *
                                emarch_gauss_weight[i];
            double basis[PANEL_NODES];
            emarch_legendre(side * (2 * s - 1), basis);
            for (size_t n = 0; n < PANEL_NODES; n++)
                leak->of_term[n] += part * basis[n];
        }
    }
}

bool emarch_find_corner_leaks(const emarch_walls *walls, double alpha, emarch_list *leaks)
{
    for (size_t k = 0; k < 2 * walls->panels; k++) {
        const size_t panel = k / 2, source = emarch_next_panel(walls, panel, k % 2);
        if (alpha * fmax(emarch_panel_length(walls, panel), emarch_panel_length(walls, source)) > LONGEST ||
            cabs(normal_at(walls, panel, k % 2) - normal_at(walls, source, !(k % 2))) < LEAST_TURN)
            continue;
        emarch_corner_leak *leak = EMARCH_APPEND(leaks, emarch_corner_leak, 1);
        if (!leak) return false;
        *leak = (emarch_corner_leak){panel, source, {0}};
        integrate(walls, k % 2 ? 1 : -1, leak);
    }
    return true;
}
