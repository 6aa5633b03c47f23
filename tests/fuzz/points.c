/* The bytes are the point file of a sound case. */
#include "trial.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char text[] = "[problem]\nequation = modified-helmholtz\nalpha = 1\n"
                               "[boundary rim]\npoints = rim.csv\nvalue = 1\n";
    trial_run((trial_text){text, strlen(text)}, (trial_text){bytes, size}, (trial_text){"", 0});
    return 0;
}
