#include "base/arrays.h"
#include "domain.h"
#include "volume/differences.h"
#include "volume/extension.h"
#include "volume/fourier.h"
#include "volume/trace.h"
#include <cblas.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    emarch_walls walls;
    emarch_lattice lattice;
    double *box, *wall;
    double *slopes; /* if not NULL, gets the extension's du/dy at the wall nodes */
} fixture;

static const oval starfish[] = {{{0, 0}, 1, 1, 0.2}, {{0.2, 0.1}, 0.25, -0.25, 0}};

static void set_up(const oval *shapes, double spacing, fixture *with)
{
    make_walls(shapes, 2, 16 * spacing, &with->walls);
    emarch_lattice_frame(&with->walls, (double[2]){0.00123, 0.00456}, spacing, 12, &with->lattice);
    CU_ASSERT_FATAL(emarch_lattice_classify(&with->walls, &with->lattice, NULL) == EMARCH_OK);
    with->box = EMARCH_NEW(double, 2 * with->lattice.size);
    with->slopes = NULL;
    with->wall = EMARCH_NEW(double, 2 * with->walls.nodes);
    CU_ASSERT_FATAL(with->box && with->wall);
}

static void tear_down(fixture *with)
{
    free(with->box);
    free(with->wall);
    emarch_lattice_free(&with->lattice);
    emarch_walls_free(&with->walls);
}

static void test_points_are_inside_where_the_formulas_say(void)
{
    fixture with;
    set_up(starfish, 0.013, &with);
    size_t wrong = 0;
    for (size_t index = 0; index < with.lattice.size; index++) {
        double x[2];
        emarch_lattice_point(&with.lattice, index, x);
        wrong += (with.lattice.flags[index] & POINT_INSIDE) !=
                 (oval_level(starfish, x) < 0 && oval_level(starfish + 1, x) > 0);
    }
    CU_ASSERT(wrong == 0);
    tear_down(&with);
}

static double wave(const double x[2])
{
    return 300 + sin(4 * x[0] + 3 * x[1] + 0.3);
}

static double step_across_slit(const double x[2])
{
    return x[1] > 0 ? 1 + x[0] : -2 * x[1];
}

/* The largest error of the extension, at the points within `cells` of a wall and with |x| < half_width. */
static double extension_error(fixture *with, double (*function)(const double *), const double *transfer,
                              double cells, double half_width)
{
    double x[2], worst = 0;
    for (size_t k = 0; k < with->lattice.inside_count; k++) {
        emarch_lattice_point(&with->lattice, with->lattice.inside[k], x);
        with->box[with->lattice.inside[k]] = function(x);
    }
    for (size_t node = 0; !transfer && node < with->walls.nodes; node++)
        with->wall[node] = function(with->walls.point + 2 * node);
    emarch_extension *extension = NULL;
    CU_ASSERT_FATAL(emarch_extension_create(&with->lattice, &with->walls,
                                            &(emarch_extension_options){transfer, 1e-12, INFINITY, false},
                                            &extension, NULL) == EMARCH_OK);
    double *gaps = EMARCH_NEW(double, emarch_extension_seams(extension)->ghost_count);
    CU_ASSERT_FATAL(gaps != NULL);
    emarch_extend(extension, 1, 0, with->wall, with->box, gaps);
    if (with->slopes) {
        emarch_trace trace;
        CU_ASSERT_FATAL(emarch_trace_build(&with->lattice, with->walls.nodes, with->walls.point, &trace,
                                           NULL) == EMARCH_OK);
        for (size_t node = 0; node < with->walls.nodes; node++) {
            const emarch_seam *seam = emarch_seam_of(emarch_extension_seams(extension), node);
            CU_ASSERT_FATAL(!seam || emarch_trace_cross(&trace, node, seam));
        }
        emarch_trace_apply(&trace, TRACE_DY, with->box, with->slopes);
        emarch_trace_add_gaps(&trace, TRACE_DY, gaps, with->slopes);
        emarch_trace_free(&trace);
    }
    free(gaps);
    for (size_t index = 0; index < with->lattice.size; index++) {
        emarch_lattice_point(&with->lattice, index, x);
        if (with->lattice.distance[index] <= cells && fabs(x[0]) < half_width)
            worst = check_worst(worst, with->box[index] - function(x));
    }
    emarch_extension_destroy(extension);
    return worst;
}

static void test_extension_continues_a_wave(void)
{
    fixture with;
    set_up(starfish, 0.025, &with);
    CHECK_AT_MOST(extension_error(&with, wave, NULL, 1, 2), 1e-8);
    double *transfer = with.wall + with.walls.nodes;
    for (size_t node = 0; node < with.walls.nodes; node++) {
        const double *x = with.walls.point + 2 * node, *n = with.walls.normal + 2 * node;
        transfer[node] = 2 + x[0];
        with.wall[node] = (4 * n[0] + 3 * n[1]) * cos(4 * x[0] + 3 * x[1] + 0.3) + transfer[node] * wave(x);
    }
    CHECK_AT_MOST(extension_error(&with, wave, transfer, 1, 2), 1e-8);
    tear_down(&with);
}

