/* Writes a --set into the text of a built-in example, whose layout is known to be plain. */
#ifndef EMARCH_CASE_WRITE_SETTING_H
#define EMARCH_CASE_WRITE_SETTING_H

#include "base/status.h"

/* Replaces *text, which is from malloc. The setting must be one that the parser accepts. */
emarch_status case_write_setting(char **text, const char *setting, emarch_error *error);

#endif
