#include "boundary/translate.h"

#include <stdlib.h>
#include <string.h>

static size_t width_that_matters(const emarch_matrix *matrix, size_t row, size_t height, double negligible)
{
    size_t width = matrix->width;
    while (width && emarch_largest(height, matrix->entry + (width - 1) * matrix->height + row) <= negligible)
        width--;
    return width;
}

bool emarch_tile(emarch_matrix *matrix, double negligible, emarch_tiles *tiles)
{
    size_t size = 0;
    *tiles = (emarch_tiles){0};
    for (size_t row = 0, height = 0; row < matrix->height; row += height) {
        height = emarch_min(BAND_HEIGHT, matrix->height - row);
        tiles->band[tiles->count].height = (uint16_t)height;
        tiles->band[tiles->count].width = (uint16_t)width_that_matters(matrix, row, height, negligible);
        size += height * tiles->band[tiles->count++].width;
    }
    double *to = tiles->entry = EMARCH_NEW(double, size);
    for (size_t k = 0, row = 0; to && k < tiles->count; row += tiles->band[k++].height)
        for (size_t j = 0; j < tiles->band[k].width; j++, to += tiles->band[k].height)
            memcpy(to, matrix->entry + j * matrix->height + row, tiles->band[k].height * sizeof *to);
    free(matrix->entry);
    matrix->entry = NULL;
    return tiles->entry != NULL;
}
