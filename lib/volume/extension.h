/* Smooth extension of a field past the walls, over the box. Patches along the walls fit the lattice and
 * wall data; their polynomials are blended out to the lattice's reach. Beyond it the field jumps to a
 * constant: differences are local, and a jump there disturbs the domain less than a fade that begins
 * nearer. The box's first point always holds that constant. */
#ifndef EMARCH_VOLUME_EXTENSION_H
#define EMARCH_VOLUME_EXTENSION_H

#include "volume/taming.h"

typedef struct emarch_extension emarch_extension;

/* The lattice must outlive the extension. */
emarch_status emarch_extension_create(const emarch_lattice *lattice, const emarch_walls *walls,
                                      const emarch_extension_options *options, emarch_extension **extension,
                                      emarch_error *error);
void emarch_extension_destroy(emarch_extension *extension);

/* They depend on the lattice and the walls alone. */
const emarch_seams *emarch_extension_seams(const emarch_extension *extension);

/* Keeps the box's values at the deep points, and replaces all others, which must be finite. Sets the
 * ghosts' gaps. A second component's arrays follow the first's after `stride` values. */
void emarch_extend(emarch_extension *extension, size_t components, size_t stride, const double *wall,
                   double *box, double *gaps);

#endif
