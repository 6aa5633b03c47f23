#include "problem/equation.h"

#define SCALAR .components = 1, .reading_width = 1, .probe_readings = {"u"}, .wall_readings = {"heat_flow"}
#define FLOW                                                                                   \
    .components = 2, .is_flow = true, .reading_width = 3, .probe_readings = {"u1", "u2", "p"}, \
    .wall_readings = {"force1", "force2", "torque"}

const emarch_equation_traits *emarch_traits(emarch_equation equation)
{
    static const emarch_equation_traits table[EMARCH_EQUATION_COUNT] = {
        [EMARCH_HEAT] = {.name = "heat", SCALAR, .is_marched = true},
        [EMARCH_STOKES] = {.name = "stokes", FLOW, .is_marched = true},
        [EMARCH_NAVIER_STOKES] = {.name = "navier-stokes", FLOW, .is_marched = true, .advects_itself = true},
        [EMARCH_MODIFIED_HELMHOLTZ] = {.name = "modified-helmholtz", SCALAR},
        [EMARCH_MODIFIED_STOKES] = {.name = "modified-stokes", FLOW}};
    return &table[equation];
}
