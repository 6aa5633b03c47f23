#include "cli/console.h"
#include "cli/signals.h"
#include "commands/commands.h"
#include "commands/examples.h"
#include "draw/draw.h"

#include <cblas.h>
#include <errno.h>
#include <gsl/gsl_errno.h>
#include <malloc.h>
#include <omp.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Ends the threads that OpenBLAS starts on loading, which would spin for a while. Not every build has it. */
int blas_thread_shutdown_(void) __attribute__((weak));

/* The loader calls this before it starts the libraries, which takes longer than all before it. */
__attribute__((section(".preinit_array"), used)) static void (*const catch_early)(void) = signals_catch;

/* Fresh pages are slow to get, above all on a virtual machine. So freed memory is kept for the next use, and
 * the first part of the heap asks for huge pages. Failures only cost time. */
static void prepare_heap(void)
{
#if defined(M_TOP_PAD) && defined(MADV_HUGEPAGE)
    enum { MIB = 1 << 20 };
    mallopt(M_MMAP_THRESHOLD, 32 * MIB);
    mallopt(M_TRIM_THRESHOLD, 256 * MIB);
    mallopt(M_TOP_PAD, 128 * MIB);
    char *start = sbrk(0);
    void *volatile growth = malloc(MIB);
    free(growth);
    mallopt(M_TOP_PAD, MIB);
    start += -(uintptr_t)start % (2 * MIB);
    if ((char *)sbrk(0) > start) madvise(start, (size_t)((char *)sbrk(0) - start), MADV_HUGEPAGE);
#endif
}

static void prepare_libraries(const options *given)
{
    prepare_heap();
    gsl_set_error_handler_off();
    openblas_set_num_threads(1); /* its own threads would compete with OpenMP's, and change the last bits */
    if (blas_thread_shutdown_) blas_thread_shutdown_();
    if (given->threads > 0) omp_set_num_threads((int)given->threads);
}

static emarch_status dispatch(const options *given, emarch_error *error)
{
    static emarch_status (*const commands[COMMAND_COUNT])(const options *, emarch_error *) = {
        [RUN] = command_run,     [RESUME] = command_resume, [CONVERGE] = command_converge,
        [CHECK] = command_check, [NEW] = command_new,
    };
    if (given->help) {
        options_print_help(given->command);
        if (given->command == NEW || given->command == COMMAND_COUNT)
            printf("Examples for new: %s.\n", example_names().text);
        return EMARCH_OK;
    }
    if (given->version) {
        puts("emarch " EMARCH_VERSION);
        return EMARCH_OK;
    }
    if (given->command == CHECK) signals_release();
    console_set_quiet(given->quiet);
    stop_set_deadline(given->max_wall);
    prepare_libraries(given);
    return commands[given->command](given, error);
}

int main(int argc, char **argv)
{
    signals_catch(); /* again, for loaders that skip the early call */
    emarch_error error = {""};
    options given;
    emarch_status status = options_parse(&given, argc - 1, argv + 1, &error);
    if (status == EMARCH_OK) status = dispatch(&given, &error);
    if (status == EMARCH_OK && fflush(stdout) != 0 && errno != EPIPE)
        status = emarch_cannot_write("the standard output", errno, &error);
    console_conclude(status, &error);
    console_forget_warnings();
    options_free(&given);
    emarch_draw_shutdown();
    return (int)status;
}