static void test_extension_keeps_the_sides_of_a_slit_apart(void)
{
    const oval slit[] = {{{0, 0}, 1, 0.5, 0}, {{0, 0}, 0.75, -0.04, 0}};
    fixture with;
    set_up(slit, 0.02, &with);
    with.slopes = with.wall + with.walls.nodes;
    CHECK_AT_MOST(extension_error(&with, step_across_slit, NULL, 1.5, 0.2), 1e-9);
    double worst = 0;
    for (size_t node = with.walls.wall[1].first_node; node < with.walls.nodes; node++)
        if (fabs(with.walls.point[2 * node]) < 0.2)
            worst = check_worst(worst, with.slopes[node] - (with.walls.point[2 * node + 1] > 0 ? 0 : -2));
    CHECK_AT_MOST(worst, 1e-8);
    tear_down(&with);
}

static double difference(const double *at, size_t step, bool second)
{
    double sum = 0;
    for (int j = 1; j <= DIFFERENCE_RADIUS; j++) {
        const double ahead = at[(size_t)j * step], behind = *(at - (size_t)j * step);
        sum += second ? emarch_second_weight(j) * (ahead + behind - 2 * at[0])
                      : emarch_first_weight(j) * (ahead - behind);
    }
    return sum;
}

static double laplacian(const emarch_lattice *lattice, const double *at)
{
    return (difference(at, 1, true) + difference(at, lattice->side[0], true)) / pow(lattice->spacing, 2);
}

/* The residual of the box's equations, by plain differences, over that of their largest term. The arrays are
 * w, f, s, v and p, in this order. */
static double box_residual(const emarch_lattice *lattice, const emarch_fourier_options *options,
                           const double *w)
{
    const size_t size = lattice->size, step[2] = {1, lattice->side[0]};
    const double *f = w + 2 * size, *s = f + 2 * size, *v = s + size, *p = v + 2 * size;
    const double square = options->alpha * options->alpha, h = lattice->spacing;
    double worst = 0;
    for (size_t k = 0; k < lattice->inside_count; k++) {
        const size_t index = lattice->inside[k];
        double divergence = -s[index];
        for (size_t c = 0, at = index; c < (options->flow ? 2 : 1); c++, at += size) {
            const double left = square * v[at] - laplacian(lattice, v + at) +
                                (options->flow ? difference(p + index, step[c], false) / h : 0);
            const double right =
                (1 - options->keep) * square * w[at] + options->keep * laplacian(lattice, w + at) + f[at];
            worst = check_worst(worst, (left - right) / (square + 1 / (h * h)));
            divergence += difference(v + at, step[c], false) / h;
        }
        if (options->flow) worst = check_worst(worst, h * divergence);
    }
    return worst;
}

/* The data are smooth, since the differences' div grad is their Laplacian only to 12th order. */
static void test_box_solves_its_equations_at_any_alpha(void)
{
    fixture with;
    set_up(starfish, 0.02, &with);
    const emarch_lattice *lattice = &with.lattice;
    const size_t size = lattice->size;
    double *w = EMARCH_NEW(double, 8 * size), x[2];
    CU_ASSERT_FATAL(w != NULL);
    for (size_t k = 0; k < 5 * size; k++) {
        const double array = floor((double)k / (double)size);
        emarch_lattice_point(lattice, k % size, x);
        w[k] = (array < 2 ? 3 : 0) +
               exp(-12 * (x[0] * x[0] + x[1] * x[1])) * cos(array + 2 * x[0] - array * x[1]);
    }
    const emarch_fourier_options trials[] = {
        {false, true, false, 1e-8, 0}, {false, true, false, 40, 0}, {false, true, false, 1e10, 0},
        {true, true, true, 1e-8, 0},   {true, true, true, 40, 0.3}, {true, true, true, 1e7, 1 - 1e-10}};
    for (const emarch_fourier_options *options = trials; options < trials + 6; options++) {
        emarch_fourier *fourier = NULL;
        CU_ASSERT_FATAL(emarch_fourier_create(lattice, options, &fourier, NULL) == EMARCH_OK);
        emarch_fourier_solve(fourier, size, w, w + 2 * size, options->flow ? w + 4 * size : NULL,
                             w + 5 * size);
        if (options->flow) emarch_fourier_pressure(fourier, w + 7 * size);
        CHECK_AT_MOST(box_residual(lattice, options, w), 1e-11);
        emarch_fourier_destroy(fourier);
    }
    free(w);
    tear_down(&with);
}

int main(void)
{
    openblas_set_num_threads(1);
    const check_test tests[] = {
        {"points are inside where the formulas say", test_points_are_inside_where_the_formulas_say},
        {"the extension continues a wave", test_extension_continues_a_wave},
        {"the extension keeps the sides of a slit apart", test_extension_keeps_the_sides_of_a_slit_apart},
        {"the box solves its equations at any alpha", test_box_solves_its_equations_at_any_alpha}};
    return CHECK_RUN("volume", tests);
}
