/* Short vectors, and functions compiled once for each instruction set. */
#ifndef EMARCH_BASE_SIMD_H
#define EMARCH_BASE_SIMD_H

#include <string.h>

/* The loader picks the widest version that the processor runs. OpenMP regions do not inherit it, so
 * mark the functions that they call. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && __GNUC__ >= 12
#define EMARCH_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define EMARCH_VECTORISED
#endif

#define EMARCH_INLINE static inline __attribute__((always_inline))

typedef double vec4 __attribute__((vector_size(32)));

EMARCH_INLINE vec4 vec4_load(const double *from)
{
    vec4 value;
    memcpy(&value, from, sizeof value);
    return value;
}

EMARCH_INLINE void vec4_store(double *to, vec4 value)
{
    memcpy(to, &value, sizeof value);
}

EMARCH_INLINE vec4 vec4_widen(const float *from)
{
    return (vec4){from[0], from[1], from[2], from[3]};
}

EMARCH_INLINE double vec4_sum(vec4 value)
{
    return (value[0] + value[2]) + (value[1] + value[3]);
}

#endif
