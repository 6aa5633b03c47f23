/* The picture of what a case says of its walls: corners, sides, edge numbers and conditions. */
#ifndef EMARCH_COMMANDS_WALL_DIAGRAM_H
#define EMARCH_COMMANDS_WALL_DIAGRAM_H

#include "case/case.h"

emarch_status wall_diagram_write(const emarch_case *parsed, const char *title, const char *path,
                                 emarch_error *error);

#endif
