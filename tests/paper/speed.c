/* Times ksplit's three inner functions as a solver calls them, and prints a table. */
#include "common.h"

#include <stdio.h>

enum { PANELS = 16, TARGETS = 400, REPEATS = 100, LIST = 3 };

typedef struct {
    const ksplit_kernel *kernel;
    ksplit_curve *curve;
    ksplit_rule *rule;
    double alpha;
    ksplit_target targets[TARGETS];
    size_t batch;
} workload;

/* Each job returns how many things it did. */
static size_t test_nearness(const workload *w)
{
    size_t near = 0;
    for (size_t i = 0; i < TARGETS; i++)
        for (size_t panel = 0; panel < LIST; panel++)
            near += ksplit_panel_is_near(w->rule, w->curve, panel, w->targets[i].point);
    return near;
}

static size_t find_weights(const workload *w)
{
    static const size_t panels[LIST] = {0, 1, 2};
    double weights[LIST * 4 * ORDER];
    for (size_t i = 0; i < TARGETS; i++)
        ksplit_weights(w->rule, w->kernel, w->curve, &w->targets[i], LIST, panels, weights);
    return TARGETS;
}

static size_t find_values(const workload *w)
{
    const ksplit_nodes *nodes = ksplit_curve_nodes(w->curve);
    double values[4 * PANELS * ORDER];
    for (size_t i = 0; i < TARGETS; i++)
        ksplit_kernel_values(w->kernel, w->alpha, &w->targets[i], w->batch, nodes->point, nodes->normal,
                             values);
    return TARGETS * w->batch;
}

static double best_time(size_t (*job)(const workload *), const workload *w, size_t *done)
{
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double start = processor_seconds();
        *done = job(w);
        best = fmin(best, processor_seconds() - start);
    }
    return best;
}

/* Targets opposite panel 1 of the unit circle, with depths in panel lengths spread evenly in their log. */
static void place_targets(workload *w, double shallowest, double deepest)
{
    const double length = 2 * M_PI / PANELS;
    uint64_t seed = 1;
    for (size_t i = 0; i < TARGETS; i++) {
        const double depth = length * shallowest * pow(deepest / shallowest, check_random(&seed));
        w->targets[i] = polar_target(1 - depth, length * (1 + check_random(&seed)));
    }
}

static void time_weights(workload *w, const char *name, double alpha_h, double tolerance)
{
    const double start = processor_seconds();
    w->rule =
        new_rule(ORDER, (ksplit_options){.alpha = alpha_h * PANELS / (2 * M_PI), .tolerance = tolerance});
    printf("%-10s %8g %10g %8.2f", name, alpha_h, tolerance, 1e3 * (processor_seconds() - start));
    size_t near = 0, calls = 0;
    place_targets(w, 0.025, 1);
    printf(" %8.1f", 1e9 * best_time(test_nearness, w, &near) / (TARGETS * LIST));
    printf(" %9.2f", 1e6 * best_time(find_weights, w, &calls) / (double)near);
    place_targets(w, 1e-12, 1e-4);
    near = test_nearness(w);
    printf(" %9.2f\n", 1e6 * best_time(find_weights, w, &calls) / (double)near);
    ksplit_rule_destroy(w->rule);
}

static void time_values(workload *w, const char *name, double alpha)
{
    place_targets(w, 0.025, 1);
    w->alpha = alpha;
    printf("%-10s %8g", name, alpha);
    for (w->batch = ORDER; w->batch <= (size_t)PANELS * ORDER; w->batch *= PANELS) {
        size_t values = 0;
        const double seconds = best_time(find_values, w, &values);
        printf(" %12.1f", 1e9 * seconds / (double)values);
    }
    printf("\n");
}

int main(void)
{
    static workload w;
    w.curve = new_circle(1, PANELS);
    printf("%-10s %8s %10s %8s %8s %9s %9s\n", "kernel", "alpha h", "tolerance", "rule ms", "near ns",
           "grid us", "wall us");
    for (size_t e = 0; e < EQUATIONS; e++) {
        w.kernel = equations[e].kernel;
        for (int i = 0; i < 4; i++)
            time_weights(&w, equations[e].name, i < 2 ? 1 : 100, i % 2 ? 1e-14 : 1e-9);
    }
    printf("\n%-10s %8s %12s %12s\n", "kernel", "alpha", "ns, 16 each", "ns, 256 each");
    for (size_t e = 0; e < EQUATIONS; e++) {
        w.kernel = equations[e].kernel;
        for (int i = 0; i < 4; i++)
            time_values(&w, equations[e].name, (double[]){0.5, 3, 30, 300}[i]);
    }
    ksplit_curve_destroy(w.curve);
    return 0;
}
