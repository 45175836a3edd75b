/* Choosing kernels by the processor. */
#include <stdlib.h>
#include <string.h>

#include "kernel/kernel.h"

const jumble_kernels *jumble_kernels_runnable(size_t index)
{
    if (index == 0)
        return &jumble_kernels_portable;
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2"))
        return NULL;
    if (index == 1)
        return &jumble_kernels_avx2;
    if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512vl"))
        return NULL;
    if (index == 2)
        return &jumble_kernels_avx512;
    if (index == 3 && __builtin_cpu_supports("avx512vbmi"))
        return &jumble_kernels_avx512_vbmi;
#elif defined __aarch64__
    if (index == 1)
        return &jumble_kernels_neon;
#endif
    return NULL;
}

const jumble_kernels *jumble_kernels_best(void)
{
    const char *wanted = getenv("JUMBLE_SIMD");
    const jumble_kernels *best = &jumble_kernels_portable;
    for (size_t i = 1; !wanted || strcmp(wanted, best->name) != 0; i++) {
        const jumble_kernels *next = jumble_kernels_runnable(i);
        if (!next)
            break;
        best = next;
    }
    return best;
}

const char *jumble_simd_name(void)
{
    /* Users know both sets of AVX-512, with and without VBMI, by one name. */
    const char *name = jumble_kernels_best()->name;
    return strcmp(name, "avx512bw") == 0 ? "avx512" : name;
}
