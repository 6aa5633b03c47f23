/* emarch new */
#include "case/write_setting.h"
#include "cli/console.h"
#include "commands/commands.h"
#include "commands/examples.h"
#include "run/setup.h"

#include <stdlib.h>
#include <string.h>

/* Parses the example with `text` for its case file, and the settings of `given` on top. */
static emarch_status validate(const example_file *first, const example_file *end, const char *text,
                              const options *given, emarch_error *error)
{
    setup s = {0};
    emarch_status status = emarch_case_input_start(&s.input, first->example, error);
    if (status == EMARCH_OK)
        status = emarch_case_input_add_file(&s.input, first->name, text, strlen(text), error);
    for (const example_file *file = first + 1; status == EMARCH_OK && file < end; file++)
        status = emarch_case_input_add_file(&s.input, file->name, file->bytes, file->size, error);
    if (status == EMARCH_OK) status = setup_add_settings(&s, given, error);
    if (status == EMARCH_OK) status = setup_parse(&s, EMARCH_MISTAKE, error);
    setup_free(&s);
    return status;
}

static emarch_status write_example(const example_file *first, const example_file *end, char **text,
                                   const options *given, emarch_error *error)
{
    const char *folder = given->operand;
    if (given->setting_count > 0) {
        EMARCH_TRY(validate(first, end, *text, given, error));
        for (size_t i = 0; i < given->setting_count; i++)
            EMARCH_TRY(case_write_setting(text, given->settings[i], error));
        EMARCH_TRY(validate(first, end, *text, &(options){0}, error));
    }
    if (emarch_exists(folder) && !emarch_is_directory(folder))
        return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s already exists, and is not a directory", folder);
    for (const example_file *file = first; file < end; file++)
        if (emarch_exists(emarch_path_of("%s/%s", folder, file->name).text))
            return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s/%s already exists; choose another directory",
                               folder, file->name);
    EMARCH_TRY(emarch_make_directory(folder, error));
    for (const example_file *file = first + 1; file < end; file++)
        EMARCH_TRY(emarch_write_file(emarch_path_of("%s/%s", folder, file->name).text, file->bytes,
                                     file->size, error));
    return emarch_write_file(emarch_path_of("%s/%s", folder, first->name).text, *text, strlen(*text), error);
}

emarch_status command_new(const options *given, emarch_error *error)
{
    const example_file *first, *end;
    EMARCH_TRY(find_example(given->like ? given->like : "hot-pin", &first, &end, error));
    char *text = strdup((const char *)first->bytes);
    if (!text) return EMARCH_NO_MEMORY(error);
    const emarch_status status = write_example(first, end, &text, given, error);
    free(text);
    EMARCH_TRY(status);
    console_result("wrote %s/case.ini, from the example %s; edit it, then: emarch run %s\n", given->operand,
                   first->example, shell_word(given->operand).text);
    return EMARCH_OK;
}
