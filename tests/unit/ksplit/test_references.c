/* Every row of the two reference files; tests/data/kernels/README.md describes them. */
#include "kernel.h"
#include "shapes.h"

#include <gsl/gsl_sf_bessel.h>
#include <stdio.h>
#include <stdlib.h>

static const struct {
    const char *name;
    const ksplit_kernel *kernel;
    double jump; /* from the integral on the curve to the limit from the domain */
} kernels[] = {
    {"HS", &ksplit_helmholtz_single, 0},    {"HD", &ksplit_helmholtz_double, -0.5},
    {"HA", &ksplit_helmholtz_adjoint, 0.5}, {"BS", &ksplit_biharmonic_single, 0},
    {"BD", &ksplit_biharmonic_double, 0},   {"SS", &ksplit_stokes_single, 0},
    {"SD", &ksplit_stokes_double, -0.5},    {"PS", &ksplit_pressure_single, 0},
    {"PD", &ksplit_pressure_double, 0},     {"WS", &ksplit_vorticity_single, 0},
    {"WD", &ksplit_vorticity_double, 0},
};
enum { KERNELS = sizeof kernels / sizeof kernels[0], MAX_FIELDS = 20 };

typedef struct {
    char line[1024];
    const char *text[MAX_FIELDS];
    double number[MAX_FIELDS];
} record;

static bool read_record(FILE *file, record *row)
{
    if (!fgets(row->line, sizeof row->line, file)) return false;
    char *rest = row->line;
    for (int i = 0; i < MAX_FIELDS; i++) {
        row->text[i] = rest ? strsep(&rest, ",") : "";
        row->number[i] = strtod(row->text[i], NULL);
    }
    return true;
}

static void check_rows(const char *path, size_t expected, void (*check)(const record *))
{
    FILE *file = fopen(path, "r");
    record row;
    CU_ASSERT_FATAL(file && read_record(file, &row));
    size_t count = 0;
    for (; read_record(file, &row); count++)
        check(&row);
    CU_ASSERT_EQUAL(count, expected);
    CU_ASSERT_EQUAL(fclose(file), 0);
}

/* ---- kernel-values.csv ---- */

/* The small form at one source, with these multiples of 1, log |r| and the poles for its weights. */
static void small_form(const ksplit_kernel *kernel, const record *row, const double with[3], small_terms *w,
                       components out)
{
    const double complex r = pair(row->number[2], row->number[3]);
    sources s = {.count = 8, .alpha = row->number[1], .target_normal = pair(-0.8, -0.6)};
    for (int j = 0; j < s.count; j++) {
        set_element(&s.r, j, r);
        set_element(&s.normal, j, pair(0.28, 0.96));
        s.ds[j] = with[0];
        w->log[j] = with[0] * log(s.alpha) + with[1];
        set_element(&w->pole[0], j, with[2] / r);
        set_element(&w->pole[1], j, with[2] / (r * r));
    }
    ksplit_kernel_split(kernel, &s, w, out);
}

/* Rounding r alone moves a value by rho times the rounding unit. */
static void check_part(const record *row, const char *part, double got, double want, double scale)
{
    char what[100];
    (void)snprintf(what, sizeof what, "%s of %s at rho = %s", part, row->text[4], row->text[0]);
    CU_ASSERT(check_at_most(fabs(got - want), (5e-15 + 4e-16 * row->number[0]) * scale, what));
}

static void check_series(const record *row, int m)
{
    const ksplit_kernel *kernel = m < 3 ? &ksplit_stokes_single : &ksplit_stokes_double;
    const double *want = &row->number[5];
    small_terms w;
    components out;
    small_form(kernel, row, (double[]){0, 1, 0}, &w, out);
    const double log_part = w.e[m][0] - (m == 0);
    small_form(kernel, row, (double[]){1, -log(row->number[1]), 0}, &w, out);
    check_part(row, "GS", w.e[m][0], want[1], fabs(want[1]));
    check_part(row, "GL", log_part, want[2], fabs(want[2]));
    check_part(row, "G", w.e[m][0] + log_part * log(row->number[0]), want[0], fabs(want[0]) + fabs(want[1]));
}

