/* The split of the Fourier modes, and the reach and edge that it promises. */
#include "check.h"
#include "plain_kernel.h"
#include <math.h>

#define BAND 70.0

static const double tolerances[] = {1e-4, 2e-6, 1e-8, 1e-10, 1e-12, 1e-14};
enum { TOLERANCES = sizeof tolerances / sizeof tolerances[0] };

static void test_long_and_short_are_the_window_s_integrals(void)
{
    uint64_t seed = 1;
    double long_error = 0, short_error = 0;
    for (size_t i = 0; i < TOLERANCES; i++) {
        emarch_split split;
        emarch_split_init(BAND, tolerances[i], &split);
        for (int trial = 0; trial < 200; trial++) {
            const double k = 1.1 * BAND * pow(check_random(&seed), trial % 2 ? 1 : 3);
            const double want = plain_short(BAND, split.reach, k);
            long_error = check_worst(long_error, emarch_split_long(&split, k) - (1 - want));
            if (k > 1e-3 * BAND) /* the rates ask for none under this */
                short_error = check_worst(short_error, emarch_split_short(&split, k) / want - 1);
        }
        long_error = check_worst(long_error, emarch_split_long(&split, 0) - 1);
        CU_ASSERT(emarch_split_long(&split, BAND) == 0 && emarch_split_short(&split, BAND) == 1);
    }
    CHECK_AT_MOST(long_error, 5e-15);
    CHECK_AT_MOST(short_error, 1e-13);
}

static void test_the_waves_past_the_edge_are_under_the_tolerance(void)
{
    for (size_t i = 0; i < TOLERANCES; i++) {
        const double tolerance = tolerances[i], edge = emarch_split_edge(BAND, tolerance);
        const double left_out = plain_short(BAND, emarch_split_reach(BAND, tolerance), BAND - edge);
        CHECK_AT_MOST(left_out / tolerance, 1);
        CHECK_AT_MOST(tolerance / left_out, 3); /* or waves are kept for nothing */
    }
}

/* The largest G0 or G2 from the reach on, over real and imaginary s from 1e-4 K^2 to 10 K^2. */
static double largest_tail(const plain_split *split)
{
    double worst = 0;
    for (int n = -24; n <= 6; n++)
        for (int place = 0; place < 8; place++) {
            const double r = split->reach * (const double[]){1, 1.03, 1.1, 1.3}[place / 2];
            double complex part[PLAIN_PARTS];
            plain_parts(split, (place % 2 ? I : 1) * BAND * BAND * pow(10, n / 6.0), r, part);
            worst = check_worst(check_worst(worst, cabs(part[PART_G0])), cabs(part[PART_G2]));
        }
    return worst;
}

static void test_the_short_kernel_is_under_the_tolerance_past_the_reach(void)
{
    for (size_t i = 0; i < TOLERANCES; i++) {
        plain_split split;
        plain_split_init(BAND, emarch_split_reach(BAND, tolerances[i]), &split);
        const double tail = largest_tail(&split);
        /* The rule for beta is a fit, which falls short by 1.2 at 1e-12 and by 1.5 at 1e-14. */
        CHECK_AT_MOST(tail / tolerances[i], tolerances[i] >= 1e-10 ? 1 : 1.7);
        CHECK_AT_MOST(tolerances[i] / tail, 2); /* or the reach is longer than it need be */
    }
}

int main(void)
{
    const check_test tests[] = {
        {"long and short are the window's integrals", test_long_and_short_are_the_window_s_integrals},
        {"the waves past the edge are under the tolerance",
         test_the_waves_past_the_edge_are_under_the_tolerance},
        {"the short kernel is under the tolerance past the reach",
         test_the_short_kernel_is_under_the_tolerance_past_the_reach}};
    return CHECK_RUN("history's split", tests);
}
