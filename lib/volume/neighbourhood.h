/* Distances from a point of a wall, measured through the domain. A patch uses them so as not to take
 * data from across a slit or thin hole, where the solution is another function. */
#ifndef EMARCH_VOLUME_NEIGHBOURHOOD_H
#define EMARCH_VOLUME_NEIGHBOURHOOD_H

#include "volume/lattice.h"

enum { WINDOW_HALF = LATTICE_MOST_REACH + 3, WINDOW = 2 * WINDOW_HALF + 1 };

/* A square of the lattice round the point. Lengths are in cells. */
typedef struct {
    const emarch_lattice *lattice;
    long corner[2];   /* the lattice coordinates of its point (0, 0), which may lie outside the box */
    double centre[2]; /* the wall point, from the corner */
    double normal[2];
    float path[WINDOW][WINDOW];
} emarch_neighbourhood;

/* False if the lattice has no point of the domain there. */
bool emarch_neighbourhood_explore(const emarch_lattice *lattice, const double point[2],
                                  const double normal[2], emarch_neighbourhood *around);

/* The lattice index of the square's point (i, j), or SIZE_MAX outside the box. */
size_t emarch_neighbourhood_index(const emarch_neighbourhood *around, size_t i, size_t j);

/* A point's coordinates in the square. */
void emarch_neighbourhood_cell(const emarch_neighbourhood *around, const double point[2], double cell[2]);

/* The distance to a lattice point inside, or to a point of a wall: the straight one unless the way
 * through the domain is clearly longer, and infinite if there is none. */
double emarch_distance_to_point(const emarch_neighbourhood *around, size_t i, size_t j);
double emarch_distance_to_wall(const emarch_neighbourhood *around, const double point[2],
                               const double normal[2], double *straight);

#endif
