#include "boundary/solver.h"

#include "boundary/compress.h"
#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

/* A cluster's step of the factorisation. Matrices are column-major; s is the skeleton and r the rest.
 * B is the cluster's block after T has been taken off the rows and columns r. */
typedef struct {
    int kept, dropped; /* the sizes of s and r */
    size_t *index;     /* the unknowns s, then r */
    double *interpolation;
    double *factors; /* LU of B_rr */
    lapack_int *pivot;
    double *coupling; /* B_sr */
    double *response; /* B_rr^-1 B_rs */
    double *schur;    /* B_ss - B_sr B_rr^-1 B_rs, until the parent has taken it */
    double *work;
} elimination;

struct emarch_solver {
    size_t leaves, dim, nodes;
    elimination *step; /* by cluster */
    double *row_scale, *root_weight;
};

static double *copy_block(const double *from, size_t from_height, size_t height, size_t width)
{
    double *to = EMARCH_NEW(double, height *width);
    for (size_t j = 0; to && j < width; j++)
        memcpy(to + j * height, from + j * from_height, height * sizeof(double));
    return to;
}

static bool inherit_unknowns(const elimination *children, emarch_unknowns *unknowns)
{
    const size_t left = (size_t)children[0].kept, right = (size_t)children[1].kept;
    *unknowns = (emarch_unknowns){left + right, EMARCH_NEW(size_t, left + right)};
    for (size_t k = 0; unknowns->index && k < left + right; k++)
        unknowns->index[k] = k < left ? children[0].index[k] : children[1].index[k - left];
    return unknowns->index != NULL;
}

/* A parent's block holds its children's Schur complements, and the matrix's own entries between them. */
static bool assemble(const emarch_system *system, const emarch_unknowns *unknowns, elimination *children,
                     double *block)
{
    const size_t n = unknowns->count;
    if (!children) return emarch_system_block(system, unknowns, unknowns, (emarch_view){block, 1, n});
    const size_t first[2] = {0, (size_t)children[0].kept};
    const emarch_unknowns half[2] = {{first[1], unknowns->index}, {n - first[1], unknowns->index + first[1]}};
    bool done = true;
#pragma omp parallel for reduction(&& : done)
    for (size_t c = 0; c < 2; c++) {
        for (size_t j = 0; j < half[c].count; j++)
            memcpy(block + (first[c] + j) * n + first[c], children[c].schur + j * half[c].count,
                   half[c].count * sizeof(double));
        free(children[c].schur);
        children[c].schur = NULL;
        done = emarch_system_block(system, &half[c], &half[1 - c],
                                   (emarch_view){block + first[1 - c] * n + first[c], 1, n}) &&
               done;
    }
    return done;
}

/* `a` is the block in the order s, r. */
static emarch_status eliminate(elimination *step, double *a, emarch_error *error)
{
    const int s = step->kept, r = step->dropped, n = s + r;
    const size_t height = (size_t)n, kept = (size_t)s, dropped = (size_t)r;
    double *rs = a + s, *sr = a + kept * height, *rr = sr + s;
    if (s && r) {
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, r, n, s, -1, step->interpolation, s, a, n, 1, rs,
                    n);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, r, s, -1, a, n, step->interpolation, s, 1,
                    sr, n);
    }
    step->pivot = EMARCH_NEW(lapack_int, dropped);
    step->work = EMARCH_NEW(double, height);
    if (!step->pivot || !step->work) return EMARCH_NO_MEMORY(error);
    if (r && LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, r, r, rr, n, step->pivot) != 0)
        return EMARCH_FAIL(error, EMARCH_FAILED, "the boundary integral equation is singular");
    if (s && r) {
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', r, s, rr, n, step->pivot, rs, n);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, s, s, r, -1, sr, n, rs, n, 1, a, n);
    }
    step->factors = copy_block(rr, height, dropped, dropped);
    step->coupling = copy_block(sr, height, kept, dropped);
    step->response = copy_block(rs, height, dropped, kept);
    step->schur = copy_block(a, height, kept, kept);
    return step->factors && step->coupling && step->response && step->schur ? EMARCH_OK
                                                                            : EMARCH_NO_MEMORY(error);
}

static emarch_status factorise_cluster(const emarch_system *system, const emarch_clusters *tree, size_t level,
                                       size_t k, elimination *steps, emarch_error *error)
{
    const emarch_unknowns *unknowns = &tree->cluster[k].unknowns;
    const size_t n = unknowns->count;
    elimination *step = &steps[k];
    emarch_skeleton skeleton = {0};
    bool done =
        k == 1 || !n || emarch_compress(system, tree->cluster + level, level, &tree->cluster[k], &skeleton);
    *step = (elimination){.kept = (int)skeleton.rank,
                          .dropped = (int)(n - skeleton.rank),
                          .index = EMARCH_NEW(size_t, n),
                          .interpolation = skeleton.interpolation};
    double *block = EMARCH_NEW(double, n *n), *ordered = skeleton.order ? EMARCH_NEW(double, n *n) : block;
    done = done && step->index && block && ordered &&
           assemble(system, unknowns, k < tree->leaves ? &steps[2 * k] : NULL, block);
    for (size_t j = 0; done && j < n; j++) {
        step->index[j] = unknowns->index[skeleton.order ? skeleton.order[j] : j];
        for (size_t i = 0; skeleton.order && i < n; i++)
            ordered[j * n + i] = block[skeleton.order[j] * n + skeleton.order[i]];
    }
    if (skeleton.order) free(block);
    const emarch_status status = done ? eliminate(step, ordered, error) : EMARCH_NO_MEMORY(error);
    free(skeleton.order);
    free(ordered);
    return status;
}

