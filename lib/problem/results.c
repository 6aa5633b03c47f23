#include "problem/results.h"

#include <stdlib.h>

void emarch_state_free(emarch_state *state)
{
    free(state->levels);
    free(state->wall_values);
    state->levels = state->wall_values = NULL;
}
