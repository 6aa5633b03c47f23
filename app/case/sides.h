/* Reading the [side NAME] sections. */
#ifndef EMARCH_CASE_SIDES_H
#define EMARCH_CASE_SIDES_H

#include "case/values.h"

/* The walls' shapes must have been read. */
void read_sides(value_reader *reader, const case_document *document, emarch_problem *problem);
/* The wall that a side's section belongs to; the count of walls if it names none. */
size_t side_wall(const case_document *document, const document_section *side);
/* Finds a point of the wall that no side covers. False if there is none, or a side of it was a mistake. */
bool sides_leave_rest(const emarch_problem *problem, size_t wall, double point[2]);

#endif
