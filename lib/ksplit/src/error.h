#ifndef KSPLIT_ERROR_H
#define KSPLIT_ERROR_H

#include "ksplit.h"

void ksplit_describe(ksplit_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Fills the message, and has the value `status`. */
#define FAIL(error, status, ...) (ksplit_describe(error, __VA_ARGS__), status)

#endif
