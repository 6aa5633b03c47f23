/* Vector instructions, chosen at run time so that one binary serves every x86-64 processor. */
#ifndef EMARCH_BASE_SIMD_H
#define EMARCH_BASE_SIMD_H

#include <stddef.h>

/* For plain loops, which the compiler vectorises. OpenMP regions do not inherit it, so mark the functions
 * that they call. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && __GNUC__ >= 12
#define EMARCH_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define EMARCH_VECTORISED
#endif

#define EMARCH_INLINE static inline __attribute__((always_inline))

/* Plans are too large to stay in cache between steps, and come in pieces too short for the processor to
 * foresee. Lengths are in bytes. */
enum { CACHE_LINE = 64, PREFETCH_AHEAD = 2048 };

EMARCH_INLINE void emarch_prefetch(const void *start, size_t length)
{
    for (size_t at = 0; at < length; at += CACHE_LINE)
        __builtin_prefetch((const char *)start + at, 0, 2);
}

/* Data for kernels are laid out in chunks of this many values, a multiple of every vector's length. */
enum { CHUNK = 8 };

/* For kernels, whose files are compiled once for each vector length; see lanes.h. Declare one with
 * EMARCH_KERNEL(name, parameters), and call it as EMARCH_BEST(name)(arguments). */
#define EMARCH_KERNEL(name, ...)     \
    void name##_avx512(__VA_ARGS__); \
    void name##_avx2(__VA_ARGS__);   \
    void name##_portable(__VA_ARGS__)

#define EMARCH_HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define EMARCH_HAS_AVX512 (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
#if EMARCH_WIDEST_VECTOR == 8
#define EMARCH_BEST(name) \
    (EMARCH_HAS_AVX512 ? name##_avx512 : EMARCH_HAS_AVX2 ? name##_avx2 : name##_portable)
#elif EMARCH_WIDEST_VECTOR == 4
#define EMARCH_BEST(name) (EMARCH_HAS_AVX2 ? name##_avx2 : name##_portable)
#else
#define EMARCH_BEST(name) name##_portable
#endif

#endif