static double largest(components values, int count)
{
    double size = 0;
    for (int c = 0; c < count; c++)
        size = fmax(size, fabs(values[c][0]));
    return size;
}

static void check_kernel(const record *row, const ksplit_kernel *kernel)
{
    const char *name = row->text[4];
    const int count = kernel->rows * kernel->columns;
    int c = 0, a = 0, b = 0;
    if (count > 1) c = a = name[2] - '1';
    if (count > 2) c = 2 * a + (b = name[3] - '1');
    const double *r = &row->number[2], *want = &row->number[5], normal[2] = {0.28, 0.96};
    double values[4] = {0};
    ksplit_kernel_values(kernel, row->number[1], &(ksplit_target){.normal = {-0.8, -0.6}}, 1, r, normal,
                         values);
    check_part(row, "G", values[c], want[0], hypot(hypot(values[0], values[1]), hypot(values[2], values[3])));

    const double square = r[0] * r[0] + r[1] * r[1], cauchy = (r[0] * normal[0] + r[1] * normal[1]) / square;
    const double poles = (want[3] + want[4] * r[a] * r[b] / square) * cauchy + want[5];
    /* The small form takes the constant of the Stokeslet's explicit term as smooth. */
    const double constant = kernel == &ksplit_stokes_single && a == b ? 1 / (8 * PI) : 0;
    const double parts[3] = {want[1] + constant, want[2], poles - constant};
    double log_size = 0;
    for (int i = 2; i >= 0; i--) {
        small_terms w;
        components out;
        double with[3] = {0};
        with[i] = 1 / (2 * PI);
        small_form(kernel, row, with, &w, out);
        /* GS is a difference with GL log(alpha), and passes through zero. */
        check_part(row, (const char *[]){"GS", "GL", "the poles"}[i], out[c][0], parts[i],
                   largest(out, count) + log_size);
        if (i == 1) log_size = largest(out, count);
    }
}

static void check_value_row(const record *row)
{
    const char *name = row->text[4];
    int found = name[0] == 'e';
    if (found) check_series(row, name[1] - '0');
    for (size_t k = 0; k < KERNELS; k++) {
        if (strncmp(name, kernels[k].name, 2) != 0) continue;
        check_kernel(row, kernels[k].kernel);
        found++;
    }
    CU_ASSERT_EQUAL(found, 1);
}

static void test_kernel_values(void)
{
    check_rows(TEST_DATA "/kernels/kernel-values.csv", 575, check_value_row);
}

/* Batches of every length, with sources on both sides of the change of form. */
static void test_bessel_functions_match_gsl(void)
{
    uint64_t seed = 1;
    double worst = 0;
    for (size_t trial = 0; trial < 700; trial++) {
        const size_t count = 1 + trial % 70;
        const double low = pow(10, -6 + 7.8 * check_random(&seed));
        double points[70][2] = {{0}}, normals[70][2] = {{0}}, single[70], layer[70];
        for (size_t j = 0; j < count; j++) {
            points[j][0] = low * pow(63.99 / low, pow(check_random(&seed), trial % 2 ? 1 : 30));
            normals[j][0] = -1;
        }
        const ksplit_target origin = {.point = {0, 0}};
        ksplit_kernel_values(&ksplit_helmholtz_single, 1, &origin, count, points[0], NULL, single);
        ksplit_kernel_values(&ksplit_helmholtz_double, 1, &origin, count, points[0], normals[0], layer);
        for (size_t j = 0; j < count; j++) {
            /* Relative errors, down to values of 1e-17. */
            const double rho = points[j][0], k0 = gsl_sf_bessel_K0(rho), k1 = gsl_sf_bessel_K1(rho);
            worst = check_worst(worst, (2 * PI * single[j] - k0) / (k0 + 1e-17));
            worst = check_worst(worst, (2 * PI * layer[j] - k1) / (k1 + 1e-17));
        }
    }
    CHECK_AT_MOST(worst, 6e-15);
}

