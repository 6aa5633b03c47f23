/* The bytes are a case file, then perhaps a line "%%" and settings. */
#define _GNU_SOURCE /* memmem */
#include "trial.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char points[] = "5,0\n4,3\n3,4\n0,5\n-3,4\n-4,3\n-5,0\n-4,-3\n-3,-4\n0,-5\n3,-4\n4,-3\n";
    static const char divider[] = "\n%%\n";
    const uint8_t *end = memmem(bytes, size, divider, strlen(divider));
    const size_t length = end ? (size_t)(end - bytes) : size, used = end ? length + strlen(divider) : size;
    trial_run((trial_text){bytes, length}, (trial_text){points, strlen(points)},
              (trial_text){bytes + used, size - used});
    return 0;
}
