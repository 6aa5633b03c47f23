#include "base/arrays.h"
#include "domain.h"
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
} fixture;

static const oval starfish[] = {{{0, 0}, 1, 1, 0.2}, {{0.2, 0.1}, 0.25, -0.25, 0}};

static void set_up(const oval *shapes, double spacing, fixture *with)
{
    make_walls(shapes, 2, 16 * spacing, &with->walls);
    emarch_lattice_frame(&with->walls, (double[2]){0.00123, 0.00456}, spacing, 12, &with->lattice);
    CU_ASSERT_FATAL(emarch_lattice_classify(&with->walls, &with->lattice, NULL) == EMARCH_OK);
    with->box = EMARCH_NEW(double, 2 * with->lattice.size);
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
    CU_ASSERT_FATAL(emarch_extension_create(&with->lattice, &with->walls, transfer, 1e-12, &extension, NULL) ==
                    EMARCH_OK);
    emarch_extend(extension, 1, 0, with->wall, with->box);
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
    CHECK_AT_MOST(extension_error(&with, step_across_slit, NULL, 1.5, 0.2), 1e-9);
    tear_down(&with);
}

/* A periodic force: a shear wave, which v follows, plus a gradient, which p takes up. */
static void test_box_splits_a_force_into_flow_and_pressure(void)
{
    fixture with;
    set_up(starfish, 0.03, &with);
    const emarch_lattice *lattice = &with.lattice;
    const double k[2] = {2 * M_PI / ((double)lattice->side[0] * 0.03),
                         -4 * M_PI / ((double)lattice->side[1] * 0.03)};
    double *w = EMARCH_NEW(double, 5 * lattice->size), *v = w + 2 * lattice->size, *p = v + 2 * lattice->size,
           x[2];
    emarch_fourier *fourier = NULL;
    CU_ASSERT_FATAL(emarch_fourier_create(lattice, &(emarch_fourier_options){true, true, 3, 0}, &fourier,
                                          NULL) == EMARCH_OK);
    for (size_t index = 0; index < lattice->size; index++) {
        emarch_lattice_point(lattice, index, x);
        const double phase = k[0] * x[0] + k[1] * x[1], gain = 9 + k[0] * k[0] + k[1] * k[1];
        with.box[index] = -k[1] * gain * sin(phase) + k[0] * cos(phase);
        with.box[lattice->size + index] = k[0] * gain * sin(phase) + k[1] * cos(phase);
    }
    emarch_fourier_solve(fourier, lattice->size, w, with.box, v);
    emarch_fourier_pressure(fourier, p);
    emarch_trace trace;
    CU_ASSERT_FATAL(emarch_trace_build(lattice, with.walls.nodes, with.walls.point, &trace, NULL) ==
                    EMARCH_OK);
    emarch_trace_apply(&trace, TRACE_VALUE, v, with.wall);
    emarch_trace_apply(&trace, TRACE_DY, p, with.wall + with.walls.nodes);
    double worst = 0;
    for (size_t node = 0; node < with.walls.nodes; node++) {
        const double phase = k[0] * with.walls.point[2 * node] + k[1] * with.walls.point[2 * node + 1];
        worst = check_worst(worst, with.wall[node] + k[1] * sin(phase));
        worst = check_worst(worst, with.wall[with.walls.nodes + node] - k[1] * cos(phase));
    }
    CHECK_AT_MOST(worst, 1e-12);
    emarch_trace_free(&trace);
    emarch_fourier_destroy(fourier);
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
        {"the box splits a force into flow and pressure", test_box_splits_a_force_into_flow_and_pressure}};
    return CHECK_RUN("volume", tests);
}
