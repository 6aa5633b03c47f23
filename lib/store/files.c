#define _GNU_SOURCE /* for strfromd and sync_file_range */
#include "store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

emarch_path emarch_path_of(const char *format, ...)
{
    emarch_path path;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= sizeof path.text) path.text[0] = '\0';
    return path;
}

emarch_path emarch_directory_path(const char *path)
{
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return emarch_path_of("%.*s", (int)length, path);
}

bool emarch_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool emarch_is_directory(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool emarch_is_same_file(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

emarch_status emarch_make_directory(const char *path, emarch_error *error)
{
    const size_t length = strlen(path);
    for (size_t end = 1; end <= length; end++) {
        if (end < length && path[end] != '/') continue;
        const emarch_path part = emarch_path_of("%.*s", (int)end, path);
        if (mkdir(part.text, 0777) == 0) continue;
        const int cause = errno == EEXIST ? ENOTDIR : errno;
        if (!emarch_is_directory(part.text))
            return EMARCH_FAIL(error, EMARCH_FAILED, "cannot make the directory %s: %s", part.text,
                               strerror(cause));
    }
    return EMARCH_OK;
}

emarch_status emarch_remove(const char *path, emarch_error *error)
{
    if (unlink(path) == 0 || errno == ENOENT) return EMARCH_OK;
    return EMARCH_FAIL(error, EMARCH_FAILED, "cannot remove %s: %s", path, strerror(errno));
}

emarch_status emarch_cannot_write(const char *path, int cause, emarch_error *error)
{
    return EMARCH_FAIL(error, EMARCH_FAILED, "cannot write %s: %s", path, strerror(cause ? cause : EIO));
}

emarch_status emarch_sync(const char *path, emarch_error *error)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return emarch_cannot_write(path, errno, error);
    const int cause = fsync(file) == 0 ? 0 : errno;
    close(file);
    /* Some file systems cannot sync a directory, and answer EINVAL. */
    return cause == 0 || cause == EINVAL ? EMARCH_OK : emarch_cannot_write(path, cause, error);
}

void emarch_start_sync(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return;
    sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
    close(file);
}

emarch_path emarch_draft_of(const char *path)
{
    return emarch_path_of("%s" EMARCH_DRAFT_SUFFIX, path);
}

emarch_status emarch_publish(const char *path, bool durable, emarch_error *error)
{
    const emarch_path draft = emarch_draft_of(path);
    emarch_status status = durable ? emarch_sync(draft.text, error) : EMARCH_OK;
    if (status == EMARCH_OK && rename(draft.text, path) != 0)
        status = emarch_cannot_write(path, errno, error);
    if (status != EMARCH_OK) {
        unlink(draft.text);
        return status;
    }
    emarch_path copy = emarch_path_of("%s", path);
    return durable ? emarch_sync(dirname(copy.text), error) : EMARCH_OK;
}

emarch_status emarch_draft_open(const char *path, FILE **stream, emarch_error *error)
{
    *stream = fopen(emarch_draft_of(path).text, "we");
    return *stream ? EMARCH_OK : emarch_cannot_write(path, errno, error);
}

emarch_status emarch_draft_close(const char *path, FILE *stream, bool durable, emarch_error *error)
{
    const bool failed = ferror(stream);
    if (fclose(stream) == 0 && !failed) return emarch_publish(path, durable, error);
    const int cause = errno;
    unlink(emarch_draft_of(path).text);
    return emarch_cannot_write(path, cause, error);
}

emarch_status emarch_write_file(const char *path, const void *bytes, size_t size, emarch_error *error)
{
    FILE *stream;
    EMARCH_TRY(emarch_draft_open(path, &stream, error));
    fwrite(bytes, 1, size, stream);
    return emarch_draft_close(path, stream, false, error);
}

/* strfromd is quicker than printf, which takes a slow path once libquadmath has been loaded. */
emarch_digits emarch_all_digits_of(double value)
{
    emarch_digits digits;
    strfromd(digits.text, sizeof digits.text, "%.17g", value);
    return digits;
}

emarch_digits emarch_digits_of(double value)
{
    emarch_digits digits;
    strfromd(digits.text, sizeof digits.text, "%.15g", value);
    if (strtod(digits.text, NULL) == value) return digits;
    strfromd(digits.text, sizeof digits.text, "%.16g", value);
    return strtod(digits.text, NULL) == value ? digits : emarch_all_digits_of(value);
}