static emarch_status factorise(const emarch_system *system, emarch_clusters *tree, elimination *steps,
                               emarch_error *error)
{
    emarch_status status = EMARCH_OK;
    for (size_t level = tree->leaves; level > 0 && status == EMARCH_OK; level /= 2) {
        for (size_t k = level; level < tree->leaves && k < 2 * level; k++)
            if (!inherit_unknowns(&steps[2 * k], &tree->cluster[k].unknowns)) return EMARCH_NO_MEMORY(error);
#pragma omp parallel for schedule(dynamic) if (level > 1)
        for (size_t k = level; k < 2 * level; k++) {
            emarch_error cause;
            const emarch_status result = factorise_cluster(system, tree, level, k, steps, &cause);
            if (result == EMARCH_OK) continue;
#pragma omp critical
            status = EMARCH_FAIL(error, result, "%s", cause.text);
        }
    }
    return status;
}

emarch_status emarch_solver_create(const emarch_layer *layer, const double *transfer, size_t leaf_size,
                                   emarch_solver **solver, emarch_error *error)
{
    emarch_system system = {0};
    emarch_clusters tree = {0};
    emarch_solver *made = EMARCH_NEW(emarch_solver, 1);
    if (made && emarch_system_build(layer, transfer, &system) &&
        emarch_clusters_build(layer, leaf_size, &tree)) {
        *made = (emarch_solver){.leaves = tree.leaves,
                                .dim = layer->dim,
                                .nodes = layer->walls->nodes,
                                .step = EMARCH_NEW(elimination, 2 * tree.leaves),
                                .row_scale = system.row_scale,
                                .root_weight = system.root_weight};
    }
    const emarch_status status =
        made && made->step ? factorise(&system, &tree, made->step, error) : EMARCH_NO_MEMORY(error);
    if (made && made->row_scale) system.row_scale = system.root_weight = NULL;
    emarch_system_free(&system);
    emarch_clusters_free(&tree);
    if (status != EMARCH_OK) emarch_solver_destroy(made);
    *solver = status == EMARCH_OK ? made : NULL;
    return status;
}

void emarch_solver_destroy(emarch_solver *solver)
{
    if (!solver) return;
    for (size_t k = 1; solver->step && k < 2 * solver->leaves; k++) {
        elimination *step = &solver->step[k];
        void *arrays[] = {step->index,    step->interpolation, step->factors, step->pivot,
                          step->coupling, step->response,      step->schur,   step->work};
        for (size_t a = 0; a < sizeof arrays / sizeof arrays[0]; a++)
            free(arrays[a]);
    }
    free(solver->step);
    free(solver->row_scale);
    free(solver->root_weight);
    free(solver);
}

/* Upwards:   b_r = B_rr^-1 (b_r - T' b_s),   b_s -= B_sr b_r.
 * Downwards: x_r = b_r - B_rr^-1 B_rs x_s,   x_s -= T x_r. */
static void substitute(const elimination *step, bool upwards, double *values)
{
    const int s = step->kept, r = step->dropped;
    double *kept = step->work, *rest = kept + s;
    if (!r || (!s && !upwards)) return;
    for (int k = 0; k < s + r; k++)
        kept[k] = values[step->index[k]];
    if (upwards) {
        if (s) cblas_dgemv(CblasColMajor, CblasTrans, s, r, -1, step->interpolation, s, kept, 1, 1, rest, 1);
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', r, 1, step->factors, r, step->pivot, rest, r);
        if (s) cblas_dgemv(CblasColMajor, CblasNoTrans, s, r, -1, step->coupling, s, rest, 1, 1, kept, 1);
    } else {
        cblas_dgemv(CblasColMajor, CblasNoTrans, r, s, -1, step->response, r, kept, 1, 1, rest, 1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, s, r, -1, step->interpolation, s, rest, 1, 1, kept, 1);
    }
    for (int k = 0; k < s + r; k++)
        values[step->index[k]] = kept[k];
}

static void sweep_level(const emarch_solver *solver, size_t level, bool upwards, double *values)
{
#pragma omp for schedule(dynamic)
    for (size_t k = level; k < 2 * level; k++)
        substitute(&solver->step[k], upwards, values);
}

void emarch_solver_apply(emarch_solver *solver, double *values)
{
    for (size_t node = 0; node < solver->nodes; node++)
        for (size_t c = 0; c < solver->dim; c++)
            values[node * solver->dim + c] *= solver->row_scale[node];
#pragma omp parallel if (solver->leaves > 1)
    {
        for (size_t level = solver->leaves; level > 0; level /= 2)
            sweep_level(solver, level, true, values);
        for (size_t level = 2; level <= solver->leaves; level *= 2)
            sweep_level(solver, level, false, values);
    }
    for (size_t node = 0; node < solver->nodes; node++)
        for (size_t c = 0; c < solver->dim; c++)
            values[node * solver->dim + c] /= solver->root_weight[node];
}
