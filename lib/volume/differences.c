#include "volume/differences.h"

#include <math.h>

double emarch_first_symbol(double angle)
{
    double sum = 0;
    for (int j = DIFFERENCE_RADIUS; j > 0; j--)
        sum += 2 * emarch_first_weight(j) * sin(j * angle);
    return sum;
}

double emarch_second_symbol(double angle)
{
    double sum = 0;
    for (int j = DIFFERENCE_RADIUS; j > 0; j--) {
        const double sine = sin(j * angle / 2);
        sum += 4 * emarch_second_weight(j) * sine * sine;
    }
    return sum;
}

void emarch_differentiate(const emarch_lattice *lattice, size_t axis, const double *box, double *slope)
{
    const size_t step = axis ? lattice->side[0] : 1;
    double weight[DIFFERENCE_RADIUS];
    for (int j = 1; j <= DIFFERENCE_RADIUS; j++)
        weight[j - 1] = emarch_first_weight(j) / lattice->spacing;
#pragma omp parallel for
    for (size_t k = 0; k < lattice->inside_count; k++) {
        const size_t index = lattice->inside[k];
        double sum = 0;
        for (size_t j = DIFFERENCE_RADIUS; j > 0; j--)
            sum += weight[j - 1] * (box[index + j * step] - box[index - j * step]);
        slope[k] = sum;
    }
}

double emarch_roughness(const emarch_lattice *lattice, const double *box, size_t *where)
{
    double largest = 0;
    *where = lattice->inside_count ? lattice->inside[0] : 0;
    for (size_t k = 0; k < lattice->inside_count; k++) {
        const size_t index = lattice->inside[k];
        if (lattice->distance[index] <= DIFFERENCE_RADIUS + 0.5F) continue;
        for (size_t step = 1; step <= lattice->side[0]; step += lattice->side[0] - 1) {
            double sum = 0; /* the binomial weights are 924 c_j */
            for (size_t j = 1; j <= DIFFERENCE_RADIUS; j++)
                sum += 924 * emarch_central((int)j) *
                       (box[index + j * step] - 2 * box[index] + box[index - j * step]);
            if (fabs(sum) <= largest) continue;
            largest = fabs(sum);
            *where = index;
        }
    }
    return largest;
}
