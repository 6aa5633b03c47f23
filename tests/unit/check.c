#include "check.h"

#include <math.h>
#include <stdio.h>

int check_run(const char *suite, const check_test *tests, size_t count)
{
    if (CU_initialize_registry() != CUE_SUCCESS) return 1;
    CU_pSuite registered = CU_add_suite(suite, NULL, NULL);
    bool ready = registered != NULL;
    for (size_t i = 0; ready && i < count; i++)
        ready = CU_add_test(registered, tests[i].name, tests[i].run) != NULL;
    CU_basic_set_mode(CU_BRM_VERBOSE);
    const bool passed = ready && CU_basic_run_tests() == CUE_SUCCESS && CU_get_number_of_failures() == 0;
    CU_cleanup_registry();
    return passed ? 0 : 1;
}

bool check_at_most(double value, double bound, const char *what)
{
    if (value <= bound) return true;
    printf("\n    %s is %.3g, over %.3g", what, value, bound);
    return false;
}

double check_worst(double worst, double error)
{
    return isnan(worst) || fabs(error) <= worst ? worst : fabs(error);
}

double check_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX constants */
    return (double)(*seed >> 11U) * 0x1p-53;
}
