#include "error.h"
#include "kernel.h"
#include "rule.h"

#include <stdlib.h>

static ksplit_status check_input(const ksplit_rule *rule, const ksplit_nodes *nodes, size_t count,
                                 const ksplit_target *targets, ksplit_error *error)
{
    if (rule->basis.order != nodes->order)
        return FAIL(error, KSPLIT_BAD_INPUT, "the rule has order %d and the curve %d; they must be equal",
                    rule->basis.order, nodes->order);
    for (size_t i = 0; i < count; i++) {
        const ksplit_target *target = &targets[i];
        if (target->placement == KSPLIT_AT_NODE && target->node >= nodes->count)
            return FAIL(error, KSPLIT_BAD_INPUT, "target %zu is at node %zu, but the curve has %zu nodes", i,
                        target->node, nodes->count);
        if (target->placement != KSPLIT_AT_NODE &&
            !(isfinite(target->point[0]) && isfinite(target->point[1])))
            return FAIL(error, KSPLIT_BAD_INPUT, "target %zu is not finite", i);
    }
    return KSPLIT_OK;
}

/* weights is [panels][rows][width], and density is [panels][width]. */
static void apply(size_t panels, size_t rows, size_t width, const double *weights, const double *density,
                  double *value)
{
    for (size_t row = 0; row < rows; row++) {
        value[row] = 0;
        for (size_t p = 0; p < panels; p++) {
            double sum = 0;
            for (size_t j = 0; j < width; j++)
                sum += weights[(p * rows + row) * width + j] * density[p * width + j];
            value[row] += sum;
        }
    }
}

ksplit_status ksplit_potential(const ksplit_rule *rule, const ksplit_kernel *kernel,
                               const ksplit_curve *curve, const double *density, size_t count,
                               const ksplit_target *targets, double *values, ksplit_error *error)
{
    const ksplit_nodes *nodes = &curve->nodes;
    ksplit_status status = check_input(rule, nodes, count, targets, error);
    if (status) return status;
    const size_t rows = (size_t)kernel->rows, width = (size_t)nodes->order * (size_t)kernel->columns;
    size_t *panels = calloc(nodes->panels, sizeof *panels);
    double *weights = calloc(nodes->panels * rows * width, sizeof *weights);
    if (panels && weights) {
        for (size_t p = 0; p < nodes->panels; p++)
            panels[p] = p;
        for (size_t i = 0; i < count; i++) {
            ksplit_weights(rule, kernel, curve, &targets[i], nodes->panels, panels, weights);
            apply(nodes->panels, rows, width, weights, density, &values[i * rows]);
        }
    } else {
        status = FAIL(error, KSPLIT_NO_MEMORY, "out of memory for the weights of %zu nodes", nodes->count);
    }
    free(panels);
    free(weights);
    return status;
}
