/* Paths, and files that are replaced whole or not at all. */
#ifndef EMARCH_STORE_FILES_H
#define EMARCH_STORE_FILES_H

#include "base/status.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    char text[PATH_MAX];
} emarch_path;

/* Formats a path. One that is too long becomes empty, so that no call can open it. */
emarch_path emarch_path_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The path without the slashes at its end. */
emarch_path emarch_directory_path(const char *path);

bool emarch_exists(const char *path);
bool emarch_is_directory(const char *path);
bool emarch_is_same_file(const char *path, const char *other);
/* Makes a directory and its parents. */
emarch_status emarch_make_directory(const char *path, emarch_error *error);
/* A file that is not there counts as removed. */
emarch_status emarch_remove(const char *path, emarch_error *error);
/* Waits until a file, or a directory's list of names, is on the disk. */
emarch_status emarch_sync(const char *path, emarch_error *error);
/* Sends a file on its way to the disk, so that emarch_sync, which finds any failure, need not wait. */
void emarch_start_sync(const char *path);
/* Returns EMARCH_FAILED, with a message made from an errno value, which may be 0. */
emarch_status emarch_cannot_write(const char *path, int cause, emarch_error *error);

/* A file is written under a draft name, then renamed. So a reader sees the old file or the new one, and
 * a program that holds the old one is no obstacle. */
#define EMARCH_DRAFT_SUFFIX ".part"
emarch_path emarch_draft_of(const char *path);
/* Renames the draft to `path`, or removes it on failure. A durable file also survives a power cut. */
emarch_status emarch_publish(const char *path, bool durable, emarch_error *error);

/* Opens the draft of `path`. Write to it unchecked: emarch_draft_close finds any failure. */
emarch_status emarch_draft_open(const char *path, FILE **stream, emarch_error *error);
emarch_status emarch_draft_close(const char *path, FILE *stream, bool durable, emarch_error *error);
emarch_status emarch_write_file(const char *path, const void *bytes, size_t size, emarch_error *error);

typedef struct {
    char text[32];
} emarch_digits;

/* The fewest digits, from 15 to 17, that read back as `value`: 0.3, not 0.29999999999999999. */
emarch_digits emarch_digits_of(double value);
/* With 17 digits, which is quicker. */
emarch_digits emarch_all_digits_of(double value);

#endif