/* ---- panel-integrals.csv ---- */

/* The first panel, 0 <= s <= 2, is t + i bend (t^2 - 1). */
static double complex parabola(double s, double bend, double complex *derivative)
{
    const double t = s - 1;
    *derivative = pair(1, 2 * bend * t);
    return pair(t, bend * (t * t - 1));
}

static double reference_density(int component, double t)
{
    return component == 0 ? 1 + t / 2 - t * t / 4 : 0.5 - t + t * t * t / 4;
}

static void check_integrals(const record *row, int order)
{
    const double bend = strcmp(row->text[0], "flat") == 0 ? 0 : 0.125, t = row->number[2];
    const bool on = strcmp(row->text[1], "on") == 0;
    ksplit_curve *curve =
        make_curve((figure){parabola, bend, 1, 0},
                   (ksplit_curve_options){.order = order, .panels = 2, .breaks = (double[]){0, 2, 2 * PI}});
    ksplit_rule *rule = make_rule(order, (ksplit_options){.alpha = row->number[6]});
    ksplit_target target = {.point = {row->number[4], row->number[5]},
                            .placement = on ? KSPLIT_DOMAIN_SIDE : KSPLIT_ANYWHERE};
    unpair(pair(2 * bend * t, -1) / hypot(2 * bend * t, 1), target.normal);
    /* The file's bounds are for 16 nodes; differentiation magnifies rounding like the square of the order.
     * The file's panel is exact, but this one is fitted to rounded heights, which a boundary layer feels. */
    const double height_rounding = DBL_EPSILON / 2 * bend * row->number[6];
    const double bound = (fabs(fabs(t) - 1) < 0.05 ? 5e-12 : 5e-14) * order * order / 256 + height_rounding,
                 *want = &row->number[7];
    const double *points = ksplit_curve_nodes(curve)->point;

    for (size_t k = 0; k < KERNELS; k++) {
        const int columns = ksplit_kernel_columns(kernels[k].kernel);
        double weights[4 * KSPLIT_MAX_ORDER];
        ksplit_weights(rule, kernels[k].kernel, curve, &target, 1, (size_t[]){0}, weights);
        for (int a = 0; a < ksplit_kernel_rows(kernels[k].kernel); a++, want++) {
            if (isnan(*want)) continue;
            double sum = on ? -kernels[k].jump * reference_density(a, t) : 0;
            for (int j = 0; j < order * columns; j++)
                sum += weights[a * order * columns + j] *
                       reference_density(j % columns, points[2 * (j / columns)]);
            char what[200];
            (void)snprintf(what, sizeof what, "%s, order %d, %s %s z = %g%+gi, alpha = %s", kernels[k].name,
                           order, row->text[0], row->text[1], t, row->number[3], row->text[6]);
            CU_ASSERT(check_at_most(fabs(sum - *want) / fmax(1, fabs(*want)), bound, what));
        }
    }
    ksplit_rule_destroy(rule);
    ksplit_curve_destroy(curve);
}

static void check_integral_row(const record *row)
{
    for (int order = 16; order <= 32; order += 8)
        check_integrals(row, order);
}

static void test_panel_integrals(void)
{
    check_rows(TEST_DATA "/kernels/panel-integrals.csv", 210, check_integral_row);
}

int main(void)
{
    static const check_test tests[] = {
        {"kernel values and their parts", test_kernel_values},
        {"Bessel functions match GSL", test_bessel_functions_match_gsl},
        {"panel integrals", test_panel_integrals},
    };
    return CHECK_RUN("ksplit references", tests);
}
