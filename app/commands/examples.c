#include "commands/examples.h"

#include "case/text.h"

#include <string.h>

emarch_path example_names(void)
{
    emarch_path list = {""};
    for (const example_file *file = example_files; file->name; file++)
        if (strcmp(file->name, "case.ini") == 0)
            list = emarch_path_of("%s%s%s", list.text, list.text[0] ? ", " : "", file->example);
    return list;
}

emarch_status find_example(const char *name, const example_file **first, const example_file **end,
                           emarch_error *error)
{
    for (*first = example_files; (*first)->name && strcmp((*first)->example, name) != 0;)
        ++*first;
    for (*end = *first; (*end)->name && strcmp((*end)->example, name) == 0;)
        ++*end;
    if (*end > *first) return EMARCH_OK;
    spelling guess = {.word = name};
    for (const example_file *file = example_files; file->name; file++)
        spelling_offer(&guess, file->example);
    return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "there is no example '%s'%s The examples are: %s", name,
                       guess.best ? emarch_path_of("; did you mean '%s'?", guess.best).text : ".",
                       example_names().text);
}
