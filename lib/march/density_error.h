/* The error in u that each panel causes, judged by the last Legendre coefficients of the density's copies. */
#ifndef EMARCH_MARCH_DENSITY_ERROR_H
#define EMARCH_MARCH_DENSITY_ERROR_H

#include "history/history.h"

typedef struct {
    double size;
    bool is_flat; /* the coefficients have stopped falling, as those of noise do */
} emarch_panel_error;

emarch_panel_error emarch_density_error(const emarch_history *history, const double *state, size_t panel);

#endif
