#include "run/find_checkpoint.h"

#include "cli/console.h"
#include "store/folder.h"

#include <stdlib.h>

static emarch_status read_file(loaded_checkpoint *loaded, const char *path, bool *is_damaged,
                               emarch_error *error)
{
    loaded_checkpoint_free(loaded);
    loaded->path = emarch_path_of("%s", path);
    EMARCH_TRY(emarch_checkpoint_read(path, &loaded->checkpoint, &loaded->blocks, is_damaged, error));
    EMARCH_TRY(setup_restore(&loaded->setup, &loaded->checkpoint.input, error));
    return setup_parse(&loaded->setup, EMARCH_MISTAKE, error);
}

emarch_status load_checkpoint(loaded_checkpoint *loaded, const char *path, emarch_error *error)
{
    bool is_damaged;
    return read_file(loaded, path, &is_damaged, error);
}

static emarch_status refuse_empty(const char *folder, emarch_error *error)
{
    const char *hint = emarch_folder_holds_study(folder)
                           ? "a study goes on when its converge command is repeated"
                       : emarch_exists(emarch_path_of("%s/case.ini", folder).text)
                           ? "it is a case, and resume takes the directory of a run's results"
                           : "there is nothing to resume";
    return EMARCH_FAIL(error, EMARCH_BAD_INPUT, "%s holds no checkpoint; %s", folder, hint);
}

emarch_status find_newest_checkpoint(loaded_checkpoint *loaded, const char *folder, bool prints_messages,
                                     emarch_error *error)
{
    emarch_numbers steps;
    EMARCH_TRY(emarch_folder_list(folder, EMARCH_CHECKPOINTS, &steps, error));
    emarch_status status = EMARCH_OK;
    bool is_damaged = true;
    for (size_t i = steps.count; is_damaged && i-- > 0;) {
        status = read_file(loaded, emarch_folder_numbered(folder, EMARCH_CHECKPOINTS, steps.numbers[i]).text,
                           &is_damaged, error);
        if (is_damaged && prints_messages) console_warning("%s; it is skipped", error->text);
    }
    free(steps.numbers);
    if (steps.count == 0) return refuse_empty(folder, error);
    if (!is_damaged) return status;
    return EMARCH_FAIL(error, EMARCH_BAD_INPUT,
                       "every checkpoint in %s is damaged, so the run cannot be resumed; nothing was changed",
                       folder);
}

void loaded_checkpoint_free(loaded_checkpoint *loaded)
{
    setup_free(&loaded->setup);
    emarch_blocks_free(&loaded->blocks);
}
