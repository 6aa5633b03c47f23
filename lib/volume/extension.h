/* Smooth extension of a field past the walls, over the periodic box. Patches along the walls fit the
 * lattice and wall data; their polynomials are blended out to the lattice's reach. Beyond it the field
 * jumps to a constant: differences are local, and a jump there disturbs the domain less than a fade that
 * begins nearer. */
#ifndef EMARCH_VOLUME_EXTENSION_H
#define EMARCH_VOLUME_EXTENSION_H

#include "volume/lattice.h"

typedef struct emarch_extension emarch_extension;

/* Where transfer[node] >= 0, the node's datum is du/dn + transfer u. Where it is negative, or if it is
 * NULL, the datum is u. The lattice must outlive the extension. */
emarch_status emarch_extension_create(const emarch_lattice *lattice, const emarch_walls *walls,
                                      const double *transfer, emarch_extension **extension,
                                      emarch_error *error);
void emarch_extension_destroy(emarch_extension *extension);

/* Keeps the box's values at the deep points, and replaces all others, which must be finite. A second
 * component's box and wall data follow the first's after `stride` values. */
void emarch_extend(emarch_extension *extension, size_t components, size_t stride, const double *wall,
                   double *box);

#endif
