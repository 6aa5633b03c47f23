/* Repeats the experiments of Fryklund, af Klinteberg and Tornberg, "An adaptive kernel-split quadrature
 * method for parameter-dependent layer potentials". Exits 1 if an annulus error is over the paper's.
 * For Helmholtz the bar is never under 1e-12, since its panels resolve alpha = 2000 only to about 5e-13. */
#include "annulus.h"
#include "flat_panel.h"
#include "report.h"

#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static const char *const layer_names[] = {"single", "double"};

static void print_heading(const char *title)
{
    printf("\n%-34s", title);
    for (size_t t = 0; t < TOLERANCES; t++)
        printf("%10.0e", paper_tolerances[t]);
}

static void print_c_eps(void)
{
    print_heading("C_eps at tolerance");
    for (int order = 16; order <= KSPLIT_MAX_ORDER; order += 8)
        for (ksplit_layer layer = KSPLIT_SINGLE_LAYER; layer <= KSPLIT_DOUBLE_LAYER; layer++) {
            printf("\n  %d nodes, %-22s", order, layer_names[layer]);
            for (size_t t = 0; t < TOLERANCES; t++)
                printf("%10.1f", ksplit_c_eps(layer, order, paper_tolerances[t]));
        }
    printf("\n");
}

static void run_flat_panel(const char *folder)
{
    static const double lengths[] = {1, 2, 4, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 36, 40};
    report r = {.file = "flat-panel",
                .title = "One flat panel, without subdivision",
                .x_axis = {"alpha h", false},
                .y_axis = {"largest error", true},
                .rows = COUNT(lengths),
                .x = lengths};
    for (size_t i = 0; i < 4; i++) {
        const int order = i < 2 ? 16 : 32;
        double *errors = report_add(&r, i + 1, false, "%s %d nodes", layer_names[i % 2], order);
        double *estimates = report_add(&r, i + 1, true, "%s %d estimate", layer_names[i % 2], order);
        for (size_t row = 0; row < r.rows; row++) {
            const flat_result result = flat_panel_error((ksplit_layer)(i % 2), order, lengths[row]);
            errors[row] = result.error;
            estimates[row] = result.estimate;
        }
    }
    report_save(&r, folder);
}

/* Past alpha = 2000 the panels no longer resolve the Helmholtz solution, so only Stokes goes on. */
static bool run_annulus(size_t which, const char *folder)
{
    static const double alphas[] = {1,   3,   10,  20,  30,   45,   60,  80,  100,
                                    145, 200, 300, 500, 1000, 2000, 1e4, 1e5, 1e6};
    const bool stokes = which == STOKES;
    report r = {.file = stokes ? "annulus-stokes" : "annulus-helmholtz",
                .title = stokes ? "Modified Stokes on the annulus" : "Modified Helmholtz on the annulus",
                .x_axis = {"alpha", true},
                .y_axis = {"error / density", true},
                .rows = COUNT(alphas) - (stokes ? 0 : 3),
                .x = alphas};
    bool within = true;
    printf("\n  %-32s", equations[which].name);
    for (size_t t = 0; t < TOLERANCES; t++) {
        double *errors = report_add(&r, t + 1, false, "tolerance %.0e", paper_tolerances[t]), worst = 0;
        for (size_t row = 0; row < r.rows; row++) {
            errors[row] = annulus_error(
                which, (ksplit_options){.alpha = alphas[row], .tolerance = paper_tolerances[t]});
            worst = check_worst(worst, errors[row]);
        }
        printf("%10.1e", worst);
        (void)fflush(stdout);
        within = within && worst <= fmax(paper_errors[which][t], stokes ? 0 : 1e-12);
    }
    printf("\n  %-32s", "  in the paper");
    for (size_t t = 0; t < TOLERANCES; t++)
        printf("%10.1e", paper_errors[which][t]);

    double *errors = report_add(&r, TOLERANCES + 1, false, "no subdivision");
    for (size_t row = 0; row < r.rows; row++)
        errors[row] =
            alphas[row] > 300
                ? NAN
                : annulus_error(which, (ksplit_options){.alpha = alphas[row], .no_subdivision = true});
    report_save(&r, folder);
    return within;
}

/* Each round passes over every alpha, so that a busy spell of the machine does not bend the curve. */
static void run_timing(const char *folder)
{
    static const double alphas[] = {1, 10, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8};
    report r = {.file = "assembly-time",
                .title = "Assembly on the annulus, at tolerance 1e-14",
                .x_axis = {"alpha", true},
                .y_axis = {"microseconds per near panel", false},
                .rows = COUNT(alphas),
                .x = alphas};
    printf("\n\n%-34s", "Microseconds per near panel, alpha");
    for (size_t row = 0; row < r.rows; row++)
        printf("%7.0e", alphas[row]);
    for (size_t which = 0; which < EQUATIONS; which++) {
        double *times = report_add(&r, which + 1, false, "%s", equations[which].name);
        for (size_t i = 0; i < 20 * r.rows; i++) {
            const size_t row = i % r.rows;
            const double time =
                1e6 * annulus_seconds_per_near_panel(which, (ksplit_options){.alpha = alphas[row]});
            times[row] = i < r.rows ? time : fmin(times[row], time);
        }
        printf("\n  %-32s", equations[which].name);
        for (size_t row = 0; row < r.rows; row++)
            printf("%7.1f", times[row]);
    }
    printf("\n");
    report_save(&r, folder);
}

int main(int argc, char **argv)
{
    require(argc == 2, "usage: ksplit_paper FOLDER");
    print_c_eps();
    run_flat_panel(argv[1]);
    print_heading("Annulus error at tolerance");
    const bool helmholtz = run_annulus(HELMHOLTZ, argv[1]), stokes = run_annulus(STOKES, argv[1]);
    run_timing(argv[1]);
    emarch_draw_shutdown();
    printf("\nTables and plots are in %s\n", argv[1]);
    require(helmholtz && stokes, "an annulus error is over the paper's");
    return 0;
}
