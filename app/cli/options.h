/* The command line. */
#ifndef EMARCH_CLI_OPTIONS_H
#define EMARCH_CLI_OPTIONS_H

#include "base/status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { RUN, RESUME, CONVERGE, CHECK, NEW, COMMAND_COUNT } command_kind;

enum { MOST_LEVELS = 30 };

typedef struct {
    command_kind command;                              /* COMMAND_COUNT with a bare --help or --version */
    const char *operand;                               /* CASE or DIR */
    const char *output, *from, *vary, *like, *picture; /* NULL if not given */
    bool overwrite, quiet, help, version;
    int64_t stop_after, levels, level, jobs, threads; /* level is -1, and threads 0, if not given */
    double max_wall;
    size_t setting_count;
    const char **settings;
} options;

/* The options point into `words`, which leaves out the program's name. Free them on failure too. */
emarch_status options_parse(options *given, int count, char **words, emarch_error *error);
void options_free(options *given);
/* Of one command, or of all for COMMAND_COUNT. */
void options_print_help(command_kind command);

#endif
