/* How emarch's libraries report failure: a code, and a message for the user. */
#ifndef EMARCH_BASE_STATUS_H
#define EMARCH_BASE_STATUS_H

typedef enum {
    EMARCH_OK,
    EMARCH_FAILED,    /* numerics, memory or disk; exit status 1 */
    EMARCH_BAD_INPUT, /* exit status 2 */
    EMARCH_STOPPED    /* on request, with nothing lost; exit status 3 */
} emarch_status;

typedef struct {
    char text[1024];
} emarch_error; /* the caller owns it; may be NULL */

void emarch_describe(emarch_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Writes the message, and has the value `status`. */
#define EMARCH_FAIL(error, status, ...) (emarch_describe(error, __VA_ARGS__), (emarch_status)(status))
#define EMARCH_NO_MEMORY(error) EMARCH_FAIL(error, EMARCH_FAILED, "out of memory")

/* Passes a failure up to the caller. */
#define EMARCH_TRY(call)                        \
    do {                                        \
        const emarch_status tried_ = (call);    \
        if (tried_ != EMARCH_OK) return tried_; \
    } while (0)

#endif
