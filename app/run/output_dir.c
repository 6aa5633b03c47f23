#include "run/output_dir.h"

#include "cli/console.h"

#include <stdlib.h>
#include <unistd.h>

static emarch_status remove_level(const char *folder, emarch_error *error)
{
    emarch_lock lock = {0};
    EMARCH_TRY(emarch_lock_take(&lock, folder, false, error));
    const emarch_status status = emarch_folder_clear(folder, error);
    emarch_lock_release(&lock);
    rmdir(folder); /* fails, rightly, if the user keeps files there */
    return status;
}

emarch_status remove_results(const char *folder, emarch_error *error)
{
    emarch_numbers levels;
    emarch_status status = emarch_folder_list(folder, EMARCH_LEVELS, &levels, error);
    for (size_t i = 0; status == EMARCH_OK && i < levels.count; i++) {
        const emarch_path level = emarch_folder_numbered(folder, EMARCH_LEVELS, levels.numbers[i]);
        if (emarch_is_directory(level.text)) status = remove_level(level.text, error);
    }
    free(levels.numbers);
    EMARCH_TRY(status);
    return emarch_folder_clear(folder, error);
}

emarch_status refuse_foreign_in(const char *folder, emarch_error *error)
{
    for (emarch_file_kind kind = 0; kind < EMARCH_FILE_KINDS; kind++)
        if (emarch_folder_holds_foreign(folder, kind))
            return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                               "%s was not written by emarch, but has the name of a result. Move it, or "
                               "choose another directory",
                               emarch_folder_file(folder, kind).text);
    return EMARCH_OK;
}

emarch_status refuse_run_in(const char *folder, emarch_error *error)
{
    if (!emarch_folder_holds_run(folder)) return EMARCH_OK;
    return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                       "%s already holds the results of a run. Replace them with --overwrite, choose another "
                       "directory with --output, or go on with: emarch resume %s",
                       folder, shell_word(folder).text);
}

emarch_status refuse_study_in(const char *folder, emarch_error *error)
{
    if (!emarch_folder_holds_study(folder)) return EMARCH_OK;
    return EMARCH_FAIL(
        error, EMARCH_BAD_INPUT,
        "%s already holds the results of a convergence study. Replace them with --overwrite, choose "
        "another directory with --output, or resume the study by repeating its command",
        folder);
}

emarch_status refuse_summary_in(const char *folder, emarch_error *error)
{
    if (!emarch_exists(emarch_folder_file(folder, EMARCH_SUMMARY_JSON).text)) return EMARCH_OK;
    return EMARCH_FAIL(
        error, EMARCH_BAD_INPUT,
        "%s already holds a summary.json, though nothing to resume. Replace it with --overwrite, "
        "or choose another directory with --output",
        folder);
}
